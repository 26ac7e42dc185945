import { XS } from "../../xsd/builtin-types.js";
import type { SimpleType } from "../../xsd/schema.js";
import { durationOf, hasUnits, negated, unitsOf } from "../algebra/durations.js";
import type { Operator, Term } from "../algebra/nodes.js";
import { integer, isExactNumber, operation } from "../algebra/terms.js";

/** Arithmetic on dates and durations. Undefined leaves an expression to the evaluator. */

function isDated({ primitive }: SimpleType): boolean {
  return primitive === "date" || primitive === "dateTime";
}

function inUnits(operator: Operator, units: Term, other: Term): Term {
  return operation(operator, [units, other], XS[units.type.primitive]);
}

function shift(point: Term, duration: Term, isBack: boolean): Term {
  const units = unitsOf(duration);
  const operator = duration.type.primitive === "dayTimeDuration" ? "add-seconds" : "add-months";
  return operation(operator, [point, isBack ? negated(units) : units], XS[point.type.primitive]);
}

/** A fraction of a month would be rounded. */
function scale(duration: Term, factor: Term): Term | undefined {
  const { type } = duration;
  const isExact =
    type.primitive === "dayTimeDuration" ? isExactNumber(factor.type) : factor.type.primitive === "integer";
  return isExact ? durationOf(inUnits("multiply", unitsOf(duration), factor), type) : undefined;
}

export function calculateDates(operator: Operator, left: Term, right: Term): Term | undefined {
  const areAlike = left.type.primitive === right.type.primitive;
  const adds = operator === "add" || operator === "subtract";
  if (isDated(left.type)) {
    if (adds && hasUnits(right.type)) return shift(left, right, operator === "subtract");
    return operator === "subtract" && areAlike
      ? durationOf(operation("seconds-between", [left, right], XS.decimal), XS.dayTimeDuration)
      : undefined;
  }
  if (!hasUnits(left.type))
    return operator === "multiply" && hasUnits(right.type) ? scale(right, left) : undefined;
  if (operator === "multiply") return scale(left, right);
  if (operator === "add" && isDated(right.type)) return shift(right, left, false);
  if (!areAlike || !(adds || operator === "divide")) return undefined;
  const [a, b] = [unitsOf(left), unitsOf(right)];
  return adds ? durationOf(inUnits(operator, a, b), left.type) : operation(operator, [a, b], XS.decimal);
}

/** For each part of a duration: whose part it is, its size in units, and how many of it make the next part. */
export const DURATION_PARTS = {
  years: { of: "yearMonthDuration", size: 12, wrapsAt: undefined },
  months: { of: "yearMonthDuration", size: 1, wrapsAt: 12 },
  days: { of: "dayTimeDuration", size: 86_400, wrapsAt: undefined },
  hours: { of: "dayTimeDuration", size: 3600, wrapsAt: 24 },
  minutes: { of: "dayTimeDuration", size: 60, wrapsAt: 60 },
  seconds: { of: "dayTimeDuration", size: 1, wrapsAt: 60 },
} as const;

type DurationPart = (typeof DURATION_PARTS)[keyof typeof DURATION_PARTS];

export function partOfDuration(duration: Term, { of, size, wrapsAt }: DurationPart): Term | undefined {
  if (duration.type.primitive !== of) return undefined;
  const units = unitsOf(duration);
  const count = size === 1 ? units : operation("idiv", [units, integer(size)], XS.integer);
  return wrapsAt ? inUnits("mod", count, integer(wrapsAt)) : count;
}
