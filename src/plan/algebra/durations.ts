import { XS } from "../../xsd/builtin-types.js";
import type { SimpleType } from "../../xsd/schema.js";
import { decimalText } from "../../xsd/values/decimal.js";
import { parseDuration } from "../../xsd/values/duration.js";
import type { Term } from "./nodes.js";
import { isText, literal, operation, unlabelled } from "./terms.js";

/**
 * Databases have no common type for durations, so the algebra computes with their units: the seconds of a
 * `dayTimeDuration`, and the months of a `yearMonthDuration`.
 */

export function hasUnits({ primitive }: SimpleType): boolean {
  return primitive === "dayTimeDuration" || primitive === "yearMonthDuration";
}

export function durationOf(units: Term, type: SimpleType): Term {
  return operation("duration", [units], XS[type.primitive]);
}

/** The units of a duration that was computed from them. They compare and sort as it does. */
export function computedUnits(labelled: Term): Term | undefined {
  const term = unlabelled(labelled);
  return term.kind === "operation" && term.operator === "duration" ? term.operands[0] : undefined;
}

export function unitsOf(duration: Term): Term {
  const primitive = duration.type.primitive === "dayTimeDuration" ? "dayTimeDuration" : "yearMonthDuration";
  const type = primitive === "dayTimeDuration" ? XS.decimal : XS.integer;
  const known = parseDuration(writtenAs(duration) ?? "", primitive);
  if (known) return literal(type === XS.decimal ? decimalText(known.seconds) : String(known.months), type);
  return computedUnits(duration) ?? operation("units", [duration], type);
}

/** Finds the text in `xs:dayTimeDuration("P14D")`. */
function writtenAs(labelled: Term): string | null {
  const term = unlabelled(labelled);
  if (term.kind === "literal") return term.value;
  const [text] = term.kind === "operation" && term.operator === "cast" ? term.operands : [];
  return text?.kind === "literal" && isText(text.type) ? text.value : null;
}

export function negated(number: Term): Term {
  if (number.kind !== "literal" || number.value === null) return operation("negate", [number], number.type);
  const { value, type } = number;
  return literal(value.startsWith("-") ? value.slice(1) : value === "0" ? value : `-${value}`, type);
}

const HOUR = 3600;
const DAY = 24 * HOUR;

/**
 * Undoes a constant shift. If `DUE + 14 days` is compared with `$day`, then `DUE` lies near `$day - 14 days`: between
 * `low` and `high` where the two are equal. The margin allows for month ends, for the time of day that a date drops, and
 * for changes of a zone's offset.
 */
export function unshifted(shifted: Term, other: Term): { point: Term; low: Term; high: Term } | undefined {
  if (shifted.kind !== "operation") return undefined;
  const { operator, operands, type } = shifted;
  const [point, units] = operands;
  if ((operator !== "add-seconds" && operator !== "add-months") || !point || units?.kind !== "literal")
    return undefined;
  const margin = operator === "add-months" ? 10 * DAY : type.primitive === "date" ? 3 * DAY : 25 * HOUR;
  const middle = operation(operator, [other, negated(units)], type);
  const beside = (seconds: number): Term =>
    operation("add-seconds", [middle, literal(String(seconds), XS.decimal)], type);
  return { point, low: beside(-margin), high: beside(margin) };
}
