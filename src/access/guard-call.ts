import { DataspaceError } from "../common/errors.js";
import type { DataFunction } from "../dataspace/model.js";
import type { MaybePromise, Sequence } from "../xquery/item.js";
import type { CallerAccess } from "./caller-access.js";
import { restrictItems } from "./restrict-items.js";

/** The standard codes, such as FORG0001, whose messages quote the value that was wrong. */
const QUOTES_VALUES = /^(FO[A-Z]{2}|X[PQ](TY|DY))\d{4}$/;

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
    if (!(error instanceof DataspaceError) || !QUOTES_VALUES.test(error.code)) throw error;
    throw new DataspaceError(
      error.code,
      `${callee.name.local}() failed. The details may hold values that the caller may not see.`,
      { cause: error },
    );
  };
  let result: MaybePromise<Sequence>;
  try {
    result = call();
  } catch (error) {
    return withhold(error);
  }
  return result instanceof Promise ? result.then(restrict, withhold) : restrict(result);
}
