import type { ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { limitMessage } from "../common/limits.js";
import type { Config } from "../dataspace/config/config.js";
import { HttpError } from "./http.js";
import type { Log } from "./operations/log.js";
import { uploadOf } from "./read-body.js";

/** One look at all requests costs less than a timer for each. Time is counted in looks, so a busy process blames no client. */
export const LOOK_EVERY_MS = 250;

/** A client that is slower than this falls behind, so it cannot keep its place by sending a byte now and then. */
const MIN_BYTES_PER_MS = 1;

const MIN_UPLOAD_STALL_MS = 1_000;

/** The system takes a response in steps of a megabyte or so, between which a slow reader seems to have stopped. */
const MIN_STALL_MS = 5_000;

type Limits = Config["limits"];

/** How far a client may fall behind. */
export function stallMs({ maxStallMs, timeoutMs }: Limits, atLeastMs = MIN_STALL_MS): number {
  return maxStallMs ?? Math.max(timeoutMs, atLeastMs);
}

interface Progress {
  readonly isUpload: boolean;
  readonly bytes: number;
  readonly behindMs: number;
}

/** Ends the requests whose clients have stopped sending the body or reading the response. It needs no server of our own. */
export class Stalls {
  readonly #progress = new WeakMap<ServerResponse, Progress>();

  constructor(
    private readonly limits: () => Limits,
    private readonly log: Log,
  ) {}

  /** Is called every `LOOK_EVERY_MS` for each running request. */
  look(response: ServerResponse): void {
    const { req: request, socket } = response;
    const upload = uploadOf(request);
    if (!socket && request.socket.destroyed && !response.closed) {
      // Node does not close a pipelined response that was still waiting for its turn.
      response.destroy().emit("close");
    } else if (upload) {
      if (this.#behindMs(response, true, upload.size) <= stallMs(this.limits(), MIN_UPLOAD_STALL_MS)) return;
      if (!response.headersSent) response.setHeader("connection", "close");
      upload.refuse(new HttpError(408, "TIMEOUT", limitMessage("maxStallMs", "The body came too slowly")));
    } else if (socket && !socket.destroyed && socket.writableLength > 0) {
      if (this.#behindMs(response, false, bytesSent(socket)) <= stallMs(this.limits())) return;
      const requestId = response.getHeader("x-request-id");
      this.log.write("warn", "a response was not read, and is cut off", { requestId });
      response.destroy();
    }
  }

  #behindMs(response: ServerResponse, isUpload: boolean, bytes: number): number {
    const last = this.#progress.get(response);
    const behindMs =
      last?.isUpload === isUpload
        ? Math.max(0, last.behindMs + LOOK_EVERY_MS - (bytes - last.bytes) / MIN_BYTES_PER_MS)
        : 0;
    this.#progress.set(response, { isUpload, bytes, behindMs });
    return behindMs;
  }
}

interface Handle {
  /** Under TLS, the TCP connection. */
  readonly _parent?: Handle;
  readonly bytesWritten?: number;
  readonly writeQueueSize?: number;
}

/** A socket's own counts move only when a whole write is done, which may be the whole response. Its handle's move sooner. */
function bytesSent(socket: Socket & { readonly _handle?: Handle | null }): number {
  const { bytesWritten, writeQueueSize } = socket._handle?._parent ?? socket._handle ?? {};
  return bytesWritten === undefined || writeQueueSize === undefined
    ? socket.bytesWritten - socket.writableLength
    : bytesWritten - writeQueueSize;
}
