import type { Server, ServerResponse } from "node:http";
import { Server as NetServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";

const POLL_MS = 10;

export interface StopTimes {
  /** How long new connections are still accepted. */
  readonly delayMs: number;
  /** How long idle connections are then left open, since a request may be on its way over one. */
  readonly lingerMs: number;
  /** How long running requests have. */
  readonly graceMs: number;
}

/** The servers of a gateway and the responses that they owe, so that it can stop without losing one. */
export class Traffic {
  isDraining = false;
  readonly #servers: Server[] = [];
  readonly #owed = new Set<ServerResponse>();

  get running(): number {
    return this.#owed.size;
  }

  add(server: Server): void {
    this.#servers.push(server);
    this.isDraining = false;
  }

  begin(response: ServerResponse): void {
    this.#owed.add(response);
    if (this.isDraining) askToClose(response);
  }

  end(response: ServerResponse): void {
    this.#owed.delete(response);
  }

  /** Resolves to the number of requests that were cut off. */
  async stop({ delayMs, lingerMs, graceMs }: StopTimes): Promise<number> {
    this.isDraining = true;
    this.#owed.forEach(askToClose);
    if (delayMs > 0) await sleep(delayMs);
    const servers = this.#servers.splice(0);
    let open = servers.length;
    // An HTTP server's own `close` would cut the idle connections at once.
    for (const server of servers) NetServer.prototype.close.call(server, () => open--);
    const started = performance.now();
    const isBusy = (ms: number): boolean => ms < graceMs && (this.running > 0 || (open > 0 && ms < lingerMs));
    while (isBusy(performance.now() - started)) await sleep(POLL_MS);
    const cutOff = this.running;
    for (const server of servers) server.close().closeAllConnections();
    return cutOff;
  }
}

function askToClose(response: ServerResponse): void {
  if (!response.headersSent) response.setHeader("connection", "close");
}
