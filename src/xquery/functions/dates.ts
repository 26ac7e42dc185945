import { DataspaceError } from "../../common/errors.js";
import {
  makeAtomic,
  xsDecimal,
  xsInteger,
  type Atomic,
  type Duration,
  type Moment,
} from "../../xsd/atomic.js";
import { addMonths } from "../../xsd/values/calendar.js";
import { decimalOf, divideWhole, isZero, ZERO } from "../../xsd/values/decimal.js";
import { durationParts, durationText, makeDuration } from "../../xsd/values/duration.js";
import { inImplicitZone, onOneClock } from "../../xsd/values/local-time.js";
import { MAX_TIMEZONE_MINUTES } from "../../xsd/values/moment-text.js";
import {
  compareMoments,
  inTimezone,
  narrowMoment,
  secondsBetween,
  secondsOf,
} from "../../xsd/values/moment.js";
import type { EagerFunction } from "./builtin.js";
import { fn } from "./define.js";
import { optional, valueOf, withDefault, type Parameter } from "./parameters.js";

export type PointPrimitive = "dateTime" | "date" | "time";

export const POINT_PRIMITIVES: readonly PointPrimitive[] = ["dateTime", "date", "time"];

/** Left out, it is the implicit time zone; the empty sequence is no time zone. */
export const TIMEZONE: Parameter<Duration | "implicit" | undefined> = withDefault(
  optional(valueOf("dayTimeDuration")),
  "implicit" as const,
);

export function pointOf(primitive: PointPrimitive, moment: Moment): Atomic {
  return makeAtomic(primitive, narrowMoment(moment, primitive));
}

export function adjusted(
  moment: Moment,
  primitive: PointPrimitive,
  offset: Duration | "implicit" | undefined,
): Moment {
  return offset === "implicit"
    ? inImplicitZone(moment, primitive)
    : inTimezone(moment, timezoneMinutes(offset));
}

function timezoneMinutes(offset: Duration | undefined): number | undefined {
  if (!offset) return undefined;
  const { quotient, remainder } = divideWhole(offset.seconds, decimalOf(60));
  if (isZero(remainder) && Math.abs(Number(quotient)) <= MAX_TIMEZONE_MINUTES) return Number(quotient);
  throw new DataspaceError(
    "FODT0003",
    `${durationText(offset, "dayTimeDuration")} is not a time zone: it must be whole minutes, and at most 14 hours.`,
  );
}

function timezoneOf({ timezone }: Moment): Atomic | undefined {
  return timezone === undefined
    ? undefined
    : makeAtomic("dayTimeDuration", makeDuration(0, decimalOf(timezone * 60)));
}

function components(
  primitives: readonly PointPrimitive[],
  readers: Record<string, (moment: Moment) => Atomic | undefined>,
): EagerFunction[] {
  return primitives.flatMap((primitive) =>
    Object.entries(readers).flatMap(([component, read]) =>
      fn(
        `${component}-from-${primitive}`,
        [optional(valueOf(primitive))],
        (moment) => moment && read(moment),
      ),
    ),
  );
}

function combine(date: Moment, time: Moment): Atomic {
  const timezone = date.timezone ?? time.timezone;
  if (timezone !== (time.timezone ?? timezone))
    throw new DataspaceError("FORG0008", "The date and the time are in different time zones.");
  return makeAtomic("dateTime", { ...time, year: date.year, month: date.month, day: date.day, timezone });
}

function wholeMonthsBetween(a: Moment, b: Moment): number {
  if (compareMoments(a, b) < 0) return -wholeMonthsBetween(b, a);
  const end = inTimezone({ ...a, timezone: a.timezone ?? 0 }, b.timezone ?? 0);
  const skipsYearZero = b.year < 0 && end.year > 0;
  const months = (end.year - b.year - Number(skipsYearZero)) * 12 + end.month - b.month;
  return compareMoments({ ...b, ...addMonths(b, months) }, end) > 0 ? months - 1 : months;
}

/** The 2004 draft had functions for these. */
function draftSubtractions(primitive: "date" | "dateTime"): EagerFunction[] {
  const point = optional(valueOf(primitive));
  return [
    fn(
      `subtract-${primitive}s-yielding-dayTimeDuration`,
      [point, point],
      (a, b) =>
        a &&
        b &&
        makeAtomic("dayTimeDuration", makeDuration(0, secondsBetween(...onOneClock(a, b, primitive)))),
    ),
    fn(
      `subtract-${primitive}s-yielding-yearMonthDuration`,
      [point, point],
      (a, b) =>
        a &&
        b &&
        makeAtomic(
          "yearMonthDuration",
          makeDuration(wholeMonthsBetween(...onOneClock(a, b, primitive)), ZERO),
        ),
    ),
  ].flat();
}

export const DATE_FUNCTIONS = [
  components(["dateTime", "date"], {
    year: ({ year }) => xsInteger(year),
    month: ({ month }) => xsInteger(month),
    day: ({ day }) => xsInteger(day),
  }),
  components(["dateTime", "time"], {
    hours: ({ hour }) => xsInteger(hour),
    minutes: ({ minute }) => xsInteger(minute),
    seconds: (moment) => xsDecimal(secondsOf(moment)),
  }),
  components(POINT_PRIMITIVES, { timezone: timezoneOf }),
  (["years", "months", "days", "hours", "minutes", "seconds"] as const).flatMap((unit) =>
    fn(`${unit}-from-duration`, [optional(valueOf("duration"))], (duration) => {
      if (!duration) return undefined;
      const part = durationParts(duration)[unit];
      return typeof part === "bigint" ? xsInteger(part) : xsDecimal(part);
    }),
  ),
  POINT_PRIMITIVES.flatMap((primitive) => [
    ...fn(`current-${primitive}`, [], ({ currentDateTime }) =>
      pointOf(primitive, inImplicitZone(currentDateTime.value, "dateTime")),
    ),
    ...fn(
      `adjust-${primitive}-to-timezone`,
      [optional(valueOf(primitive)), TIMEZONE],
      (moment, offset) => moment && pointOf(primitive, adjusted(moment, primitive, offset)),
    ),
  ]),
  fn("implicit-timezone", [], ({ currentDateTime }) =>
    timezoneOf(inImplicitZone(currentDateTime.value, "dateTime")),
  ),
  fn(
    "dateTime",
    [optional(valueOf("date")), optional(valueOf("time"))],
    (date, time) => date && time && combine(date, time),
  ),
  draftSubtractions("date"),
  draftSubtractions("dateTime"),
].flat();
