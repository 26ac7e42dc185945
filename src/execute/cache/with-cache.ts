import type { Model } from "../../dataspace/model/model.js";
import type { Invoke, Wrapper } from "../../xquery/evaluate/host.js";
import type { LinkedFunction } from "../../xquery/library.js";
import type { Session } from "../session.js";
import { touchedBy } from "./profile.js";

/**
 * Wraps a function for the cache. Calls of a cached function go through it. A web service or bound function that
 * writes invalidates its source after each call, since no transaction does that for it.
 */
export function withCache(
  model: Model,
  { declaration }: LinkedFunction,
  invoke: Invoke,
): Wrapper<Session> | undefined {
  const callee = model.functionOf(declaration);
  if (!callee) return undefined;
  const ttlMs = model.cached.get(declaration);
  if (ttlMs !== undefined) {
    return {
      call: (args, run) =>
        run.session.cache.call(callee, args, { ttlMs, run, compute: (own) => invoke(args, own) }),
    };
  }
  const { kind } = callee.implementation;
  const touched =
    callee.hasSideEffects &&
    (kind === "webService" || kind === "bound" || kind === "java") &&
    touchedBy(callee);
  if (!touched) return undefined;
  return {
    async call(args, run) {
      try {
        return await invoke(args, run);
      } finally {
        if (run.session.writer) await run.session.cache.use.shared.invalidate([touched]);
      }
    },
  };
}
