import { once } from "node:events";
import { request as httpRequest, type IncomingMessage } from "node:http";
import { request as httpsRequest } from "node:https";
import { DataspaceError } from "../../src/common/errors.js";
import { decodeText } from "../../src/xml/decode.js";
import { MEDIA_TYPE } from "../../src/xml/soap-namespaces.js";
import { readEnvelope, type Envelope } from "./envelope.js";
import { describeFault, isRefusal, readFault, type Fault } from "./faults.js";
import type { SavedRequest } from "./saved-requests.js";

export interface ServerSettings {
  /** How messages call it, such as `The old server`. */
  readonly label: string;
  /** What a map's path is added to. It has no credentials. */
  readonly url: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly timeoutMs: number;
  /** Says how to give credentials. */
  readonly loginHint: string;
  /** The command's own gateway, whose certificate is for its public name and not for loopback. */
  readonly isOwn: boolean;
}

export type Answer =
  | { readonly kind: "result"; readonly envelope: Envelope }
  | { readonly kind: "fault"; readonly fault: Fault }
  | { readonly kind: "failure"; readonly problem: string };

const MAX_BYTES = 128 * 1024 * 1024;

/** A server that is down would cost a time-out for each request, and wrong passwords lock accounts. */
const MAX_VAIN_ATTEMPTS = 3;

/** One side of the comparison. It follows no redirect, and sends nothing twice. */
export class SoapServer {
  private hasAnswered = false;
  private vainAttempts = 0;

  constructor(private readonly settings: ServerSettings) {}

  /** Why nothing more should be sent, if so. */
  get givenUp(): string | undefined {
    if (this.hasAnswered || this.vainAttempts < MAX_VAIN_ATTEMPTS) return undefined;
    return `Not sent. ${this.settings.label} was not reached, or refused the login, ${MAX_VAIN_ATTEMPTS} times.`;
  }

  async send(path: string, request: SavedRequest): Promise<Answer> {
    const { label, url, timeoutMs, isOwn } = this.settings;
    const signal = AbortSignal.timeout(timeoutMs);
    const outcome = await this.post(url + path, request, signal).then(
      ({ response, bytes }) => this.read(response, bytes, request),
      ({ code, message }: NodeJS.ErrnoException) => {
        this.vainAttempts++;
        return signal.aborted
          ? `did not answer in ${timeoutMs / 1000} s (--timeout)`
          : `gave no answer (${code ?? message})`;
      },
    );
    if (typeof outcome === "string")
      return { kind: "failure", problem: `${label}${isOwn ? "" : ` at ${url}${path}`} ${outcome}.` };
    this.hasAnswered = true;
    return outcome;
  }

  private async post(
    url: string,
    { map, operation, text }: SavedRequest,
    signal: AbortSignal,
  ): Promise<{ response: IncomingMessage; bytes: Buffer }> {
    const action = `"${`${map.targetNamespace}/${operation.name}`.replace(/[^ -~]|["\\]/gu, encodeURIComponent)}"`;
    const type = `${MEDIA_TYPE[map.soapVersion]}; charset=utf-8`;
    const soap =
      map.soapVersion === "1.1"
        ? { "content-type": type, soapaction: action }
        : { "content-type": `${type}; action=${action}` };
    const request = (url.startsWith("https:") ? httpsRequest : httpRequest)(url, {
      method: "POST",
      headers: { ...soap, ...this.settings.headers },
      agent: false,
      signal,
      ...(this.settings.isOwn && { rejectUnauthorized: false }),
    });
    // After the response has begun, its stream has the error too.
    request.on("error", () => undefined).end(Buffer.from(text));
    const [response] = (await once(request, "response")) as [IncomingMessage];
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of response as AsyncIterable<Buffer>) {
      if ((size += chunk.length) > MAX_BYTES) throw new Error(`it is longer than ${MAX_BYTES / 2 ** 20} MiB`);
      chunks.push(chunk);
    }
    return { response, bytes: Buffer.concat(chunks) };
  }

  /** The answer, or what the server did instead. */
  private read(
    { statusCode: status = 0, headers }: IncomingMessage,
    bytes: Buffer,
    { map }: SavedRequest,
  ): Answer | string {
    if (status >= 300 && status < 400) {
      const place = headers.location?.replace(/[?#;].*|(?<=\/\/)[^/]*@/gs, "") ?? "nowhere";
      return `redirects to ${place} (HTTP ${status}), which is not followed`;
    }
    const envelope = parse(bytes, headers["content-type"]);
    const fault = typeof envelope === "string" ? undefined : envelope.fault && readFault(envelope.fault);
    if (status === 401 || status === 403 || (fault && isRefusal(fault))) {
      const isLogin = status !== 403;
      if (isLogin) this.vainAttempts++;
      const why = `HTTP ${status}${fault ? `, ${describeFault(fault)}` : ""}`;
      return isLogin ? `refused the login (${why}). ${this.settings.loginHint}` : `forbade the call (${why})`;
    }
    if (typeof envelope === "string") return `answered with HTTP ${status} and ${envelope}`;
    if (envelope.version !== map.soapVersion) return `answered in SOAP ${envelope.version}`;
    if (fault) return { kind: "fault", fault };
    return status < 300 ? { kind: "result", envelope } : `answered with HTTP ${status} and no fault`;
  }
}

/** The message, or what came instead. */
function parse(bytes: Buffer, contentType = ""): Envelope | string {
  if (bytes.length === 0) return "an empty body";
  const media = /^[\w.+-]+\/[\w.+-]+/.exec(contentType)?.[0] ?? "a body";
  const encoding = /;\s*charset\s*=\s*"?([^";\s]+)/i.exec(contentType)?.[1];
  try {
    return readEnvelope(decodeText(bytes, "response", { encoding })) ?? `${media} that is no SOAP message`;
  } catch (error) {
    if (!(error instanceof DataspaceError)) throw error;
    return `${media} that is no SOAP message${media.includes("xml") ? ` (${error.describe()})` : ""}`;
  }
}
