import type Big from "big.js";
import { DataspaceError } from "../../common/errors.js";
import type { Numeric, NumericPrimitive } from "../atomic.js";
import { decimalOf, decimalToNumber, isZero } from "./decimal.js";
import { floatingText, shortestFloat } from "./floating.js";

const PROMOTION_RANK = { integer: 0, decimal: 1, float: 2, double: 3 } as const;

/** The type that two numbers are promoted to when they meet. */
export function widerPrimitive(a: NumericPrimitive, b: NumericPrimitive): NumericPrimitive {
  return PROMOTION_RANK[a] >= PROMOTION_RANK[b] ? a : b;
}

export function toNumber(numeric: Numeric): number {
  return numeric.primitive === "decimal" ? decimalToNumber(numeric.value) : Number(numeric.value);
}

export function checkFinite(value: number): number {
  if (Number.isFinite(value)) return value;
  throw new DataspaceError("FOCA0002", `${floatingText(value)} has no decimal or integer value.`);
}

/** A float or double gives the digits that it prints, so that `0.1e0` is `0.1`. */
export function toDecimal(numeric: Numeric): Big {
  switch (numeric.primitive) {
    case "decimal":
      return numeric.value;
    case "integer":
      return decimalOf(numeric.value);
    case "float":
      return decimalOf(shortestFloat(checkFinite(numeric.value)));
    case "double":
      return decimalOf(checkFinite(numeric.value));
  }
}

/** False for zero and NaN. */
export function isTruthy(numeric: Numeric): boolean {
  return numeric.primitive === "decimal" ? !isZero(numeric.value) : Boolean(numeric.value);
}

/** NaN if either is NaN. */
export function compareNumbers(a: Numeric, b: Numeric): number {
  if (a.primitive === "integer" && b.primitive === "integer")
    return a.value < b.value ? -1 : a.value > b.value ? 1 : 0;
  const primitive = widerPrimitive(a.primitive, b.primitive);
  if (primitive === "decimal") return toDecimal(a).cmp(toDecimal(b));
  const left = primitive === "float" ? Math.fround(toNumber(a)) : toNumber(a);
  const right = primitive === "float" ? Math.fround(toNumber(b)) : toNumber(b);
  return left === right ? 0 : Math.sign(left - right);
}
