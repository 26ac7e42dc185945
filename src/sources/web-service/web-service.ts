import { setTimeout as sleep } from "node:timers/promises";
import pLimit, { type LimitFunction } from "p-limit";
import { DataspaceError } from "../../common/errors.js";
import type { WebServiceConfig } from "../../dataspace/config/settings/web-services.js";
import { resolveVariables } from "../../dataspace/config/variables.js";
import type { DataFunction } from "../../dataspace/model/data-service.js";
import type { SoapBinding, WebServiceOperation } from "../../dataspace/model/web-service-operation.js";
import { escapeText } from "../../xml/write.js";
import type { Sequence } from "../../xquery/item.js";
import type { ReadContext } from "../source.js";
import { UnknownOutcome } from "../write-errors.js";
import { findBinding } from "./find-binding.js";
import { basicToken, charsetOf, networkReason, readBody, splitAddress, type Credentials } from "./http.js";
import { readReply, type Reply } from "./read-reply.js";
import { soapHeaders, writeEnvelope } from "./write-request.js";

const FIRST_PAUSE_MS = 50;
const PASSING_STATUSES = [429, 502, 503, 504];
const MAX_MESSAGE_LENGTH = 600;
/** Hiding anything shorter would shred the message, and show what was hidden. */
const MIN_SECRET_LENGTH = 4;

export interface OperationCall {
  readonly callee: DataFunction;
  readonly operation: WebServiceOperation;
  /** From `writeArguments`. */
  readonly parts: readonly string[];
}

interface Endpoint {
  readonly url: URL;
  readonly headers: Headers;
  readonly token: Credentials | undefined;
  readonly secrets: readonly string[];
}

/** A failure that another attempt may not meet. */
class PassingFailure extends DataspaceError {}

/** One SOAP service. Its limit on calls under way holds for all requests together. */
export class WebService {
  private readonly limit: LimitFunction;
  private readonly bindings = new Map<DataFunction, Promise<SoapBinding>>();
  private endpoint: Endpoint | undefined;

  constructor(
    private readonly name: string,
    private readonly config: WebServiceConfig,
    private readonly directory: string,
  ) {
    this.limit = pLimit(config.concurrency);
  }

  async call(call: OperationCall, context: Pick<ReadContext, "signal" | "record">): Promise<Sequence> {
    const { callee, operation } = call;
    const binding = operation.binding ?? (await this.bindingOf(call));
    const retries = callee.hasSideEffects ? 0 : this.config.retries;
    const attempt = async (): Promise<Sequence> => {
      context.signal?.throwIfAborted();
      const started = performance.now();
      let items: Sequence = [];
      try {
        return (items = this.interpret(await this.post(call, binding, context.signal), call));
      } finally {
        const ms = performance.now() - started;
        context.record?.({ source: this.name, sql: `SOAP ${operation.name}`, rows: items.length, ms });
      }
    };
    for (let failures = 0; ; failures++) {
      try {
        return await this.limit(attempt);
      } catch (error) {
        if (!(error instanceof PassingFailure) || failures >= retries) throw error;
        await sleep(FIRST_PAUSE_MS * 2 ** failures, undefined, { signal: context.signal });
      }
    }
  }

  private bindingOf({ callee, operation }: OperationCall): Promise<SoapBinding> {
    let binding = this.bindings.get(callee);
    if (!binding) {
      this.bindings.set(callee, (binding = findBinding(callee, operation, this.directory)));
      binding.catch(() => this.bindings.delete(callee));
    }
    return binding;
  }

  private async post(
    call: OperationCall,
    binding: SoapBinding,
    signal: AbortSignal | undefined,
  ): Promise<Reply> {
    const { url, headers: fixed, token } = (this.endpoint ??= this.resolveEndpoint());
    const { timeoutMs, maxResponseBytes } = this.config;
    const headers = new Headers(fixed);
    for (const [name, value] of soapHeaders(binding)) headers.set(name, value);
    const body = writeEnvelope(binding, call.parts, token);
    const timeout = AbortSignal.timeout(timeoutMs);
    try {
      // A redirect would carry the credentials to an address that nobody configured.
      const response = await fetch(url, {
        method: "POST",
        headers,
        body,
        redirect: "manual",
        signal: signal ? AbortSignal.any([timeout, signal]) : timeout,
      });
      const bytes = await readBody(response, maxResponseBytes);
      const type = response.headers.get("content-type") ?? "";
      if (bytes) return { status: response.status, type, charset: charsetOf(response), bytes };
    } catch (cause) {
      signal?.throwIfAborted();
      const [code, what] = timeout.aborted
        ? ["TIMEOUT", `did not answer within ${timeoutMs} ms`]
        : ["SOURCE_UNAVAILABLE", `cannot be reached${networkReason(cause)}`];
      if (call.callee.hasSideEffects)
        throw new UnknownOutcome(
          code,
          this.say(call, `${what}; the operation may or may not have run`),
          [],
          undefined,
        );
      throw new (timeout.aborted ? DataspaceError : PassingFailure)(code, this.say(call, what));
    }
    const excess = `answered with more than maxResponseBytes (${maxResponseBytes})`;
    throw new DataspaceError("SOURCE_UNAVAILABLE", this.say(call, excess));
  }

  private interpret(reply: Reply, call: OperationCall): Sequence {
    const outcome = readReply(reply, call.callee);
    if ("items" in outcome) return outcome.items;
    if ("fault" in outcome) throw new DataspaceError("SOAP_FAULT", this.say(call, outcome.fault));
    const Failure = PASSING_STATUSES.includes(reply.status) ? PassingFailure : DataspaceError;
    throw new Failure("SOURCE_UNAVAILABLE", this.say(call, outcome.problem));
  }

  /** A fault may quote what it was sent. */
  private say({ operation }: OperationCall, what: string): string {
    const safe = (this.endpoint?.secrets ?? []).reduce(
      (text, secret) => text.replaceAll(secret, "***"),
      what,
    );
    return `Web service "${this.name}" (${operation.name}) ${safe.slice(0, MAX_MESSAGE_LENGTH).replace(/\.$/, "")}.`;
  }

  private resolveEndpoint(): Endpoint {
    const subject = `Web service "${this.name}"`;
    const expand = (text: string): string => resolveVariables(text, this.directory, subject);
    const { url, username, password = "", auth } = this.config;
    const address = splitAddress(expand(url));
    if (!address) throw new DataspaceError("SOURCE_UNAVAILABLE", `${subject} needs an http or https URL.`);
    const credentials =
      username === undefined
        ? address.credentials
        : { username: expand(username), password: expand(password) };
    const headers = new Headers();
    const secrets = [...address.url.searchParams.values()];
    for (const [name, template] of this.config.headers) {
      const value = expand(template);
      if (/[^\t -~\xA0-\xFF]/.test(value))
        throw new DataspaceError(
          "SOURCE_UNAVAILABLE",
          `${subject} has a character in its header ${name} that HTTP cannot hold.`,
        );
      headers.set(name, value);
      secrets.push(value, value.replace(/^\w+ /, ""));
    }
    if (credentials)
      secrets.push(basicToken(credentials), credentials.password, escapeText(credentials.password));
    if (credentials && auth === "basic") headers.set("authorization", `Basic ${basicToken(credentials)}`);
    return {
      url: address.url,
      headers,
      token: auth === "wsSecurity" ? credentials : undefined,
      secrets: secrets.filter(({ length }) => length >= MIN_SECRET_LENGTH),
    };
  }
}
