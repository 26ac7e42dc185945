import type { IncomingMessage, ServerResponse } from "node:http";
import { DataspaceError } from "../common/errors.js";
import { limitMessage } from "../common/limits.js";
import type { RequestObserver } from "../execute/observer.js";
import type { ClientError } from "../graphql/client-error.js";

const DISCONNECTED = "The client has disconnected.";
const UTF8 = new TextDecoder("utf-8", { fatal: true });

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
  checkSize(Number(request.headers["content-length"] ?? 0));
  if (request.readableEnded) return Buffer.alloc(0);
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const take = (chunk: Buffer): void => {
      try {
        checkSize((size += chunk.length));
        meters.get(request)?.(size);
        chunks.push(chunk);
      } catch (error) {
        // The rest flows on unread, so that the refusal can reach the client.
        request.off("data", take);
        chunks.length = 0;
        reject(error as Error);
      }
    };
    const leave = (): void => {
      if (!request.readableEnded) reject(new DataspaceError("CANCELLED", DISCONNECTED));
    };
    if (request.destroyed) leave();
    request
      .on("data", take)
      .on("close", leave)
      .on("end", () => resolve(Buffer.concat(chunks)));
  });
}

export async function readBody(request: IncomingMessage, maxBytes: number): Promise<string> {
  const bytes = await readBytes(request, maxBytes);
  try {
    return UTF8.decode(bytes);
  } catch {
    throw new HttpError(400, "BAD_USER_INPUT", "The body is not UTF-8.");
  }
}

/** Aborts when the client goes away before its response is complete. */
export function disconnectSignal(response: ServerResponse): AbortSignal {
  const controller = new AbortController();
  response.once("close", () => {
    if (!response.writableEnded) controller.abort(new DataspaceError("CANCELLED", DISCONNECTED));
  });
  return controller.signal;
}
