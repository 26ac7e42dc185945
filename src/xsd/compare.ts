import { DataspaceError } from "../common/errors.js";
import { nameKey } from "../xml/qname.js";
import { isDuration, isMoment, isNotANumber, isNumeric, isText, type Atomic } from "./atomic.js";
import { typeName } from "./builtin-types.js";
import type { Primitive } from "./schema.js";
import { hexText } from "./values/binary.js";
import { decimalText } from "./values/decimal.js";
import { placed } from "./values/local-time.js";
import { compareMoments, instantKey } from "./values/moment.js";
import { compareNumbers, toDecimal } from "./values/numeric.js";

export type ValueOperator = "eq" | "ne" | "lt" | "le" | "gt" | "ge";

/** The types that have `eq` but no `lt`. */
export const UNORDERED: ReadonlySet<Primitive> = new Set<Primitive>([
  "duration",
  "gYearMonth",
  "gYear",
  "gMonthDay",
  "gDay",
  "gMonth",
  "hexBinary",
  "base64Binary",
  "QName",
  "NOTATION",
]);

/** The mean length of a Gregorian month. */
const SECONDS_PER_MONTH = 2_629_746;

/** Surrogates stand for code points above all others, so they sort last. */
function codePointRank(unit: number): number {
  return unit >= 0xd800 && unit <= 0xdfff ? unit + 0x10000 : unit;
}

export function compareCodePoints(a: string, b: string): number {
  if (a === b) return 0;
  const length = Math.min(a.length, b.length);
  for (let index = 0; index < length; index++) {
    const left = a.charCodeAt(index);
    const right = b.charCodeAt(index);
    if (left !== right) return codePointRank(left) < codePointRank(right) ? -1 : 1;
  }
  return a.length < b.length ? -1 : 1;
}

/** NaN if either is NaN, and `undefined` if the types do not compare. Untyped values count as strings. */
export function tryCompare(a: Atomic, b: Atomic): number | undefined {
  if (isText(a)) return isText(b) ? compareCodePoints(a.value, b.value) : undefined;
  if (isNumeric(a)) return isNumeric(b) ? compareNumbers(a, b) : undefined;
  if (isDuration(a) && isDuration(b)) {
    const months = a.value.months - b.value.months;
    if (months === 0) return a.value.seconds.cmp(b.value.seconds);
    return b.value.seconds.minus(a.value.seconds).div(SECONDS_PER_MONTH).lt(months) ? 1 : -1;
  }
  if (a.primitive !== b.primitive) return undefined;
  if (isMoment(a) && isMoment(b))
    return compareMoments(placed(a.value, a.primitive), placed(b.value, b.primitive));
  return compareCodePoints(equalityKey(a), equalityKey(b));
}

function incomparable(a: Atomic, b: Atomic): DataspaceError {
  return new DataspaceError("XPTY0004", `Cannot compare ${typeName(a.type)} with ${typeName(b.type)}.`);
}

/** Whether XQuery defines `lt` between two values that `eq` accepts. */
export function haveOrder(a: Atomic, b: Atomic): boolean {
  return !UNORDERED.has(a.primitive) && (a.primitive === b.primitive || !isDuration(a));
}

export function valueCompare(operator: ValueOperator, a: Atomic, b: Atomic): boolean {
  const order = tryCompare(a, b);
  if (order === undefined) throw incomparable(a, b);
  if (operator === "eq") return order === 0;
  if (operator === "ne") return order !== 0;
  if (!haveOrder(a, b)) {
    throw new DataspaceError(
      "XPTY0004",
      `There is no order between ${typeName(a.type)} and ${typeName(b.type)}.`,
    );
  }
  if (operator === "lt") return order < 0;
  if (operator === "le") return order <= 0;
  return operator === "gt" ? order > 0 : order >= 0;
}

/** A total order for sorting, with NaN first. It also sorts the types for which `haveOrder` is false. */
export function orderAtomics(a: Atomic, b: Atomic): number {
  const order = tryCompare(a, b);
  if (order === undefined) throw incomparable(a, b);
  return Number.isNaN(order) ? Number(isNotANumber(b)) - Number(isNotANumber(a)) : order;
}

/** Equality as grouping has it: NaN equals NaN, and values that do not compare are different. */
export function sameValue(a: Atomic, b: Atomic): boolean {
  return tryCompare(a, b) === 0 || (isNotANumber(a) && isNotANumber(b));
}

/** For hashing. Numbers of different types have the same key when they print the same digits. */
export function equalityKey(atomic: Atomic): string {
  switch (atomic.primitive) {
    case "untypedAtomic":
    case "string":
    case "anyURI":
      return `s${atomic.value}`;
    case "integer":
      return `n${atomic.value}`;
    case "decimal":
      return `n${decimalText(atomic.value)}`;
    case "float":
    case "double":
      return `n${Number.isFinite(atomic.value) ? decimalText(toDecimal(atomic)) : atomic.value}`;
    case "boolean":
      return `b${atomic.value}`;
    case "duration":
    case "yearMonthDuration":
    case "dayTimeDuration":
      return `P${atomic.value.months} ${decimalText(atomic.value.seconds)}`;
    case "hexBinary":
    case "base64Binary":
      return `${atomic.primitive} ${hexText(atomic.value)}`;
    case "QName":
    case "NOTATION":
      return `${atomic.primitive} ${nameKey(atomic.value)}`;
    default:
      return `${atomic.primitive} ${instantKey(placed(atomic.value, atomic.primitive))}`;
  }
}
