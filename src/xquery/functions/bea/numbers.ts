import { xsDecimal, xsString } from "../../../xsd/atomic.js";
import { XS } from "../../../xsd/builtin-types.js";
import { castAtomic } from "../../../xsd/cast.js";
import { roundDecimal, type Rounding } from "../../../xsd/values/decimal.js";
import { toDecimal } from "../../../xsd/values/numeric.js";
import { unaryPlus } from "../../operators/arithmetic.js";
import type { EagerFunction } from "../builtin.js";
import { bea } from "../define.js";
import { ATOMIC, INTEGER, NUMERIC, one, optional, STRING, withDefault } from "../parameters.js";
import { formatNumber } from "./decimal-format.js";

function rounder(local: string, rounding: Rounding): EagerFunction[] {
  return bea(local, [optional(ATOMIC), withDefault(one(INTEGER), 0)], (value, places) => {
    if (!value) return undefined;
    const number = unaryPlus(value.primitive === "untypedAtomic" ? castAtomic(value, XS.decimal) : value);
    return xsDecimal(roundDecimal(toDecimal(number), places, rounding));
  });
}

export const BEA_NUMBER_FUNCTIONS = [
  rounder("decimal-round", "half-up"),
  rounder("decimal-truncate", "truncate"),
  bea(
    "format-number",
    [optional(NUMERIC), one(STRING)],
    (number, pattern) => number && xsString(formatNumber(number, pattern)),
  ),
].flat();
