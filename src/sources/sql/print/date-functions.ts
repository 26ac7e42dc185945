import { required } from "../../../common/errors.js";
import type { Term } from "../../../plan/algebra/nodes.js";
import { SpeculationFailed } from "../../../plan/statement.js";
import { isDayOf } from "../../../xsd/values/local-time.js";
import { parseMoment } from "../../../xsd/values/moment-text.js";
import { valueOrAbandon } from "./abandon.js";
import { asBound, type Bound } from "./bound-term.js";
import { parameter } from "./bound.js";
import type { Dialect } from "./dialect.js";
import type { FunctionSpellings } from "./function-spellings.js";
import { onClockOf, requireOneClock } from "./local-time.js";
import { computed, isNotNull, isTemporal, join, maybe, type Scalar } from "./scalar.js";
import type { Printer, Scope } from "./scope.js";

/** About 10,000 years. */
const MAX_UNITS = { seconds: 316_000_000_000, months: 120_000 };
const MICROSECOND_PLACES = 6;

function functionsOf({ functions }: Dialect): FunctionSpellings {
  return required(functions, "date arithmetic");
}

/** XQuery computes on a value's own offset, so SQL must have that value's clock, and a clock that never changes. */
function onSteadyClock(point: Scalar): Scalar {
  if (!isTemporal(point.form)) throw new SpeculationFailed("The values are kept as text.");
  if (point.zone !== undefined && point.zone !== "utc")
    throw new SpeculationFailed("The value's offset is not in SQL.");
  return point;
}

export function shift(point: Scalar, units: Scalar, unit: "seconds" | "months", printer: Printer): Scalar {
  const functions = functionsOf(printer.dialect);
  // The result may be beyond the database's calendar.
  printer.guesses = true;
  let sql = functions.shift(onSteadyClock(point), units, unit);
  if (functions.isOffCalendar) {
    const isLost = join("AND", [isNotNull(point), isNotNull(units), maybe(functions.isOffCalendar(sql))]);
    sql = valueOrAbandon(sql, isLost.sql, printer);
  }
  const { whole = Infinity, fraction = Infinity } = units.digits ?? {};
  const unfit = [
    ...(10 ** whole > MAX_UNITS[unit] ? [`ABS(${units.sql}) > ${MAX_UNITS[unit]}`] : []),
    ...(unit === "seconds" && fraction > MICROSECOND_PLACES
      ? [`${units.sql} <> ROUND(${units.sql}, ${MICROSECOND_PLACES})`]
      : []),
  ];
  if (unfit.length > 0) sql = valueOrAbandon(sql, unfit.join(" OR "), printer);
  return computed(point, sql, { nullable: point.nullable || units.nullable });
}

/** A bound date or dateTime on the clock of `other`, if it is as far from `other` there as it is in XQuery. */
function boundBeside(bound: Bound, other: Scalar, scope: Scope): Scalar {
  const { dialect } = scope.printer;
  const { localTime } = dialect;
  const { form, zone } = other;
  const codec = onClockOf(other, dialect.codec(form), dialect);
  const fits = (text: string): boolean => {
    if (!localTime?.isImplicit) return true;
    // Only two readings, or two days of the zone, are as far apart as its clocks say.
    const moment = required(parseMoment(text, form === "date" ? "date" : "dateTime"), "bound date");
    if (zone !== undefined) return form === "dateTime";
    return moment.timezone === undefined || (form === "date" && isDayOf(moment, localTime.zone));
  };
  const write = (text: string): string => {
    const written = fits(text) ? codec.encode(text, "exact", bound.type) : null;
    if (written === null) throw new SpeculationFailed("The database cannot hold a bound value.");
    return written;
  };
  const sql = parameter(bound, { id: `beside ${String(zone)}`, sqlType: codec.sqlType, write }, scope);
  return { sql, form, zone, nullable: true };
}

export function secondsBetween(terms: readonly Term[], scope: Scope): Scalar {
  const { printer } = scope;
  const varying = terms.map((term) => (asBound(term) ? undefined : onSteadyClock(printer.term(term, scope))));
  const known = varying.filter((point) => point !== undefined);
  const [first] = known;
  if (!first) throw new SpeculationFailed("Neither date is in the database.");
  requireOneClock(known, printer.dialect);
  const [a = first, b = first] = terms.map(
    (term, index) => varying[index] ?? boundBeside(required(asBound(term), "bound date"), first, scope),
  );
  return {
    sql: functionsOf(printer.dialect).secondsBetween(a.sql, b.sql),
    form: "decimal",
    nullable: a.nullable || b.nullable,
    digits: { whole: 15, fraction: MICROSECOND_PLACES },
  };
}

export function secondsOf(time: Scalar, dialect: Dialect): Scalar {
  return {
    sql: functionsOf(dialect).secondsOf(time.sql),
    form: "decimal",
    nullable: time.nullable,
    digits: { whole: 2, fraction: MICROSECOND_PLACES },
  };
}
