import Big from "big.js";
import { required } from "../../../common/errors.js";
import type { Moment, MomentPrimitive } from "../../../xsd/atomic.js";
import { XS } from "../../../xsd/builtin-types.js";
import { dateOfDayNumber, dayNumber, type CalendarDate } from "../../../xsd/values/calendar.js";
import { parseDuration } from "../../../xsd/values/duration.js";
import { momentText, parseMoment } from "../../../xsd/values/moment-text.js";
import { toUnits, clamp, type Codec, type Rounding } from "./codec.js";

const SECOND = 1_000_000n;
const DAY = 86_400n * SECOND;

export interface Calendar {
  readonly first: CalendarDate;
  readonly last: CalendarDate;
}

function momentOf(text: string, primitive: MomentPrimitive): Moment {
  return required(parseMoment(text, primitive), `${primitive} in a bound value`);
}

/** Microseconds from midnight UTC of the moment's own date. */
function utcClock(
  { hour, minute, second, fraction, timezone = 0 }: Moment,
  rounding: Rounding,
): bigint | null {
  const whole = BigInt(hour * 3600 + (minute - timezone) * 60 + second) * SECOND;
  const micros = whole + BigInt(fraction.slice(0, 6).padEnd(6, "0"));
  if (fraction.length <= 6 || rounding === "floor") return micros;
  return rounding === "ceiling" ? micros + 1n : null;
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

function clockText(micros: bigint): string {
  if (micros < 0n) return `-${clockText(-micros)}`;
  const seconds = micros / SECOND;
  return `${padded(seconds / 3600n)}:${padded((seconds / 60n) % 60n)}:${padded(seconds % 60n)}.${padded(micros % SECOND, 6)}`;
}

function instantText(micros: bigint, withClock: boolean): string {
  const days = floorDivide(micros, DAY);
  const { year, month, day } = dateOfDayNumber(Number(days));
  const clock = withClock ? ` ${clockText(micros - days * DAY)}` : "";
  return `${padded(Math.abs(year), 4)}-${padded(month)}-${padded(day)}${clock}${year < 0 ? " BC" : ""}`;
}

/** Takes dates and dateTimes alike, as instants in UTC. */
export function instantCodec(sqlType: string, step: "day" | "microsecond", { first, last }: Calendar): Codec {
  const unit = step === "day" ? DAY : 1n;
  const min = (BigInt(dayNumber(first)) * DAY) / unit;
  const max = (BigInt(dayNumber(last) + 1) * DAY) / unit - 1n;
  return {
    sqlType,
    encode(text, rounding, type) {
      const moment = momentOf(text, type.primitive === "date" ? "date" : "dateTime");
      const clock = utcClock(moment, rounding);
      const units = clock === null ? null : divide(BigInt(dayNumber(moment)) * DAY + clock, unit, rounding);
      const fitted = units === null ? null : clamp(units, min, max, rounding);
      return fitted === null ? null : instantText(fitted * unit, step !== "day");
    },
  };
}

/** Writes a date as the bounds of the timestamps that fall on it. */
export function dayAsInstants(instants: Codec): Codec {
  return {
    sqlType: instants.sqlType,
    encode(text, rounding, type) {
      if (rounding !== "floor") return instants.encode(text, rounding, type);
      const end = { ...momentOf(text, "date"), hour: 23, minute: 59, second: 59, fraction: "999999" };
      return instants.encode(momentText(end, "dateTime"), rounding, XS.dateTime);
    },
  };
}

/** An offset can move a time out of the day, where it equals no time of day. */
export function timeCodec(sqlType: string): Codec {
  return {
    sqlType,
    encode(text, rounding) {
      const clock = utcClock(momentOf(text, "time"), rounding);
      const fitted = clock === null ? null : clamp(clock, 0n, DAY - 1n, rounding);
      return fitted === null ? null : clockText(fitted);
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
      const units = toUnits(duration.seconds, 6, rounding);
      const micros = units === null ? null : clamp(units, -max, max, rounding);
      if (months === null || micros === null) return null;
      if (maxMonths === 0) return clockText(micros);
      return `P${months}M${micros / DAY}DT${new Big(`${micros % DAY}e-6`).toFixed()}S`;
    },
  };
}
