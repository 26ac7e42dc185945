import type { Server, ServerResponse } from "node:http";
import { Server as NetServer } from "node:net";
import { setImmediate as afterPoll, setTimeout as sleep } from "node:timers/promises";
import { LOOK_EVERY_MS, type Stalls } from "../stalls.js";

const POLL_MS = 10;
const SHORT_TURN_MS = 1;

export interface StopTimes {
  /** How long new connections are still accepted. */
  readonly delayMs: number;
  /** How long idle connections are then left open, since a request may be on its way over one. */
  readonly lingerMs: number;
  /** How long running requests have. */
  readonly graceMs: number;
}

/** The servers of a gateway and the responses that they owe, so that none stalls and a stop loses none. */
export class Traffic {
  isDraining = false;
  readonly #servers: Server[] = [];
  /** Not a Set: its discarded tables would keep finished requests alive until the next full collection. */
  readonly #owed: (ServerResponse | undefined)[] = [];
  readonly #freePlaces: number[] = [];
  #looking: NodeJS.Timeout | undefined;

  constructor(private readonly stalls: Stalls) {}

  get running(): number {
    return this.#owed.length - this.#freePlaces.length;
  }

  add(server: Server): void {
    this.#servers.push(server);
    this.isDraining = false;
  }

  /** Gives what `end` takes. */
  begin(response: ServerResponse): number {
    const place = this.#freePlaces.pop() ?? this.#owed.length;
    this.#owed[place] = response;
    if (this.isDraining) askToClose(response);
    this.#looking ??= setInterval(() => this.#look(), LOOK_EVERY_MS).unref();
    return place;
  }

  end(place: number): void {
    this.#owed[place] = undefined;
    this.#freePlaces.push(place);
  }

  /** Resolves to the number of requests that were cut off. */
  async stop({ delayMs, lingerMs, graceMs }: StopTimes): Promise<number> {
    const servers = this.#servers.splice(0);
    if (delayMs > 0) {
      this.#startDraining();
      await sleep(delayMs);
    }
    await acceptBacklog(servers, lingerMs);
    // Not sooner than need be: a client that is asked to close connects anew, just as the listener goes.
    this.#startDraining();
    let open = servers.length;
    // An HTTP server's own `close` would cut the idle connections at once.
    for (const server of servers) NetServer.prototype.close.call(server, () => open--);
    const started = performance.now();
    const isBusy = (ms: number): boolean => ms < graceMs && (this.running > 0 || (open > 0 && ms < lingerMs));
    while (isBusy(performance.now() - started)) await sleep(POLL_MS).then(() => afterPoll());
    const cutOff = this.running;
    for (const server of servers) server.close().closeAllConnections();
    return cutOff;
  }

  #look(): void {
    for (const response of this.#owed) if (response) this.stalls.look(response);
    if (this.running > 0) return;
    clearInterval(this.#looking);
    this.#looking = undefined;
  }

  #startDraining(): void {
    this.isDraining = true;
    for (const response of this.#owed) if (response) askToClose(response);
  }
}

/**
 * Closing a listener resets the connections that wait to be accepted, and their requests may have been sent. Node
 * accepts one in each turn of its loop, so this waits for a short turn that brings none.
 */
async function acceptBacklog(servers: readonly Server[], atMostMs: number): Promise<void> {
  if (atMostMs === 0) return;
  let accepted = 0;
  const count = (): number => accepted++;
  for (const server of servers) server.on("connection", count);
  await afterPoll();
  const deadline = performance.now() + atMostMs;
  for (let isQuiet = false; !isQuiet && performance.now() < deadline;) {
    const [before, started] = [accepted, performance.now()];
    await afterPoll();
    isQuiet = accepted === before && performance.now() - started < SHORT_TURN_MS;
  }
  for (const server of servers) server.off("connection", count);
}

function askToClose(response: ServerResponse): void {
  if (!response.headersSent) response.setHeader("connection", "close");
}
