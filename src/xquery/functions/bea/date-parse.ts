import { DataspaceError } from "../../../common/errors.js";
import type { Moment } from "../../../xsd/atomic.js";
import { checkYear, dateOfDayNumber, dayNumber, type CalendarDate } from "../../../xsd/values/calendar.js";
import { isValidMoment, withoutTrailingZeros } from "../../../xsd/values/moment-text.js";
import { quote } from "../../../xsd/values/text.js";
import {
  DAY_HALVES,
  ERAS,
  MONTHS,
  parseDatePattern,
  weekdayOf,
  WEEKDAYS,
  weekStart,
  type Field,
} from "./date-pattern.js";

const ZONE_HOURS = new Map(
  Object.entries({
    Z: 0,
    UTC: 0,
    GMT: 0,
    WET: 0,
    BST: 1,
    CET: 1,
    CEST: 2,
    EET: 2,
    EEST: 3,
    JST: 9,
    EST: -5,
    EDT: -4,
    CST: -6,
    CDT: -5,
    MST: -7,
    MDT: -6,
    PST: -8,
    PDT: -7,
  }),
);

const NAMES = new Map([
  ["G", ERAS],
  ["a", DAY_HALVES],
  ["E", WEEKDAYS],
]);

/** A year of two digits lies at most this far ahead. */
const YEARS_AHEAD = 20;

function isNumber(part: Field | string | undefined): boolean {
  if (typeof part !== "object") return false;
  return "ML".includes(part.letter) ? part.width < 3 : !"GEazZX".includes(part.letter);
}

class DateReader {
  /** By pattern letter. A name is held as its index. */
  private readonly fields = new Map<string, number>();
  private rest: string;
  private fraction = "";
  private timezone: number | undefined;

  constructor(
    private readonly pattern: string,
    private readonly text: string,
    private readonly currentYear: number,
  ) {
    this.rest = text;
  }

  read(): Moment {
    const parts = parseDatePattern(this.pattern);
    for (const [index, part] of parts.entries()) {
      if (typeof part === "string") this.literal(part);
      else this.field(part, isNumber(parts[index + 1]));
    }
    const { fields, fraction, timezone } = this;
    const moment = {
      ...this.date(),
      hour: this.hour(),
      minute: fields.get("m") ?? 0,
      second: fields.get("s") ?? 0,
      fraction,
      timezone,
    };
    return isValidMoment(moment) ? moment : this.fail("there is no such date or time");
  }

  private literal(expected: string): void {
    if (!this.rest.startsWith(expected)) this.missing(quote(expected));
    this.rest = this.rest.slice(expected.length);
  }

  private field(field: Field, isFollowedByNumber: boolean): void {
    const letter = field.letter === "L" ? "M" : field.letter;
    const names = NAMES.get(letter);
    this.take(/^[ \t]*/);
    if (isNumber(field)) this.number({ ...field, letter }, isFollowedByNumber);
    else if (letter === "M") this.fields.set(letter, this.name(MONTHS) + 1);
    else if (names) this.fields.set(letter, this.name(names));
    else this.timezone = this.zone();
  }

  /** The width counts only where nothing else separates two numbers. */
  private number({ letter, width }: Field, isFollowedByNumber: boolean): void {
    const [digits] =
      this.take(new RegExp(`^\\d{1,${isFollowedByNumber ? width : 15}}`)) ?? this.missing("a number");
    let value = Number(digits);
    if (letter === "S") this.fraction = withoutTrailingZeros(width > 3 ? digits : digits.padStart(3, "0"));
    if ("yY".includes(letter) && width <= 2 && digits.length === 2) {
      const latest = this.currentYear + YEARS_AHEAD;
      value = latest - ((latest - value) % 100);
    }
    this.fields.set(letter, value);
  }

  private name(names: readonly string[]): number {
    const index = names.findIndex((name) => this.take(new RegExp(`^(?:${name}|${name.slice(0, 3)})`, "i")));
    return index >= 0 ? index : this.missing(`a name such as ${names[0]}`);
  }

  private zone(): number {
    const offset = this.take(/^(?:GMT|UTC)?([+-])(\d\d?)(?::?([0-5]\d))?/i);
    if (offset) {
      const minutes = Number(offset[2]) * 60 + Number(offset[3] ?? 0);
      return offset[1] === "-" ? 0 - minutes : minutes;
    }
    const name = /^[a-z]*/i.exec(this.rest)?.[0] ?? "";
    const hours = ZONE_HOURS.get(name.toUpperCase()) ?? this.missing("a time zone");
    this.literal(name);
    return hours * 60;
  }

  private date(): CalendarDate {
    const { fields } = this;
    const year = checkYear(fields.get("y") ?? fields.get("Y") ?? 1970) * (fields.get("G") === 0 ? -1 : 1);
    const first = { year, month: fields.get("M") ?? 1, day: 1 };
    const day = fields.get("d");
    if (day !== undefined) return { ...first, day };
    const dayOfYear = fields.get("D");
    if (dayOfYear !== undefined) {
      const date = dateOfDayNumber(dayNumber({ ...first, month: 1 }) + dayOfYear - 1);
      return date.year === year ? date : this.fail("the year has no such day");
    }
    return this.dateByWeek(first) ?? first;
  }

  private dateByWeek(first: CalendarDate): CalendarDate | undefined {
    const { fields } = this;
    const weekday = (fields.get("E") ?? fields.get("u") ?? 0) % 7;
    const week = fields.get("w") ?? fields.get("W");
    if (week !== undefined) {
      return dateOfDayNumber(
        weekStart(fields.has("w") ? { ...first, month: 1 } : first) + (week - 1) * 7 + weekday,
      );
    }
    const occurrence = fields.get("F");
    return occurrence === undefined
      ? undefined
      : { ...first, day: 1 + ((weekday - weekdayOf(first) + 7) % 7) + (occurrence - 1) * 7 };
  }

  private hour(): number {
    const { fields } = this;
    const ofDay = fields.get("H") ?? (fields.get("k") === 24 ? 0 : fields.get("k"));
    const ofHalf = fields.get("K") ?? (fields.get("h") === 12 ? 0 : fields.get("h"));
    return ofDay ?? (ofHalf ?? 0) + 12 * (fields.get("a") ?? 0);
  }

  private take(expected: RegExp): RegExpExecArray | null {
    const match = expected.exec(this.rest);
    if (match) this.rest = this.rest.slice(match[0].length);
    return match;
  }

  private missing(what: string): never {
    return this.fail(`expected ${what} at character ${this.text.length - this.rest.length + 1}`);
  }

  private fail(reason: string): never {
    throw new DataspaceError(
      "FORG0001",
      `${quote(this.text)} does not fit the date pattern ${quote(this.pattern)}: ${reason}.`,
    );
  }
}

/**
 * Reads as Java's SimpleDateFormat does, which ignores text after the pattern's end. Unlike it, a date
 * such as 30 February is an error and does not roll over.
 */
export function parseFormattedMoment(pattern: string, text: string, currentYear: number): Moment {
  return new DateReader(pattern, text, currentYear).read();
}
