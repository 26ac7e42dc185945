import type { Moment } from "../../../xsd/atomic.js";
import { dateOfDayNumber, dayNumber, type CalendarDate } from "../../../xsd/values/calendar.js";
import { offsetText } from "../../../xsd/values/moment-text.js";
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

/** Week 1 is the one that holds the first day, so a week belongs to the year of its Saturday. */
function weekYear(date: CalendarDate): number {
  return dateOfDayNumber(weekStart(date) + 6).year;
}

function weekCountedFrom(year: number, month: number, date: CalendarDate): number {
  return (weekStart(date) - weekStart({ year, month, day: 1 })) / 7 + 1;
}

const NUMBERS = new Map<string, (moment: Moment) => number>([
  ["y", ({ year }) => Math.abs(year)],
  ["Y", (moment) => Math.abs(weekYear(moment))],
  ["M", ({ month }) => month],
  ["L", ({ month }) => month],
  ["w", (moment) => weekCountedFrom(weekYear(moment), 1, moment)],
  ["W", (moment) => weekCountedFrom(moment.year, moment.month, moment)],
  ["D", (moment) => dayNumber(moment) - dayNumber({ year: moment.year, month: 1, day: 1 }) + 1],
  ["d", ({ day }) => day],
  ["F", ({ day }) => Math.ceil(day / 7)],
  ["u", (moment) => weekdayOf(moment) || 7],
  ["H", ({ hour }) => hour],
  ["k", ({ hour }) => hour || 24],
  ["K", ({ hour }) => hour % 12],
  ["h", ({ hour }) => hour % 12 || 12],
  ["m", ({ minute }) => minute],
  ["s", ({ second }) => second],
  ["S", ({ fraction }) => Number(fraction.padEnd(3, "0").slice(0, 3))],
]);

function zoneText({ letter, width }: Field, timezone: number): string {
  const offset = offsetText(timezone);
  if (letter === "z")
    return timezone !== 0 ? `GMT${offset}` : width < 4 ? "UTC" : "Coordinated Universal Time";
  if (letter === "X" && timezone === 0) return "Z";
  if (letter === "X" && width !== 2) return width === 1 ? offset.slice(0, 3) : offset;
  return offset.replace(":", "");
}

function fieldText(field: Field, moment: Moment): string {
  const { letter, width } = field;
  const name = (names: readonly string[], index: number): string =>
    (names[index] ?? "").slice(0, width < 4 ? 3 : undefined);
  if (letter === "G") return name(ERAS, Number(moment.year > 0));
  if (letter === "a") return name(DAY_HALVES, Number(moment.hour >= 12));
  if (letter === "E") return name(WEEKDAYS, weekdayOf(moment));
  if ("ML".includes(letter) && width > 2) return name(MONTHS, moment.month - 1);
  // Java has only milliseconds, but whoever writes SSSSSS wants the fraction.
  if (letter === "S" && width > 3) return moment.fraction.padEnd(width, "0").slice(0, width);
  const number = NUMBERS.get(letter)?.(moment);
  if (number === undefined) return zoneText(field, moment.timezone ?? 0);
  return String("yY".includes(letter) && width === 2 ? number % 100 : number).padStart(width, "0");
}

/** Formats in the value's own time zone, as Java's SimpleDateFormat does in the United States locale. */
export function formatMoment(pattern: string, moment: Moment): string {
  return parseDatePattern(pattern)
    .map((part) => (typeof part === "string" ? part : fieldText(part, moment)))
    .join("");
}
