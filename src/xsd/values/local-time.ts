import { implicitZone, type OffsetChange, type TimeZone } from "../../common/time-zone.js";
import type { Moment, MomentPrimitive } from "../atomic.js";
import { dayNumber, SECONDS_PER_DAY } from "./calendar.js";
import { dateTimeAt, inTimezone } from "./moment.js";

/** Moments on the clocks of a named zone. A time of day has no date, so it takes the zone's offset of today. */

function clockSeconds(moment: Moment): number {
  return dayNumber(moment) * SECONDS_PER_DAY + moment.hour * 3600 + moment.minute * 60 + moment.second;
}

export function changeNear(moment: Moment, zone: TimeZone): OffsetChange {
  return zone.changeNear(clockSeconds(moment));
}

/** What a clock with that offset shows at a whole second since 1970. */
export function clockAt(seconds: number, timezone: number): Moment {
  return inTimezone(dateTimeAt(seconds * 1000).value, timezone);
}

/**
 * The offset of a clock reading. As in PostgreSQL, a reading that came twice is the later one, and one that
 * was skipped has the offset from before.
 */
export function offsetOfClock(moment: Moment, primitive: MomentPrimitive, zone: TimeZone): number {
  if (primitive === "time") return zone.currentOffset();
  const { before, after, at } = changeNear(moment, zone);
  return clockSeconds(moment) - after * 60 >= at ? after : before;
}

/** The same instant with the zone's offset. A moment without a time zone keeps its reading. */
export function inZone(moment: Moment, primitive: MomentPrimitive, zone: TimeZone): Moment {
  const { timezone } = moment;
  return inTimezone(
    moment,
    timezone === undefined || primitive === "time"
      ? offsetOfClock(moment, primitive, zone)
      : zone.offsetAt(clockSeconds(moment) - timezone * 60),
  );
}

/** Like `inZone`, for the implicit time zone. */
export function inImplicitZone(moment: Moment, primitive: MomentPrimitive): Moment {
  const zone = implicitZone();
  return zone ? inZone(moment, primitive, zone) : inTimezone(moment, 0);
}

/** Makes two moments fit for subtraction. Two without a time zone are as far apart as their readings, as in SQL. */
export function onOneClock(a: Moment, b: Moment, primitive: MomentPrimitive): [Moment, Moment] {
  const zone = implicitZone();
  if (!zone || a.timezone === b.timezone) return [a, b];
  const zoned = (moment: Moment): Moment =>
    moment.timezone === undefined ? inZone(moment, primitive, zone) : moment;
  const areDays = primitive === "date" && [a, b].every((day) => isDayOf(zoned(day), zone));
  return areDays ? [a, { ...b, timezone: a.timezone }] : [zoned(a), zoned(b)];
}

/** Whether a date is a day of the zone. The day on which its clocks change has two offsets. */
export function isDayOf(date: Moment, zone: TimeZone): boolean {
  const end = { ...date, hour: 23, minute: 59, second: 59 };
  return [date, end].some((clock) => offsetOfClock(clock, "date", zone) === date.timezone);
}

/** Later in a second than any value that a database holds. */
const END_OF_SECOND = "9".repeat(30);

/**
 * The moment as it is compared: if it has no time zone, it is in `zone`. Readings that the clocks skipped come
 * just before the change, so that readings keep their order and stay apart, as they do in SQL.
 */
export function placed(moment: Moment, primitive: MomentPrimitive, zone = implicitZone()): Moment {
  if (!zone || primitive.startsWith("g")) return moment;
  if (moment.timezone !== undefined && !(primitive === "date" && isDayOf(moment, zone))) return moment;
  const timezone = offsetOfClock(moment, primitive, zone);
  const { after, at } = changeNear(moment, zone);
  const sinceChange = clockSeconds(moment) - timezone * 60 - at;
  if (primitive === "time" || timezone === after || sinceChange < 0) return { ...moment, timezone };
  const fraction = END_OF_SECOND + String(sinceChange).padStart(5, "0") + moment.fraction;
  return { ...clockAt(at - 1, timezone), fraction };
}
