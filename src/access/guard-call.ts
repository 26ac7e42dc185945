import type { DataFunction } from "../dataspace/model/data-service.js";
import type { MaybePromise, Sequence } from "../xquery/item.js";
import type { CallerAccess } from "./caller-access.js";
import { restrictItems } from "./restrict-items.js";
import { withholdValues } from "./withhold-values.js";

/** Applies the caller's rules to a call that the evaluator makes. */
export function guardCall(
  callee: DataFunction,
  access: CallerAccess,
  call: () => MaybePromise<Sequence>,
): MaybePromise<Sequence> {
  const { restrictions } = access;
  if (restrictions?.forbids(callee)) throw restrictions.refusal(callee);
  const restriction = restrictions?.resultOf(callee);
  if (!restriction) return call();

  const restrict = (items: Sequence): Sequence => restrictItems(items, restriction, access);
  const withhold = (error: unknown): never => {
    throw withholdValues(error, `${callee.name.local}()`);
  };
  let result: MaybePromise<Sequence>;
  try {
    result = call();
  } catch (error) {
    return withhold(error);
  }
  return result instanceof Promise ? result.then(restrict, withhold) : restrict(result);
}
