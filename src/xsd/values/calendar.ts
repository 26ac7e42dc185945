import { DataspaceError } from "../../common/errors.js";

/** The proleptic Gregorian calendar. Years are as XML Schema 1.0 writes them: -1 comes just before 1. */
export interface CalendarDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

export const SECONDS_PER_DAY = 86_400;

/** Keeps counts of days exact in a `number`. */
const MAX_YEAR = 999_999_999_999;
const DAYS_PER_400_YEARS = 146_097;
const DAYS_FROM_MARCH_OF_YEAR_0_TO_1970 = 719_468;

export function checkYear(year: number): number {
  if (Math.abs(year) <= MAX_YEAR) return year;
  throw new DataspaceError("FODT0001", "The date is out of range: a year has at most 12 digits.");
}

function astronomicalYear(year: number): number {
  return year < 0 ? year + 1 : year;
}

function writtenYear(astronomical: number): number {
  return checkYear(astronomical <= 0 ? astronomical - 1 : astronomical);
}

export function daysInMonth(year: number, month: number): number {
  if (month !== 2) return month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31;
  const counted = astronomicalYear(year);
  return counted % 4 === 0 && (counted % 100 !== 0 || counted % 400 === 0) ? 29 : 28;
}

function daysBeforeYear(yearOfEra: number): number {
  return yearOfEra * 365 + Math.floor(yearOfEra / 4) - Math.floor(yearOfEra / 100);
}

/** Days since 1970-01-01. Counting years from March puts the leap day last. */
export function dayNumber({ year, month, day }: CalendarDate): number {
  const marchYear = astronomicalYear(year) - (month <= 2 ? 1 : 0);
  const era = Math.floor(marchYear / 400);
  const dayOfYear = Math.floor((153 * ((month + 9) % 12) + 2) / 5) + day - 1;
  return (
    era * DAYS_PER_400_YEARS +
    daysBeforeYear(marchYear - era * 400) +
    dayOfYear -
    DAYS_FROM_MARCH_OF_YEAR_0_TO_1970
  );
}

export function dateOfDayNumber(days: number): CalendarDate {
  const sinceYear0 = days + DAYS_FROM_MARCH_OF_YEAR_0_TO_1970;
  const era = Math.floor(sinceYear0 / DAYS_PER_400_YEARS);
  const dayOfEra = sinceYear0 - era * DAYS_PER_400_YEARS;
  const leapDays =
    Math.floor(dayOfEra / 1460) - Math.floor(dayOfEra / 36_524) + Math.floor(dayOfEra / 146_096);
  const yearOfEra = Math.floor((dayOfEra - leapDays) / 365);
  const dayOfYear = dayOfEra - daysBeforeYear(yearOfEra);
  const monthFromMarch = Math.floor((5 * dayOfYear + 2) / 153);
  const month = ((monthFromMarch + 2) % 12) + 1;
  return {
    year: writtenYear(era * 400 + yearOfEra + (month <= 2 ? 1 : 0)),
    month,
    day: dayOfYear - Math.floor((153 * monthFromMarch + 2) / 5) + 1,
  };
}

/** A day that the new month lacks becomes its last. */
export function addMonths(date: CalendarDate, months: number): CalendarDate {
  const total = astronomicalYear(date.year) * 12 + date.month - 1 + months;
  const years = Math.floor(total / 12);
  const year = writtenYear(years);
  const month = total - years * 12 + 1;
  return { year, month, day: Math.min(date.day, daysInMonth(year, month)) };
}
