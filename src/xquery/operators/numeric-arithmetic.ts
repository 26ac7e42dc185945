import type Big from "big.js";
import { DataspaceError } from "../../common/errors.js";
import { xsDecimal, xsDouble, xsFloat, xsInteger, type Numeric } from "../../xsd/atomic.js";
import {
  divideDecimals,
  divideWhole,
  isZero,
  multiplyDecimals,
  totalDigits,
} from "../../xsd/values/decimal.js";
import { toDecimal, toNumber, widerPrimitive } from "../../xsd/values/numeric.js";

export type ArithmeticOperator = "+" | "-" | "*" | "div" | "idiv" | "mod";

/** One operation cannot be interrupted, so its operands are kept to a size that takes milliseconds. */
const MAX_DIGITS = 5000;
const INTEGER_CEILING = 10n ** BigInt(MAX_DIGITS);
const INTEGER_FLOOR = -INTEGER_CEILING;

function tooManyDigits(): DataspaceError {
  return new DataspaceError("LIMIT_EXCEEDED", `Arithmetic is limited to numbers of ${MAX_DIGITS} digits.`);
}

function boundedInteger(value: bigint): bigint {
  if (value >= INTEGER_CEILING || value <= INTEGER_FLOOR) throw tooManyDigits();
  return value;
}

export function boundedDecimal(value: Big): Big {
  if (totalDigits(value) > MAX_DIGITS) throw tooManyDigits();
  return value;
}

export function divisionByZero(): DataspaceError {
  return new DataspaceError("FOAR0001", "Division by zero.");
}

function integerArithmetic(operator: Exclude<ArithmeticOperator, "div">, a: bigint, b: bigint): bigint {
  if (operator === "+") return a + b;
  if (operator === "-") return a - b;
  if (operator === "*") return a * b;
  if (b === 0n) throw divisionByZero();
  return operator === "idiv" ? a / b : a % b;
}

function decimalArithmetic(operator: ArithmeticOperator, a: Big, b: Big): Numeric {
  if (operator === "+") return xsDecimal(a.plus(b));
  if (operator === "-") return xsDecimal(a.minus(b));
  if (operator === "*") return xsDecimal(multiplyDecimals(a, b));
  if (isZero(b)) throw divisionByZero();
  if (operator === "div") return xsDecimal(divideDecimals(a, b));
  const { quotient, remainder } = divideWhole(a, b);
  return operator === "idiv" ? xsInteger(quotient) : xsDecimal(remainder);
}

function floatingArithmetic(
  operator: ArithmeticOperator,
  a: number,
  b: number,
  make: typeof xsDouble | typeof xsFloat,
): Numeric {
  if (operator === "+") return make(a + b);
  if (operator === "-") return make(a - b);
  if (operator === "*") return make(a * b);
  if (operator === "div") return make(a / b);
  if (operator === "mod") return make(a % b);
  if (b === 0) throw divisionByZero();
  const quotient = make(a / b).value;
  if (!Number.isFinite(quotient))
    throw new DataspaceError("FOAR0002", "The result of idiv is not a finite number.");
  return xsInteger(Math.trunc(quotient));
}

export function numericArithmetic(operator: ArithmeticOperator, a: Numeric, b: Numeric): Numeric {
  if (a.primitive === "integer" && b.primitive === "integer" && operator !== "div") {
    return xsInteger(integerArithmetic(operator, boundedInteger(a.value), boundedInteger(b.value)));
  }
  switch (widerPrimitive(a.primitive, b.primitive)) {
    case "double":
      return floatingArithmetic(operator, toNumber(a), toNumber(b), xsDouble);
    case "float":
      return floatingArithmetic(operator, Math.fround(toNumber(a)), Math.fround(toNumber(b)), xsFloat);
    default:
      return decimalArithmetic(operator, boundedDecimal(toDecimal(a)), boundedDecimal(toDecimal(b)));
  }
}
