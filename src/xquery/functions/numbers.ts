import Big from "big.js";
import { DataspaceError } from "../../common/errors.js";
import {
  isNumeric,
  xsDecimal,
  xsDouble,
  xsFloat,
  xsInteger,
  type Atomic,
  type Numeric,
} from "../../xsd/atomic.js";
import { XS } from "../../xsd/builtin-types.js";
import { castAtomic } from "../../xsd/cast.js";
import { decimalToNumber, roundDecimal, truncateDecimal, type Rounding } from "../../xsd/values/decimal.js";
import { parseFloating } from "../../xsd/values/floating.js";
import { toDecimal, toNumber } from "../../xsd/values/numeric.js";
import { collapseWhiteSpace } from "../../xsd/values/text.js";
import type { Item } from "../item.js";
import { negate, unaryPlus } from "../operators/arithmetic.js";
import { atomize } from "../operators/atomize.js";
import { fn, unlessEmpty } from "./define.js";
import { ATOMIC, INTEGER, NUMERIC, one, optional, orFocus, withDefault } from "./parameters.js";

/** Shows whether a double lies above, below or on a tie: `2.675e0` is really a little less than that. */
export function binaryValue(value: number): Big {
  return new Big(value.toPrecision(100));
}

function round(number: Numeric, places: number, rounding: Rounding): Numeric {
  if (number.primitive === "decimal") return xsDecimal(roundDecimal(number.value, places, rounding));
  if (number.primitive === "integer") {
    return xsInteger(
      places >= 0 ? number.value : truncateDecimal(roundDecimal(toDecimal(number), places, rounding)),
    );
  }
  if (!Number.isFinite(number.value) || number.value === 0) return unaryPlus(number);
  const size = Math.abs(decimalToNumber(roundDecimal(binaryValue(number.value), places, rounding)));
  return (number.primitive === "float" ? xsFloat : xsDouble)(Math.sign(number.value) * size);
}

function absolute(number: Numeric): Numeric {
  if (number.primitive === "decimal") return xsDecimal(number.value.abs());
  return number.value < 0 || Object.is(number.value, -0) ? negate(number) : unaryPlus(number);
}

function numberOf(value: Atomic | undefined): Atomic {
  if (value && isNumeric(value)) return xsDouble(toNumber(value));
  if (value?.primitive === "boolean") return castAtomic(value, XS.double);
  const isString = value?.primitive === "string" || value?.primitive === "untypedAtomic";
  return xsDouble((isString ? parseFloating(collapseWhiteSpace(value.value)) : undefined) ?? NaN);
}

function singleValue(item: Item): Atomic | undefined {
  const values = atomize([item]);
  if (values.length > 1) throw new DataspaceError("XPTY0004", "The context item has more than one value.");
  return values[0];
}

export const NUMBER_FUNCTIONS = [
  fn("number", [orFocus(optional(ATOMIC), singleValue)], numberOf),
  fn("abs", [optional(NUMERIC)], unlessEmpty(absolute)),
  fn("ceiling", [optional(NUMERIC)], (number) => number && round(number, 0, "ceiling")),
  fn("floor", [optional(NUMERIC)], (number) => number && round(number, 0, "floor")),
  fn("round", [optional(NUMERIC)], (number) => number && round(number, 0, "half-ceiling")),
  fn(
    "round-half-to-even",
    [optional(NUMERIC), withDefault(one(INTEGER), 0)],
    (number, places) => number && round(number, places, "half-even"),
  ),
].flat();
