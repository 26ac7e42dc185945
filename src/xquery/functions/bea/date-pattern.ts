import { DataspaceError } from "../../../common/errors.js";
import { dayNumber, type CalendarDate } from "../../../xsd/values/calendar.js";
import { quote } from "../../../xsd/values/text.js";

/** A run of one letter in a pattern of Java's SimpleDateFormat. */
export interface Field {
  readonly letter: string;
  readonly width: number;
}

export const MONTHS =
  "January February March April May June July August September October November December".split(" ");
export const WEEKDAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");
export const ERAS = ["BC", "AD"];
export const DAY_HALVES = ["AM", "PM"];

const LETTERS = "GyYMLwWDdFEuaHkKhmsSzZX";
const MAX_PATTERN_LENGTH = 1000;

/** Fields, and the literal texts between them. */
export function parseDatePattern(pattern: string): (Field | string)[] {
  function fail(reason: string): never {
    throw new DataspaceError("FOFD1340", `${quote(pattern)} is not a valid date pattern: ${reason}.`);
  }

  if (pattern.length > MAX_PATTERN_LENGTH) fail("it is too long");
  return [...pattern.matchAll(/([a-zA-Z])\1*|''|'((?:[^']|'')*)'|[^a-zA-Z']+|'/g)].map(
    ([whole, letter, quoted]) => {
      if (whole === "'") fail("a quotation is not closed");
      if (letter === undefined) return (quoted ?? whole).replaceAll("''", "'");
      if (!LETTERS.includes(letter)) fail(`"${letter}" is no pattern letter, so put it in single quotes`);
      if (letter === "X" && whole.length > 3) fail("a time zone has at most three X");
      return { letter, width: whole.length };
    },
  );
}

/** Sunday is 0. */
export function weekdayOf(date: CalendarDate): number {
  return (((dayNumber(date) + 4) % 7) + 7) % 7;
}

/** The day number of the Sunday on which the week of `date` begins. */
export function weekStart(date: CalendarDate): number {
  return dayNumber(date) - weekdayOf(date);
}
