import { SpeculationFailed } from "../../../plan/statement.js";
import { XS } from "../../../xsd/builtin-types.js";
import { valueOrAbandon } from "./abandon.js";
import type { Dialect } from "./dialect.js";
import { computed, isExact, type Digits, type Scalar } from "./scalar.js";
import type { Printer } from "./scope.js";

export type BinaryOperator = "add" | "subtract" | "multiply" | "divide" | "idiv" | "mod";
export type UnaryOperator = "negate" | "fn:abs" | "fn:ceiling" | "fn:floor" | "fn:round";

const SIGNS = { add: "+", subtract: "-", multiply: "*", divide: "/" } as const;
/** As `divideDecimals` rounds, unless the dividend has more places or the quotient is too small to show. */
const DIVISION_PLACES = 18;

/** A database with a limit on digits drops the excess without an error. */
export function checkedDigits(digits: Digits | undefined, { maxDigits }: Dialect): Digits | undefined {
  if (
    !maxDigits ||
    (digits && digits.fraction <= maxDigits.fraction && digits.whole + digits.fraction <= maxDigits.total)
  )
    return digits;
  throw new SpeculationFailed("A number could have more digits than the database keeps.");
}

/** The digits of a number that can be either of the two. */
export function widest(a: Digits | undefined, b: Digits | undefined): Digits | undefined {
  return a && b && { whole: Math.max(a.whole, b.whole), fraction: Math.max(a.fraction, b.fraction) };
}

function digitsOf(operator: BinaryOperator, a: Digits, b: Digits): Digits {
  const fraction = Math.max(a.fraction, b.fraction);
  if (operator === "multiply") return { whole: a.whole + b.whole, fraction: a.fraction + b.fraction };
  if (operator === "divide") return { whole: a.whole + b.fraction, fraction: DIVISION_PLACES };
  if (operator === "idiv") return { whole: a.whole + b.fraction, fraction: 0 };
  return { whole: Math.max(a.whole, b.whole) + 1, fraction };
}

/** Makes a machine integer a decimal, so that arithmetic on it does not overflow. */
function widened(number: Scalar, dialect: Dialect): string {
  return (number.form === "integer" && dialect.convert(number, "decimal", XS.decimal)) || number.sql;
}

export function withRoom(number: Scalar, dialect: Dialect): Scalar {
  return dialect.withRoom ? { ...number, sql: dialect.withRoom(number) } : number;
}

function divideExactly(a: Scalar, b: Scalar, printer: Printer): string {
  const { dialect } = printer;
  const dividend = widened(a, dialect);
  const quotient = dialect.divide(dividend, b.sql, DIVISION_PLACES);
  if (a.digits && b.digits && a.digits.fraction + Math.max(b.digits.whole - 1, 0) <= DIVISION_PLACES)
    return quotient;
  const odd = [
    `${dividend} <> 0 AND ABS(${dividend}) * 1${"0".repeat(DIVISION_PLACES)} < ABS(${widened(b, dialect)})`,
  ];
  if (!a.digits || a.digits.fraction > DIVISION_PLACES)
    odd.push(`${dividend} <> ROUND(${dividend}, ${DIVISION_PLACES})`);
  return valueOrAbandon(quotient, odd.join(" OR "), printer);
}

function exactly(operator: BinaryOperator, a: Scalar, b: Scalar, printer: Printer): string {
  const { dialect } = printer;
  if (operator === "divide") return divideExactly(a, b, printer);
  const left = b.form === "integer" ? widened(a, dialect) : a.sql;
  if (operator === "idiv") return dialect.divideWhole(left, b.sql);
  if (operator === "mod") return dialect.remainder(left, b.sql);
  return `(${left} ${SIGNS[operator]} ${b.sql})`;
}

/** Both operands are exact numbers, or both are doubles. */
export function binary(operator: BinaryOperator, a: Scalar, b: Scalar, printer: Printer): Scalar {
  const { dialect } = printer;
  const nullable = a.nullable || b.nullable;
  let result: Scalar;
  if (isExact(a.form) || operator === "idiv" || operator === "mod") {
    const digits = checkedDigits(a.digits && b.digits && digitsOf(operator, a.digits, b.digits), dialect);
    result = { sql: exactly(operator, a, b, printer), form: "decimal", nullable, digits };
  } else {
    // Where XQuery gives an infinity, a database gives an error.
    printer.guesses = true;
    result = {
      sql: `(${a.sql} ${SIGNS[operator]} ${b.sql})`,
      form: "double",
      nullable,
      mayBeNaN: dialect.hasNaN,
    };
  }
  if (operator === "idiv" || result.form === "double") result = withRoom(result, dialect);
  const divides = operator === "divide" || operator === "idiv" || operator === "mod";
  if (!divides || dialect.reportsDivisionByZero) return result;
  printer.guesses = true;
  if (/^[1-9][\d.]*$/.test(b.sql)) return result;
  return {
    ...result,
    sql: valueOrAbandon(result.sql, `${b.sql} = 0${a.nullable ? ` AND ${a.sql} IS NOT NULL` : ""}`, printer),
  };
}

export function unary(operator: UnaryOperator, number: Scalar, dialect: Dialect): Scalar {
  const result = applyUnary(operator, number, dialect);
  return isExact(result.form) ? result : withRoom(result, dialect);
}

function applyUnary(operator: UnaryOperator, number: Scalar, dialect: Dialect): Scalar {
  const { sql, form, digits } = number;
  if (operator === "negate" || operator === "fn:abs") {
    const operand = widened(number, dialect);
    return computed(number, operator === "negate" ? `(-${operand})` : `ABS(${operand})`, {
      form: isExact(form) ? "decimal" : form,
    });
  }
  if (form === "integer") return number;
  const changes = isExact(form)
    ? { digits: checkedDigits(digits && { ...digits, whole: digits.whole + 1 }, dialect) }
    : {};
  if (operator !== "fn:round")
    return computed(number, operator === "fn:floor" ? `FLOOR(${sql})` : dialect.ceiling(sql), changes);
  // XQuery rounds a half upwards. Adding it to a double first could round the sum.
  const rounded = isExact(form)
    ? `FLOOR(${sql} + 0.5)`
    : `CASE WHEN ${sql} - FLOOR(${sql}) >= 0.5 THEN ${dialect.ceiling(sql)} ELSE FLOOR(${sql}) END`;
  return computed(number, rounded, changes);
}
