import { required } from "../../../common/errors.js";
import type { TimeZone } from "../../../common/time-zone.js";
import type { Moment } from "../../../xsd/atomic.js";
import { XS } from "../../../xsd/builtin-types.js";
import type { SimpleType } from "../../../xsd/schema.js";
import { addSeconds, inTimezone } from "../../../xsd/values/moment.js";
import { decimalOf } from "../../../xsd/values/decimal.js";
import { SECONDS_PER_DAY } from "../../../xsd/values/calendar.js";
import {
  changeNear,
  clockAt,
  inZone,
  isDayOf,
  offsetOfClock,
  placed,
} from "../../../xsd/values/local-time.js";
import { momentText, parseMoment } from "../../../xsd/values/moment-text.js";
import type { Codec, Rounding } from "./codec.js";
import { LAST_FRACTION } from "./temporal-codecs.js";

/** The types that name a point in time. */
export type Point = "date" | "dateTime" | "time";

export function pointOf({ primitive }: SimpleType): Point | undefined {
  return primitive === "date" || primitive === "dateTime" || primitive === "time" ? primitive : undefined;
}

function momentOf(text: string, point: Point): Moment {
  return required(parseMoment(text, point), `${point} in a bound value`);
}

function readingText(moment: Moment, point: Point): string {
  return momentText({ ...moment, timezone: undefined }, point);
}

/** A clock reading of the zone, such as `10:00:00`, with its offset. */
export function withOffset(reading: string, point: Point, zone: TimeZone): string {
  const moment = parseMoment(reading, point);
  return moment ? momentText(inZone(moment, point, zone), point) : reading;
}

/**
 * A source's `timeZone`. A reading is what the zone's clocks show, as a column without a zone keeps it: `10:00:00`.
 * An instant has an offset too: `10:00:00+02:00`.
 *
 * Where the zone is also the dataspace's implicit zone, values are read as they are stored.
 * Elsewhere a value without a zone would be taken for UTC, so they are read with their offsets.
 */
export class LocalTime {
  constructor(
    readonly zone: TimeZone,
    readonly isImplicit: boolean,
  ) {}

  /** What a column without a zone stores for the value. A day of another zone stays as it is. */
  reading(text: string, point: Point): string {
    const moment = momentOf(text, point);
    if (moment.timezone === undefined) return text;
    if (point === "date")
      return moment.timezone === 0 || isDayOf(moment, this.zone) ? readingText(moment, point) : text;
    return readingText(this.onClock(moment, point), point);
  }

  /** What a read gives for a stored reading. */
  shown(reading: string, point: Point): string {
    return this.isImplicit || point === "date" ? reading : withOffset(reading, point, this.zone);
  }

  /** What a column with a zone stores for the value, which is in UTC if it has no zone of its own. */
  instant(text: string, point: Point): string {
    const moment = momentOf(text, point);
    if (point === "date") return this.reading(text, point);
    return this.isImplicit && moment.timezone === undefined ? withOffset(text, point, this.zone) : text;
  }

  /** Makes a codec write values for comparison with instants in UTC. */
  againstInstants(codec: Codec): Codec {
    return this.adapted(codec, (moment, point, rounding) => {
      const instant = this.isImplicit ? placed(moment, point, this.zone) : moment;
      const wider = point === "date" ? "dateTime" : point;
      return codec.encode(momentText(instant, wider), rounding, XS[wider]);
    });
  }

  /** Makes a codec write values for comparison with readings of the zone's clocks, which are of that form. */
  againstReadings(codec: Codec, form: Point): Codec {
    return this.adapted(codec, (moment, point, rounding) => {
      const reading = this.nearestReading(moment, point, rounding);
      const fitted = reading && (form === "date" ? wholeDay(reading, rounding) : reading);
      return fitted ? codec.encode(readingText(fitted, form), rounding, XS[form]) : null;
    });
  }

  private adapted(
    codec: Codec,
    encode: (moment: Moment, point: Point, rounding: Rounding) => string | null,
  ): Codec {
    return {
      sqlType: codec.sqlType,
      encode(text, rounding, type) {
        const point = pointOf(type);
        return point ? encode(momentOf(text, point), point, rounding) : codec.encode(text, rounding, type);
      },
    };
  }

  private onClock(moment: Moment, point: Point): Moment {
    // A reading that the clocks skipped is read with an offset too, and must come back as it was.
    const isAsRead = !this.isImplicit && moment.timezone === offsetOfClock(moment, point, this.zone);
    return isAsRead ? moment : inZone(moment, point, this.zone);
  }

  /** When the clocks go back, 02:30 comes twice and is read as the second. So the first can only be rounded. */
  private nearestReading(given: Moment, point: Point, rounding: Rounding): Moment | undefined {
    const { zone, isImplicit } = this;
    if (isImplicit && (given.timezone === undefined || (point === "date" && isDayOf(given, zone))))
      return given;
    const moment = this.onClock(inTimezone(given, given.timezone ?? 0), point);
    if (point === "time") {
      // An offset can move a time out of the day.
      const days =
        (moment.year - given.year) * 31 + (moment.year === given.year ? moment.day - given.day : 0);
      if (days === 0) return moment;
      if (rounding !== (days < 0 ? "ceiling" : "floor")) return undefined;
      return { ...moment, ...(days < 0 ? START_OF_DAY : END_OF_DAY) };
    }
    if (moment.timezone === offsetOfClock(moment, point, zone)) return moment;
    if (rounding === "exact") return undefined;
    const { at, after } = changeNear(moment, zone);
    return rounding === "ceiling"
      ? clockAt(at, after)
      : { ...clockAt(at - 1, after), fraction: LAST_FRACTION };
  }
}

const START_OF_DAY = { hour: 0, minute: 0, second: 0, fraction: "" };
const END_OF_DAY = { hour: 23, minute: 59, second: 59, fraction: LAST_FRACTION };

function wholeDay(reading: Moment, rounding: Rounding): Moment | undefined {
  const { hour, minute, second, fraction } = reading;
  if (rounding === "floor" || (hour + minute + second === 0 && fraction === "")) return reading;
  return rounding === "exact" ? undefined : addSeconds(reading, decimalOf(SECONDS_PER_DAY));
}
