import type Big from "big.js";
import { DataspaceError } from "../../common/errors.js";
import type { Duration, DurationPrimitive } from "../atomic.js";
import { SECONDS_PER_DAY } from "./calendar.js";
import { decimalOf, decimalText, isZero, truncateDecimal, ZERO } from "./decimal.js";

const DURATION =
  /^(-)?P(?!$)(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?!$)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?$/;
const MAX_SECONDS = decimalOf(2n ** 63n).times(SECONDS_PER_DAY);

export function makeDuration(months: number, seconds: Big): Duration {
  if (!Number.isSafeInteger(months) || seconds.abs().gte(MAX_SECONDS)) {
    throw new DataspaceError("FODT0002", "The duration is too long to represent.");
  }
  return { months: months === 0 ? 0 : months, seconds };
}

function negateDuration({ months, seconds }: Duration): Duration {
  return makeDuration(-months, seconds.neg());
}

export function parseDuration(text: string, primitive: DurationPrimitive): Duration | undefined {
  const match = DURATION.exec(text);
  if (!match) return undefined;
  const [, sign, years, months, days, hours, minutes, seconds] = match;
  if (primitive === "dayTimeDuration" && (years ?? months)) return undefined;
  if (primitive === "yearMonthDuration" && (days ?? hours ?? minutes ?? seconds)) return undefined;
  const wholeMinutes = (BigInt(days ?? 0) * 24n + BigInt(hours ?? 0)) * 60n + BigInt(minutes ?? 0);
  const duration = makeDuration(
    Number(years ?? 0) * 12 + Number(months ?? 0),
    decimalOf(wholeMinutes * 60n).plus(seconds ?? ZERO),
  );
  return sign ? negateDuration(duration) : duration;
}

export interface DurationParts {
  readonly years: bigint;
  readonly months: bigint;
  readonly days: bigint;
  readonly hours: bigint;
  readonly minutes: bigint;
  readonly seconds: Big;
}

/** Every part has the sign of the duration. */
export function durationParts({ months, seconds }: Duration): DurationParts {
  const minutes = truncateDecimal(seconds) / 60n;
  return {
    years: BigInt(months) / 12n,
    months: BigInt(months) % 12n,
    days: minutes / 1440n,
    hours: (minutes / 60n) % 24n,
    minutes: minutes % 60n,
    seconds: seconds.minus(decimalOf(minutes * 60n)),
  };
}

export function durationText(duration: Duration, primitive: DurationPrimitive): string {
  if (duration.months < 0 || duration.seconds.lt(ZERO))
    return `-${durationText(negateDuration(duration), primitive)}`;
  const { years, months, days, hours, minutes, seconds } = durationParts(duration);
  const part = (count: bigint, unit: string): string => (count === 0n ? "" : `${count}${unit}`);
  const date = part(years, "Y") + part(months, "M") + part(days, "D");
  const time = part(hours, "H") + part(minutes, "M") + (isZero(seconds) ? "" : `${decimalText(seconds)}S`);
  if (time !== "") return `P${date}T${time}`;
  if (date !== "") return `P${date}`;
  return primitive === "yearMonthDuration" ? "P0M" : "PT0S";
}
