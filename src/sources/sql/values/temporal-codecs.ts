import Big from "big.js";
import { required } from "../../../common/errors.js";
import type { Moment, MomentPrimitive } from "../../../xsd/atomic.js";
import { XS } from "../../../xsd/builtin-types.js";
import { dateOfDayNumber, dayNumber, type CalendarDate } from "../../../xsd/values/calendar.js";
import { parseDuration } from "../../../xsd/values/duration.js";
import { momentText, parseMoment } from "../../../xsd/values/moment-text.js";
import { toUnits, clamp, type Codec, type Rounding } from "./codec.js";

const SECONDS_PER_DAY = 86_400n;
const SECOND = 1_000_000n;
const DAY = SECONDS_PER_DAY * SECOND;
const MICROSECOND_PLACES = 6;

/** The last fraction of a second, with more places than any database keeps. Rounding down cuts it to theirs. */
export const LAST_FRACTION = "9".repeat(18);

export interface Calendar {
  readonly first: CalendarDate;
  readonly last: CalendarDate;
}

function momentOf(text: string, primitive: MomentPrimitive): Moment {
  return required(parseMoment(text, primitive), `${primitive} in a bound value`);
}

/** From midnight UTC of the moment's own date, in units of a second's last place. */
function utcClock(
  { hour, minute, second, fraction, timezone = 0 }: Moment,
  places: number,
  rounding: Rounding,
): bigint | null {
  const whole = BigInt(hour * 3600 + (minute - timezone) * 60 + second) * unitsPerSecond(places);
  const units = whole + BigInt(fraction.slice(0, places).padEnd(places, "0"));
  if (fraction.length <= places || rounding === "floor") return units;
  return rounding === "ceiling" ? units + 1n : null;
}

function unitsPerSecond(places: number): bigint {
  return 10n ** BigInt(places);
}

function floorDivide(value: bigint, unit: bigint): bigint {
  return value / unit - (value % unit < 0n ? 1n : 0n);
}

function divide(value: bigint, unit: bigint, rounding: Rounding): bigint | null {
  if (value % unit === 0n) return value / unit;
  return rounding === "exact" ? null : floorDivide(value, unit) + (rounding === "ceiling" ? 1n : 0n);
}

function padded(value: bigint | number, width = 2): string {
  return String(value).padStart(width, "0");
}

function clockText(units: bigint, places: number): string {
  if (units < 0n) return `-${clockText(-units, places)}`;
  const second = unitsPerSecond(places);
  const seconds = units / second;
  const fraction = places > 0 ? `.${padded(units % second, places)}` : "";
  return `${padded(seconds / 3600n)}:${padded((seconds / 60n) % 60n)}:${padded(seconds % 60n)}${fraction}`;
}

function dayText(days: bigint, clock: string): string {
  const { year, month, day } = dateOfDayNumber(Number(days));
  return `${padded(Math.abs(year), 4)}-${padded(month)}-${padded(day)}${clock}${year < 0 ? " BC" : ""}`;
}

/** Takes dates and dateTimes alike, as instants in UTC. A number for `step` is the places of a second. */
export function instantCodec(
  sqlType: string,
  step: "day" | "microsecond" | number,
  { first, last }: Calendar,
): Codec {
  const places = typeof step === "number" ? step : MICROSECOND_PLACES;
  const day = SECONDS_PER_DAY * unitsPerSecond(places);
  const unit = step === "day" ? day : 1n;
  const min = (BigInt(dayNumber(first)) * day) / unit;
  const max = (BigInt(dayNumber(last) + 1) * day) / unit - 1n;
  return {
    sqlType,
    encode(text, rounding, type) {
      const moment = momentOf(text, type.primitive === "date" ? "date" : "dateTime");
      const clock = utcClock(moment, places, rounding);
      const units = clock === null ? null : divide(BigInt(dayNumber(moment)) * day + clock, unit, rounding);
      const fitted = units === null ? null : clamp(units, min, max, rounding);
      if (fitted === null) return null;
      if (step === "day") return dayText(fitted, "");
      const days = floorDivide(fitted, day);
      return dayText(days, ` ${clockText(fitted - days * day, places)}`);
    },
  };
}

/** Writes a date as the bounds of the timestamps that fall on it. */
export function dayAsInstants(instants: Codec): Codec {
  return {
    sqlType: instants.sqlType,
    encode(text, rounding, type) {
      if (rounding !== "floor") return instants.encode(text, rounding, type);
      const end = { ...momentOf(text, "date"), hour: 23, minute: 59, second: 59, fraction: LAST_FRACTION };
      return instants.encode(momentText(end, "dateTime"), rounding, XS.dateTime);
    },
  };
}

/** An offset can move a time out of the day, where it equals no time of day. */
export function timeCodec(sqlType: string, places = MICROSECOND_PLACES): Codec {
  const last = SECONDS_PER_DAY * unitsPerSecond(places) - 1n;
  return {
    sqlType,
    encode(text, rounding) {
      const clock = utcClock(momentOf(text, "time"), places, rounding);
      const fitted = clock === null ? null : clamp(clock, 0n, last, rounding);
      return fitted === null ? null : clockText(fitted, places);
    },
  };
}

export function durationCodec(sqlType: string, maxMonths: number, maxSeconds: bigint): Codec {
  const max = maxSeconds * SECOND;
  return {
    sqlType,
    encode(text, rounding) {
      const duration = required(parseDuration(text, "duration"), "duration in a bound value");
      const months = clamp(duration.months, -maxMonths, maxMonths, rounding);
      const units = toUnits(duration.seconds, MICROSECOND_PLACES, rounding);
      const micros = units === null ? null : clamp(units, -max, max, rounding);
      if (months === null || micros === null) return null;
      if (maxMonths === 0) return clockText(micros, MICROSECOND_PLACES);
      return `P${months}M${micros / DAY}DT${new Big(`${micros % DAY}e-6`).toFixed()}S`;
    },
  };
}
