import { setMaxListeners } from "node:events";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { DataspaceError } from "../common/errors.js";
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

export function disconnected(): DataspaceError {
  return new DataspaceError("CANCELLED", "The client has disconnected.");
}

const signals = new WeakMap<Socket, AbortSignal>();

/** Aborts when the client goes away. The requests of one connection share it, since a signal is costly to make. */
export function disconnectSignal({ req: { socket } }: ServerResponse): AbortSignal {
  const known = signals.get(socket);
  if (known) return known;
  const controller = new AbortController();
  const abort = (): void => controller.abort(disconnected());
  setMaxListeners(0, controller.signal);
  signals.set(socket, controller.signal);
  if (socket.destroyed) abort();
  else socket.once("close", abort);
  return controller.signal;
}
