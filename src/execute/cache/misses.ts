import type { DataFunction } from "../../dataspace/model/data-service.js";
import { Cancellation } from "../../xquery/evaluate/cancellation.js";
import type { Run } from "../../xquery/evaluate/run.js";
import type { MaybePromise, Sequence } from "../../xquery/item.js";
import { Flight, type MissResult } from "./flight.js";
import type { FunctionCache } from "./function-cache.js";
import type { EntryQuery } from "./store.js";

/** What the cache asks of a `Session`. It is stated here because a session holds its cache. */
export interface CachingSession<Session> {
  readonly keepsParents: boolean;
  cacheScope(callee: DataFunction): string | undefined;
  forCacheMisses(keepsParents: boolean): Session;
}

/** A call of a cached function, with the means to compute its result if the store has none. */
export interface CachedCall<Session> extends EntryQuery {
  readonly ttlMs: number;
  readonly run: Run<Session>;
  compute(run: Run<Session>): MaybePromise<Sequence>;
  encode(items: Sequence): string | undefined;
}

/**
 * Computes the results that one look-up in the store did not find. They share a session, so their reads are batched.
 * It is a new one: the caller's may hold rows from before the stamps, and the caller's deadline must not stop work
 * that other requests wait for.
 */
export class Misses<Session extends CachingSession<Session>> {
  private run: Run<Session> | undefined;
  private wanted = 0;

  constructor(
    private readonly cache: FunctionCache,
    private readonly keepsParents: boolean,
  ) {}

  /** Starts to compute one result. It replaces any flight for the same key, which then stores nothing. */
  start(call: CachedCall<Session>, stamp: string): Flight<MissResult> {
    const { flights, store } = this.cache;
    const shared = (this.run ??= call.run.detached(call.run.session.forCacheMisses(this.keepsParents)));
    const cancellation = new Cancellation(Infinity, shared.cancellation);
    const { key } = call;
    const expiry = performance.now() + call.ttlMs;
    const leave = (): boolean => flights.get(key) === flight && flights.delete(key);

    const compute = async (): Promise<Sequence> => call.compute(shared.under(cancellation));
    const fill = async (): Promise<MissResult> => {
      const payload = call.encode(await cancellation.guard(compute()));
      const tookAlternative = shared.state.tookAlternative;
      const ttlMs = Math.floor(expiry - performance.now());
      if (payload !== undefined && !tookAlternative && ttlMs > 0 && flights.get(key) === flight)
        await store.put(key, { stamp, payload }, ttlMs);
      return { payload, tookAlternative };
    };
    this.wanted++;
    const flight: Flight<MissResult> = new Flight(stamp, fill().finally(leave), (reason) => {
      leave();
      cancellation.stop(reason);
      if (--this.wanted === 0) shared.cancellation.stop(reason);
    });
    flights.set(key, flight);
    return flight;
  }
}
