import Big from "big.js";
import { makeAtomic, type AtomicOf, type Moment, type MomentPrimitive } from "../atomic.js";
import { dateOfDayNumber, dayNumber, SECONDS_PER_DAY } from "./calendar.js";
import { decimalOf, decimalText, divideWhole, roundDecimal } from "./decimal.js";

/** Supplies the fields that a type lacks. A leap year, and a month of 31 days, make room for every day. */
export const REFERENCE_MOMENT: Moment = {
  year: 1972,
  month: 1,
  day: 1,
  hour: 0,
  minute: 0,
  second: 0,
  fraction: "",
  timezone: undefined,
};

const DAY = new Big(SECONDS_PER_DAY);

/** Keeps only the fields that the type has. */
export function narrowMoment(moment: Moment, primitive: MomentPrimitive): Moment {
  const { year, month, day, hour, minute, second, fraction, timezone } = moment;
  const fields = {
    dateTime: moment,
    date: { year, month, day },
    time: { hour, minute, second, fraction },
    gYearMonth: { year, month },
    gYear: { year },
    gMonthDay: { month, day },
    gDay: { day },
    gMonth: { month },
  }[primitive];
  return { ...REFERENCE_MOMENT, ...fields, timezone };
}

function secondOfDay({ hour, minute, second }: Moment): number {
  return hour * 3600 + minute * 60 + second;
}

/** Seconds from midnight UTC of the moment's own date. No time zone means UTC. */
function utcSecondOfDay(moment: Moment): number {
  return secondOfDay(moment) - (moment.timezone ?? 0) * 60;
}

function wholeSecondsBetween(a: Moment, b: Moment): bigint {
  return (
    BigInt(dayNumber(a) - dayNumber(b)) * BigInt(SECONDS_PER_DAY) +
    BigInt(utcSecondOfDay(a) - utcSecondOfDay(b))
  );
}

export function compareMoments(a: Moment, b: Moment): number {
  const seconds = (dayNumber(a) - dayNumber(b)) * SECONDS_PER_DAY + utcSecondOfDay(a) - utcSecondOfDay(b);
  if (seconds !== 0) return Math.sign(seconds);
  return a.fraction === b.fraction ? 0 : a.fraction < b.fraction ? -1 : 1;
}

/** The same text for moments that are the same instant. */
export function instantKey(moment: Moment): string {
  return `${wholeSecondsBetween(moment, REFERENCE_MOMENT)}.${moment.fraction}`;
}

function fractionOf(moment: Moment): Big {
  return new Big(`0.${moment.fraction}0`);
}

export function secondsOf(moment: Moment): Big {
  return fractionOf(moment).plus(moment.second);
}

/** `a` minus `b`. */
export function secondsBetween(a: Moment, b: Moment): Big {
  return decimalOf(wholeSecondsBetween(a, b)).plus(fractionOf(a)).minus(fractionOf(b));
}

export function addSeconds(moment: Moment, seconds: Big): Moment {
  const { quotient, remainder } = divideWhole(
    fractionOf(moment).plus(secondOfDay(moment)).plus(seconds),
    DAY,
  );
  const borrows = remainder.lt(0);
  const time = borrows ? remainder.plus(DAY) : remainder;
  const whole = Math.abs(roundDecimal(time, 0, "truncate").toNumber());
  return {
    ...dateOfDayNumber(dayNumber(moment) + Number(quotient) - (borrows ? 1 : 0)),
    hour: Math.floor(whole / 3600),
    minute: Math.floor(whole / 60) % 60,
    second: whole % 60,
    fraction: decimalText(time.minus(whole)).slice(2),
    timezone: moment.timezone,
  };
}

/** The same instant in another time zone; when either zone is missing, the same clock reading. */
export function inTimezone(moment: Moment, timezone: number | undefined): Moment {
  if (timezone === undefined || moment.timezone === undefined) return { ...moment, timezone };
  return { ...addSeconds(moment, new Big((timezone - moment.timezone) * 60)), timezone };
}

/** The instant that `Date.now()` gave, in UTC. */
export function dateTimeAt(epochMilliseconds: number): AtomicOf<"dateTime"> {
  const epoch = { ...REFERENCE_MOMENT, year: 1970, timezone: 0 };
  return makeAtomic("dateTime", addSeconds(epoch, new Big(epochMilliseconds).times("0.001")));
}
