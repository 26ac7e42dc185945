import type { IncomingMessage, ServerResponse } from "node:http";
import type { Caller } from "../access/caller.js";
import { fitHeap, limitMessage } from "../common/limits.js";
import type { Config } from "../dataspace/config/config.js";
import { HttpError, type Route } from "./http.js";

/** A parsed body is many times its size, and is held until its request ends. */
const LARGE_BODIES_BYTES = fitHeap(Infinity, 50);
const SMALL_BODY_BYTES = 16_384;

/** Not a WeakMap, whose entries keep whole requests alive through the young generation's collections. */
const PLACE = Symbol("place");

type Placed = IncomingMessage & { [PLACE]?: Place };

/** What the requests of one gateway hold together. It outlasts reloads, as they do. */
export class InFlight {
  requests = 0;
  bodyBytes = 0;
  readonly byCaller = new Map<string, number>();

  /** Has each request of the route take a place first. One that finds none is refused, not queued. */
  limit(route: Route, { maxInFlight, maxInFlightPerCaller }: Config["limits"]): Route {
    return (request: Placed, response, observer) => {
      if (this.requests >= maxInFlight) {
        const excess = `The server is already working on ${maxInFlight} requests`;
        throw busy(response, 503, limitMessage("maxInFlight", excess));
      }
      request[PLACE] = new Place(this, response, maxInFlightPerCaller);
      return route(request, response, observer);
    };
  }
}

/** Undefined on a route that is not limited, such as a health check. */
export function placeOf(request: Placed): Place | undefined {
  return request[PLACE];
}

/** One request's share of the limits, from its headers until its work is done and its response sent. */
class Place {
  #bodyBytes = 0;
  #caller: string | undefined;

  constructor(
    private readonly all: InFlight,
    private readonly response: ServerResponse,
    private readonly maxPerCaller: number | undefined,
  ) {
    all.requests++;
  }

  /** `size` is that of the body so far. */
  countBody(size: number): void {
    if (size <= SMALL_BODY_BYTES) return;
    this.all.bodyBytes += size - this.#bodyBytes;
    this.#bodyBytes = size;
    if (this.all.bodyBytes <= LARGE_BODIES_BYTES || this.all.bodyBytes === size) return;
    const message = "The server is already working on as many large requests as its memory holds.";
    throw busy(this.response, 503, message);
  }

  /** A caller without a name is known by its address, never by a header, which it could vary at will. */
  countCaller({ id }: Caller): void {
    const { maxPerCaller, response, all } = this;
    if (maxPerCaller === undefined) return;
    this.uncountCaller();
    const caller = id === undefined ? `address ${response.req.socket.remoteAddress ?? ""}` : `name ${id}`;
    const count = all.byCaller.get(caller) ?? 0;
    if (count >= maxPerCaller) {
      const excess = `The server is already working on ${maxPerCaller} requests of this caller`;
      throw busy(response, 429, limitMessage("maxInFlightPerCaller", excess));
    }
    all.byCaller.set(caller, count + 1);
    this.#caller = caller;
  }

  uncountCaller(): void {
    if (this.#caller === undefined) return;
    const { byCaller } = this.all;
    const others = (byCaller.get(this.#caller) ?? 1) - 1;
    if (others > 0) byCaller.set(this.#caller, others);
    else byCaller.delete(this.#caller);
    this.#caller = undefined;
  }

  free(): void {
    this.all.requests--;
    this.all.bodyBytes -= this.#bodyBytes;
    this.uncountCaller();
  }
}

function busy(response: ServerResponse, status: number, message: string): HttpError {
  response.setHeader("retry-after", "1");
  return new HttpError(status, "LIMIT_EXCEEDED", message);
}
