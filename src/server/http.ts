import type { IncomingMessage, ServerResponse } from "node:http";
import { DataspaceError } from "../common/errors.js";
import { limitMessage } from "../common/limits.js";
import type { RequestObserver } from "../execute/observer.js";
import type { ClientError } from "../graphql/client-error.js";

export type Route = (
  request: IncomingMessage,
  response: ServerResponse,
  observer?: RequestObserver,
) => Promise<void> | void;

/** A request that is refused before it reaches the engine. */
export class HttpError extends DataspaceError {
  readonly status: number;

  constructor(status: number, code: string, message: string) {
    super(code, message);
    this.status = status;
  }
}

export function writeHead(response: ServerResponse, status: number, type: string): void {
  response.writeHead(status, {
    "content-type": `${type}; charset=utf-8`,
    "x-content-type-options": "nosniff",
  });
}

export function send(response: ServerResponse, status: number, type: string, body: string): void {
  response.setHeader("content-length", Buffer.byteLength(body));
  writeHead(response, status, type);
  response.end(body);
}

export function sendError(response: ServerResponse, status: number, error: ClientError): void {
  send(response, status, "application/json", JSON.stringify({ errors: [error] }));
}

export function mediaType(request: IncomingMessage): string {
  return (request.headers["content-type"] ?? "").replace(/;.*/s, "").trim().toLowerCase();
}

/** Browsers name the origin of every POST. This refuses what a page on another site could send unasked. */
export function refuseCrossSite(request: IncomingMessage): void {
  const { origin, host } = request.headers;
  if (origin !== undefined && !(URL.canParse(origin) && new URL(origin).host === host)) {
    throw new HttpError(403, "FORBIDDEN", "Requests from pages of other origins are refused.");
  }
}

const meters = new WeakMap<IncomingMessage, (size: number) => void>();

/** `meter` is told the size of the body so far as it is read, and may throw to refuse it. */
export function meterBody(request: IncomingMessage, meter: (size: number) => void): void {
  meters.set(request, meter);
}

export async function readBytes(request: IncomingMessage, maxBytes: number): Promise<Buffer> {
  const checkSize = (size: number): void => {
    if (size <= maxBytes) return;
    throw new HttpError(
      413,
      "LIMIT_EXCEEDED",
      limitMessage("maxBodyBytes", `The body is larger than ${maxBytes} bytes`),
    );
  };
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    checkSize(Number(request.headers["content-length"] ?? 0));
    // Leaving the stream open lets the refusal reach the client.
    for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      checkSize((size += chunk.length));
      meters.get(request)?.(size);
      chunks.push(chunk);
    }
  } catch (error) {
    request.resume();
    throw error;
  }
  return Buffer.concat(chunks);
}

export async function readBody(request: IncomingMessage, maxBytes: number): Promise<string> {
  const bytes = await readBytes(request, maxBytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    throw new HttpError(400, "BAD_USER_INPUT", "The body is not UTF-8.");
  }
}

/** Aborts when the client goes away before its response is complete. */
export function disconnectSignal(response: ServerResponse): AbortSignal {
  const controller = new AbortController();
  response.once("close", () => {
    if (!response.writableEnded)
      controller.abort(new DataspaceError("CANCELLED", "The client has disconnected."));
  });
  return controller.signal;
}
