import type Big from "big.js";
import { DataspaceError } from "../../common/errors.js";
import {
  isNotANumber,
  isNumeric,
  makeAtomic,
  xsDecimal,
  type Atomic,
  type AtomicOf,
  type Numeric,
} from "../../xsd/atomic.js";
import { addMonths, SECONDS_PER_DAY } from "../../xsd/values/calendar.js";
import {
  decimalOf,
  decimalToNumber,
  divideDecimals,
  divideWhole,
  isZero,
  multiplyDecimals,
  roundDecimal,
  ZERO,
} from "../../xsd/values/decimal.js";
import { makeDuration } from "../../xsd/values/duration.js";
import { onOneClock } from "../../xsd/values/local-time.js";
import { addSeconds, narrowMoment, secondsBetween } from "../../xsd/values/moment.js";
import { isTruthy, toDecimal } from "../../xsd/values/numeric.js";
import { boundedDecimal, divisionByZero, type ArithmeticOperator } from "./numeric-arithmetic.js";

/** The durations that are a count of one unit: months or seconds. */
type Span = AtomicOf<"yearMonthDuration" | "dayTimeDuration">;
type Point = AtomicOf<"dateTime" | "date" | "time">;

export function isSpan(value: Atomic): value is Span {
  return value.primitive === "yearMonthDuration" || value.primitive === "dayTimeDuration";
}

function isPoint(value: Atomic): value is Point {
  return value.primitive === "dateTime" || value.primitive === "date" || value.primitive === "time";
}

function unitsOf(span: Span): Big {
  return span.primitive === "yearMonthDuration"
    ? decimalOf(span.value.months)
    : boundedDecimal(span.value.seconds);
}

function spanOf(primitive: Span["primitive"], units: Big): Span {
  if (primitive === "dayTimeDuration") return makeAtomic(primitive, makeDuration(0, units));
  return makeAtomic(primitive, makeDuration(decimalToNumber(roundDecimal(units, 0, "half-ceiling")), ZERO));
}

function scale(operator: "*" | "div", span: Span, factor: Numeric): Span {
  if (isNotANumber(factor))
    throw new DataspaceError("FOCA0005", "A duration cannot be multiplied or divided by NaN.");
  const isInfinite = factor.value === Infinity || factor.value === -Infinity;
  if (operator === "*" ? isInfinite : !isTruthy(factor))
    throw new DataspaceError("FODT0002", "The duration would be infinite.");
  if (isInfinite) return spanOf(span.primitive, ZERO);
  const amount = boundedDecimal(toDecimal(factor));
  return spanOf(
    span.primitive,
    operator === "*" ? multiplyDecimals(unitsOf(span), amount) : divideDecimals(unitsOf(span), amount),
  );
}

function combine(operator: ArithmeticOperator, a: Span, b: Span): Atomic | undefined {
  if (operator === "+") return spanOf(a.primitive, unitsOf(a).plus(unitsOf(b)));
  if (operator === "-") return spanOf(a.primitive, unitsOf(a).minus(unitsOf(b)));
  if (operator !== "div") return undefined;
  if (isZero(unitsOf(b))) throw divisionByZero();
  return xsDecimal(divideDecimals(unitsOf(a), unitsOf(b)));
}

function move(operator: "+" | "-", { primitive, value }: Point, span: Span): Point | undefined {
  const units = operator === "+" ? unitsOf(span) : unitsOf(span).neg();
  if (span.primitive === "yearMonthDuration") {
    return primitive === "time"
      ? undefined
      : makeAtomic(primitive, { ...value, ...addMonths(value, decimalToNumber(units)) });
  }
  const seconds = primitive === "time" ? divideWhole(units, decimalOf(SECONDS_PER_DAY)).remainder : units;
  return makeAtomic(primitive, narrowMoment(addSeconds(value, seconds), primitive));
}

/** Gives `undefined` where XQuery defines no such operation. */
export function temporalArithmetic(operator: ArithmeticOperator, a: Atomic, b: Atomic): Atomic | undefined {
  if (isPoint(a)) {
    if (isSpan(b) && (operator === "+" || operator === "-")) return move(operator, a, b);
    const isDifference = operator === "-" && isPoint(b) && a.primitive === b.primitive;
    return isDifference
      ? spanOf("dayTimeDuration", secondsBetween(...onOneClock(a.value, b.value, a.primitive)))
      : undefined;
  }
  if (!isSpan(a)) return isNumeric(a) && isSpan(b) && operator === "*" ? scale(operator, b, a) : undefined;
  if (isNumeric(b) && (operator === "*" || operator === "div")) return scale(operator, a, b);
  if (isPoint(b) && operator === "+") return move(operator, b, a);
  return isSpan(b) && a.primitive === b.primitive ? combine(operator, a, b) : undefined;
}
