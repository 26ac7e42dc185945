import { setMaxListeners } from "node:events";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { Socket } from "node:net";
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

export function writeHead(response: ServerResponse, status: number, type: string, length?: number): void {
  if (length !== undefined) response.setHeader("content-length", length);
  response.setHeader("content-type", `${type}; charset=utf-8`).setHeader("x-content-type-options", "nosniff");
  response.writeHead(status);
}

export function send(response: ServerResponse, status: number, type: string, body: string): void {
  writeHead(response, status, type, Buffer.byteLength(body));
  response.end(body);
}

export function sendError(response: ServerResponse, status: number, error: ClientError): void {
  send(response, status, "application/json", JSON.stringify({ errors: [error] }));
}

export function mediaType(request: IncomingMessage): string {
  const header = request.headers["content-type"] ?? "";
  const end = header.indexOf(";");
  return (end < 0 ? header : header.slice(0, end)).trim().toLowerCase();
}

/** Not a WeakMap, whose entries keep whole requests alive through the young generation's collections. */
const METER = Symbol("meter");

type Metered = IncomingMessage & { [METER]?: (size: number) => void };

/** `meter` is told the size of the body so far as it is read, and may throw to refuse it. */
export function meterBody(request: Metered, meter: (size: number) => void): void {
  request[METER] = meter;
}

export async function readBytes(request: Metered, maxBytes: number): Promise<Buffer> {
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
        request[METER]?.(size);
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
      .on("end", () => resolve((chunks.length === 1 && chunks[0]) || Buffer.concat(chunks)));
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

const signals = new WeakMap<Socket, AbortSignal>();

/** Aborts when the client goes away. The requests of one connection share it, since a signal is costly to make. */
export function disconnectSignal({ req: { socket } }: ServerResponse): AbortSignal {
  const known = signals.get(socket);
  if (known) return known;
  const controller = new AbortController();
  const abort = (): void => controller.abort(new DataspaceError("CANCELLED", DISCONNECTED));
  setMaxListeners(0, controller.signal);
  signals.set(socket, controller.signal);
  if (socket.destroyed) abort();
  else socket.once("close", abort);
  return controller.signal;
}
