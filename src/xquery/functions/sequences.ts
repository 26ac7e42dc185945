import { DataspaceError } from "../../common/errors.js";
import { FALSE, isNumeric, TRUE, xsBoolean, xsInteger, type Atomic } from "../../xsd/atomic.js";
import { equalityKey, sameValue, tryCompare } from "../../xsd/compare.js";
import { toNumber } from "../../xsd/values/numeric.js";
import { atomize } from "../operators/atomize.js";
import { effectiveBooleanValue } from "../operators/effective-boolean-value.js";
import type { EagerFunction, FunctionContext } from "./builtin.js";
import { deepEqual } from "./deep-equal.js";
import { fn } from "./define.js";
import {
  ATOMIC,
  COLLATION,
  DOUBLE,
  focusOf,
  INTEGER,
  many,
  one,
  SEQUENCE,
  STRING,
  withDefault,
} from "./parameters.js";
import { checkSequenceLength } from "./size-checks.js";

/** The offsets for `slice` that the positions of `fn:substring` and `fn:subsequence` stand for. */
export function sliceBounds(start: number, length: number | undefined): [from: number, to: number] {
  const first = Math.round(start);
  const end = length === undefined ? Infinity : first + Math.round(length);
  return first < end && end > 1 ? [Math.max(first, 1) - 1, end - 1] : [0, 0];
}

function distinctValues(values: readonly Atomic[], context: FunctionContext): Atomic[] {
  // Promotion makes numbers equal that print differently, so they are bucketed at the lowest precision present.
  const hasFloats = values.some(({ primitive }) => primitive === "float");
  const hasDoubles = values.some(({ primitive }) => primitive === "double");
  function bucketOf(value: Atomic): string | number {
    if (!isNumeric(value) || !(hasFloats || hasDoubles)) return equalityKey(value);
    return hasFloats ? Math.fround(toNumber(value)) : toNumber(value);
  }

  const buckets = new Map<string | number, Atomic[]>();
  return values.filter((value) => {
    context.checkDeadline();
    const key = bucketOf(value);
    const bucket = buckets.get(key);
    if (bucket?.some((seen) => sameValue(seen, value))) return false;
    buckets.set(key, bucket ? [...bucket, value] : [value]);
    return true;
  });
}

function cardinality(local: string, code: string, allows: (count: number) => boolean): EagerFunction[] {
  return fn(local, [SEQUENCE], (items) => {
    if (allows(items.length)) return items;
    throw new DataspaceError(code, `fn:${local} was given ${items.length} items.`);
  });
}

export const SEQUENCE_FUNCTIONS = [
  fn("true", [], () => TRUE),
  fn("false", [], () => FALSE),
  fn("boolean", [SEQUENCE], (items) => xsBoolean(effectiveBooleanValue(items))),
  fn("not", [SEQUENCE], (items) => xsBoolean(!effectiveBooleanValue(items))),
  fn("data", [SEQUENCE], atomize),
  fn("empty", [SEQUENCE], (items) => xsBoolean(items.length === 0)),
  fn("exists", [SEQUENCE], (items) => xsBoolean(items.length > 0)),
  fn("position", [], (context) => xsInteger(focusOf(context).position), { usesFocus: true }),
  fn("last", [], (context) => xsInteger(focusOf(context).size), { usesFocus: true }),
  fn("distinct-values", [many(ATOMIC), COLLATION], (values, _, context) => distinctValues(values, context)),
  fn("index-of", [many(ATOMIC), one(ATOMIC), COLLATION], (values, sought) =>
    values.flatMap((value, index) => (tryCompare(value, sought) === 0 ? [xsInteger(index + 1)] : [])),
  ),
  fn("insert-before", [SEQUENCE, one(INTEGER), SEQUENCE], (items, position, inserted, context) => {
    checkSequenceLength(items.length + inserted.length, context);
    const index = Math.max(position - 1, 0);
    return items.slice(0, index).concat(inserted, items.slice(index));
  }),
  fn("remove", [SEQUENCE, one(INTEGER)], (items, position) =>
    position < 1 ? items : items.toSpliced(position - 1, 1),
  ),
  fn("reverse", [SEQUENCE], (items) => items.toReversed()),
  fn("subsequence", [SEQUENCE, one(DOUBLE), withDefault(one(DOUBLE), undefined)], (items, start, length) =>
    items.slice(...sliceBounds(start, length)),
  ),
  fn("unordered", [SEQUENCE], (items) => items),
  // The destination of a trace is left to the implementation. Rows of users' data do not belong in a log.
  fn("trace", [SEQUENCE, one(STRING)], (items) => items),
  fn("deep-equal", [SEQUENCE, SEQUENCE, COLLATION], (a, b, _, context) =>
    xsBoolean(deepEqual(a, b, () => context.checkDeadline())),
  ),
  cardinality("zero-or-one", "FORG0003", (count) => count <= 1),
  cardinality("one-or-more", "FORG0004", (count) => count >= 1),
  cardinality("exactly-one", "FORG0005", (count) => count === 1),
].flat();
