import Big from "big.js";
import type { Moment, MomentPrimitive } from "../atomic.js";
import { checkYear, daysInMonth, SECONDS_PER_DAY } from "./calendar.js";
import { addSeconds, REFERENCE_MOMENT } from "./moment.js";

export const MAX_TIMEZONE_MINUTES = 14 * 60;

const YEAR = String.raw`(-?(?:\d{4}|[1-9]\d{4,}))`;
const TWO = String.raw`(\d\d)`;
const TIME = String.raw`(\d\d):(\d\d):(\d\d)(?:\.(\d+))?`;
const NO_TIME = "()()()()";

/** Every form has the same eight groups; those of the fields that it lacks are empty. */
function form(fields: string): RegExp {
  return new RegExp(String.raw`^${fields}(Z|[+-]\d\d:[0-5]\d)?$`);
}

const FORMS: Record<MomentPrimitive, RegExp> = {
  dateTime: form(`${YEAR}-${TWO}-${TWO}T${TIME}`),
  date: form(`${YEAR}-${TWO}-${TWO}${NO_TIME}`),
  time: form(`()()()${TIME}`),
  gYearMonth: form(`${YEAR}-${TWO}()${NO_TIME}`),
  gYear: form(`${YEAR}()()${NO_TIME}`),
  gMonthDay: form(`()--${TWO}-${TWO}${NO_TIME}`),
  gDay: form(`()()---${TWO}${NO_TIME}`),
  gMonth: form(`()--${TWO}()${NO_TIME}`),
};

function parseTimezone(text: string): number {
  if (text === "Z") return 0;
  const minutes = Number(text.slice(1, 3)) * 60 + Number(text.slice(4));
  return text.startsWith("-") ? 0 - minutes : minutes;
}

export function withoutTrailingZeros(digits: string): string {
  let end = digits.length;
  while (digits[end - 1] === "0") end--;
  return digits.slice(0, end);
}

export function isValidMoment({ year, month, day, hour, minute, second, timezone }: Moment): boolean {
  const isDate = year !== 0 && month >= 1 && month <= 12 && day >= 1 && day <= daysInMonth(year, month);
  return isDate && hour < 24 && minute < 60 && second < 60 && Math.abs(timezone ?? 0) <= MAX_TIMEZONE_MINUTES;
}

export function parseMoment(text: string, primitive: MomentPrimitive): Moment | undefined {
  const match = FORMS[primitive].exec(text);
  if (!match) return undefined;
  const [, year, month, day, hour, minute, second, fraction, timezone] = match;
  const endsDay = hour === "24";
  const moment: Moment = {
    year: year ? Number(year) : REFERENCE_MOMENT.year,
    month: month ? Number(month) : REFERENCE_MOMENT.month,
    day: day ? Number(day) : REFERENCE_MOMENT.day,
    hour: endsDay ? 0 : Number(hour),
    minute: Number(minute),
    second: Number(second),
    fraction: fraction ? withoutTrailingZeros(fraction) : "",
    timezone: timezone ? parseTimezone(timezone) : undefined,
  };
  if (!isValidMoment(moment)) return undefined;
  checkYear(moment.year);
  if (!endsDay) return moment;
  if (moment.minute !== 0 || moment.second !== 0 || moment.fraction !== "") return undefined;
  return primitive === "time" ? moment : addSeconds(moment, new Big(SECONDS_PER_DAY));
}

function two(value: number): string {
  return value < 10 ? `0${value}` : String(value);
}

function yearText(year: number): string {
  return (year < 0 ? "-" : "") + String(Math.abs(year)).padStart(4, "0");
}

function timeText({ hour, minute, second, fraction }: Moment): string {
  return `${two(hour)}:${two(minute)}:${two(second)}${fraction === "" ? "" : `.${fraction}`}`;
}

/** As `+05:30`, also for UTC. */
export function offsetText(timezone: number): string {
  const minutes = Math.abs(timezone);
  return `${timezone < 0 ? "-" : "+"}${two(Math.floor(minutes / 60))}:${two(minutes % 60)}`;
}

function fieldsText(moment: Moment, primitive: MomentPrimitive): string {
  switch (primitive) {
    case "dateTime":
      return `${fieldsText(moment, "date")}T${timeText(moment)}`;
    case "date":
      return `${yearText(moment.year)}-${two(moment.month)}-${two(moment.day)}`;
    case "time":
      return timeText(moment);
    case "gYearMonth":
      return `${yearText(moment.year)}-${two(moment.month)}`;
    case "gYear":
      return yearText(moment.year);
    case "gMonthDay":
      return `--${two(moment.month)}-${two(moment.day)}`;
    case "gDay":
      return `---${two(moment.day)}`;
    case "gMonth":
      return `--${two(moment.month)}`;
  }
}

export function momentText(moment: Moment, primitive: MomentPrimitive): string {
  const { timezone } = moment;
  return (
    fieldsText(moment, primitive) +
    (timezone === undefined ? "" : timezone === 0 ? "Z" : offsetText(timezone))
  );
}
