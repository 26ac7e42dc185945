import { Cancellation } from "../../xquery/evaluate/cancellation.js";
import type { Run } from "../../xquery/evaluate/run.js";
import type { MaybePromise, Sequence } from "../../xquery/item.js";
import type { Session } from "../session.js";
import { Flight } from "./flight.js";
import type { FunctionCache } from "./function-cache.js";
import type { Wish } from "./store.js";

export interface CachedCall extends Wish {
  readonly ttlMs: number;
  readonly run: Run<Session>;
  compute(run: Run<Session>): MaybePromise<Sequence>;
  encode(items: Sequence): string | undefined;
}

export interface Outcome {
  /** Absent when the result holds a type that cannot be encoded. */
  readonly payload: string | undefined;
  /** A source failed or was slow, and the function gave its alternative. That is no more kept than an error. */
  readonly isMakeshift: boolean;
}

/**
 * The misses of one look in the store. They share a session, so their reads meet in batches. It is not the caller's,
 * whose rows may be older than the stamps and whose deadline is not that of others who come to wait.
 */
export class Misses {
  private run: Run<Session> | undefined;
  private wanted = 0;

  constructor(
    private readonly cache: FunctionCache,
    private readonly keepsParents: boolean,
  ) {}

  /** Takes the place of any flight for the same key, which then stores nothing. */
  start(call: CachedCall, stamp: string): Flight<Outcome> {
    const { flights, store } = this.cache;
    const shared = (this.run ??= call.run.detached(call.run.session.forCacheMisses(this.keepsParents)));
    const cancellation = new Cancellation(Infinity, shared.cancellation);
    const { key } = call;
    const expiry = performance.now() + call.ttlMs;
    const leave = (): boolean => flights.get(key) === flight && flights.delete(key);

    const compute = async (): Promise<Sequence> => call.compute(shared.under(cancellation));
    const fill = async (): Promise<Outcome> => {
      const payload = call.encode(await cancellation.guard(compute()));
      const isMakeshift = shared.state.tookAlternative;
      const ttlMs = Math.floor(expiry - performance.now());
      if (payload !== undefined && !isMakeshift && ttlMs > 0 && flights.get(key) === flight)
        await store.put(key, { stamp, payload }, ttlMs);
      return { payload, isMakeshift };
    };
    this.wanted++;
    const flight: Flight<Outcome> = new Flight(stamp, fill().finally(leave), (reason) => {
      leave();
      cancellation.stop(reason);
      if (--this.wanted === 0) shared.cancellation.stop(reason);
    });
    flights.set(key, flight);
    return flight;
  }
}
