import type { Atomic } from "../../../xsd/atomic.js";
import type { MaybePromise } from "../../item.js";
import type { GroupKey, OrderKey } from "../../syntax/ast.js";
import type { Compiler } from "../compiler.js";
import { mapEach, nth } from "../control.js";
import { atomizeOptional } from "../conversion.js";
import type { Frame, Scope } from "../frame.js";
import type { Run } from "../run.js";

export interface KeyedTuple {
  readonly tuple: Frame;
  readonly keys: readonly (Atomic | undefined)[];
}

/** Evaluates the keys of an `order by` or `group` for each tuple. */
export function compileTupleKeys(
  keys: readonly (OrderKey | GroupKey)[],
  what: string,
  scope: Scope,
  compiler: Compiler,
): (tuples: readonly Frame[], run: Run) => MaybePromise<KeyedTuple[]> {
  const concurrent = compiler.isConcurrent(keys);
  const [first] = keys;
  if (!first) return (tuples) => tuples.map((tuple) => ({ tuple, keys: [] }));
  const expressions = keys.map((key) => key.value);
  const keyed = compiler.nary(first, expressions, scope, (values, tuple) => ({
    tuple,
    keys: values.map((value) => atomizeOptional(value, what)),
  }));
  return (tuples, run) => mapEach(tuples.length, run, concurrent, (index) => keyed(nth(tuples, index)));
}
