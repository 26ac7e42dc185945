import { DataspaceError } from "../../common/errors.js";
import { isNumeric, makeAtomic, xsDecimal, xsInteger, type Atomic, type Numeric } from "../../xsd/atomic.js";
import { typeName, XS } from "../../xsd/builtin-types.js";
import { castAtomic } from "../../xsd/cast.js";
import { numericArithmetic, type ArithmeticOperator } from "./numeric-arithmetic.js";
import { temporalArithmetic } from "./temporal-arithmetic.js";

export function untypedAsDouble(value: Atomic): Atomic {
  return value.primitive === "untypedAtomic" ? castAtomic(value, XS.double) : value;
}

export function arithmetic(operator: ArithmeticOperator, left: Atomic, right: Atomic): Atomic {
  const a = untypedAsDouble(left);
  const b = untypedAsDouble(right);
  const result =
    isNumeric(a) && isNumeric(b) ? numericArithmetic(operator, a, b) : temporalArithmetic(operator, a, b);
  if (result) return result;
  throw new DataspaceError(
    "XPTY0004",
    `Cannot apply "${operator}" to ${typeName(left.type)} and ${typeName(right.type)}.`,
  );
}

/** The operand as a number of its primitive type. */
export function unaryPlus(operand: Atomic): Numeric {
  const number = untypedAsDouble(operand);
  if (isNumeric(number)) return makeAtomic(number.primitive, number.value);
  throw new DataspaceError("XPTY0004", `A sign needs a number, not ${typeName(operand.type)}.`);
}

export function negate(operand: Atomic): Numeric {
  const number = unaryPlus(operand);
  if (number.primitive === "integer") return xsInteger(-number.value);
  if (number.primitive === "decimal") return xsDecimal(number.value.neg());
  return makeAtomic(number.primitive, -number.value);
}
