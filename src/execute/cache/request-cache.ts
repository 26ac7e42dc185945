import DataLoader from "dataloader";
import { required } from "../../common/errors.js";
import type { DataFunction } from "../../dataspace/model/data-service.js";
import type { RequestChoices } from "../../sources/choosing/request-choices.js";
import type { Reader } from "../../sources/request-reads.js";
import type { RequestSessions } from "../../sources/sessions/request-sessions.js";
import type { MaybePromise, Sequence } from "../../xquery/item.js";
import type { Flight, MissResult } from "./flight.js";
import type { FunctionCache } from "./function-cache.js";
import { decodeItems, encodeItems } from "./item-codec.js";
import { Misses, type CachedCall, type CachingSession } from "./misses.js";
import { digest } from "./profile.js";

/** How one request uses the dataspace's cache. */
export interface CacheUse {
  readonly shared: FunctionCache;
  /** Computes each result anew, and replaces its entry. */
  readonly currentData: boolean;
  readonly choices: RequestChoices | undefined;
  readonly sessions: RequestSessions | undefined;
  /** Where misses read. A replica or a snapshot could show them rows from before their stamp. */
  readonly primaryOf: (source: string) => Reader;
}

interface Lookup<Session> extends CachedCall<Session> {
  readonly keepsParents: boolean;
}

/**
 * The promise is wrapped so that a hit need not wait for the misses of its batch. Without one, the caller computes
 * the result itself.
 */
interface Answer {
  readonly outcome: Promise<MissResult> | undefined;
}

/** One session's use of the cache. Calls that are made in the same tick share one look-up in the store. */
export class RequestCache<Session extends CachingSession<Session>> {
  private readonly results = new Map<string, Sequence>();
  private readonly refreshed = new Map<string, Flight<MissResult>>();
  private loader: DataLoader<Lookup<Session>, Answer> | undefined;

  constructor(
    readonly use: CacheUse,
    private readonly isForMisses = false,
  ) {}

  forMisses(): RequestCache<Session> {
    return new RequestCache(this.use, true);
  }

  asksAboutCaller(callee: DataFunction): boolean {
    return this.use.shared.profileOf(callee).asksAboutCaller;
  }

  forget(): void {
    this.results.clear();
    this.refreshed.clear();
  }

  /** The function's result: from this request's earlier calls, the store, a miss under way, or else computed. */
  call(
    callee: DataFunction,
    args: readonly Sequence[],
    { ttlMs, run, compute }: Pick<CachedCall<Session>, "ttlMs" | "run" | "compute">,
  ): MaybePromise<Sequence> {
    const { shared, choices, sessions } = this.use;
    const scope = run.session.cacheScope(callee);
    const { fingerprint, choosing, withSession, tagsFor, types, needsIdentity, isRecursive, isPure } =
      shared.profileOf(callee);
    const keepsParents = run.session.keepsParents || needsIdentity;
    // Equal nodes share a key, which is wrong for code that can tell them apart, such as by their parents.
    const tellsNodesApart = keepsParents && args.some((items) => items.some(({ kind }) => kind !== "atomic"));
    // Inside a miss, a recursive call could end up waiting for the very miss that it is part of.
    if (scope === undefined || tellsNodesApart || (isRecursive && this.isForMisses)) return compute(run);
    const encodedArgs = args.map((items) => encodeItems(items, types, false));
    if (encodedArgs.includes(undefined)) return compute(run);

    const identities = withSession.length === 0 ? [] : sessions?.ofAll(withSession);
    // A caller who is refused gets an error only if the call comes to read that source.
    if (!identities) return compute(run);

    const chosen = choosing.flatMap((source) => choices?.made.get(source) ?? []);
    if (chosen.length < choosing.length) {
      // A choice that is refused is an error only if the call comes to read that source.
      const asked = Promise.allSettled(choosing.map((source) => required(choices, "choices").of(source)));
      return run.cancellation
        .guard(asked)
        .then((answers) =>
          answers.every(({ status }) => status === "fulfilled")
            ? this.call(callee, args, { ttlMs, run, compute })
            : compute(run),
        );
    }

    const key = digest([fingerprint, scope, keepsParents, encodedArgs, ...chosen, ...identities]);
    const known = this.results.get(key);
    if (known) {
      shared.counts.hits++;
      return known;
    }
    const encode = (items: Sequence): string | undefined => encodeItems(items, types, keepsParents);
    this.loader ??= new DataLoader((lookups) => this.look(lookups), { cache: false });
    const answer = this.loader.load({
      key,
      tags: tagsFor(chosen),
      ttlMs,
      run,
      compute,
      encode,
      keepsParents,
    });
    return run.cancellation.guard(answer).then(async ({ outcome }) => {
      const { payload, tookAlternative = false } = (await outcome) ?? {};
      if (payload === undefined) return compute(run);
      run.state.tookAlternative ||= tookAlternative;
      const items = this.results.get(key) ?? decodeItems(payload, types);
      run.checkLength(items.length);
      if (!isPure) this.results.set(key, items);
      return items;
    });
  }

  private async look(lookups: readonly Lookup<Session>[]): Promise<Answer[]> {
    const { shared, currentData } = this.use;
    const queries = [...new Map(lookups.map((lookup) => [lookup.key, lookup])).values()];
    const found = await shared.store.look(queries);
    if (!found) {
      shared.counts.unavailable += lookups.length;
      return lookups.map(() => ({ outcome: undefined }));
    }
    const byKey = new Map(queries.map(({ key }, index) => [key, found[index]]));
    const misses = [new Misses<Session>(shared, false), new Misses<Session>(shared, true)] as const;
    return lookups.map((lookup) => {
      if (lookup.run.cancellation.poll()) return { outcome: undefined };
      const { stamp, payload } = required(byKey.get(lookup.key), "answer of the store");
      if (payload !== undefined && !currentData) {
        shared.counts.hits++;
        return { outcome: Promise.resolve({ payload, tookAlternative: false }) };
      }
      const underWay = shared.flights.get(lookup.key);
      // Another request's miss may have read the source before this request began.
      const isRecent = !currentData || underWay === this.refreshed.get(lookup.key);
      const joined = isRecent && underWay?.stamp === stamp ? underWay : undefined;
      shared.counts[joined ? "hits" : "misses"]++;
      const flight = joined ?? misses[lookup.keepsParents ? 1 : 0].start(lookup, stamp);
      if (currentData) this.refreshed.set(lookup.key, flight);
      const outcome = flight.wait(lookup.run.cancellation);
      // A caller that is cancelled meanwhile never comes to await it.
      outcome.catch(() => undefined);
      return { outcome };
    });
  }
}
