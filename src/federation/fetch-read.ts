import { setImmediate as afterPoll } from "node:timers/promises";

const RETRIES = 2;

const CLOSED_BY_PEER: ReadonlySet<unknown> = new Set(["ECONNRESET", "EPIPE", "UND_ERR_SOCKET"]);

/**
 * `fetch` for a request that changes nothing. A server may close an idle connection just as it is used again, so
 * the request is repeated when its connection closes before any answer.
 */
export async function fetchRead(address: string, init: RequestInit): Promise<Response> {
  for (let retries = RETRIES; ; retries--) {
    try {
      return await fetch(address, init);
    } catch (error) {
      const { cause } = error as { cause?: NodeJS.ErrnoException };
      if (retries === 0 || !CLOSED_BY_PEER.has(cause?.code)) throw error;
      // The other idle connections may have been closed with it, and the pool has yet to notice.
      await afterPoll();
    }
  }
}
