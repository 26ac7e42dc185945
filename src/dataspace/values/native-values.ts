import type { SimpleType } from "../../xsd/schema.js";
import { roundDecimal } from "../../xsd/values/decimal.js";
import { momentText, parseMoment } from "../../xsd/values/moment-text.js";
import { addSeconds, secondsOf } from "../../xsd/values/moment.js";

/** A column or a parameter. `nativeType` is the type that its pragma says it had in the original database. */
export interface NativelyTyped {
  readonly type: SimpleType;
  readonly nativeType?: string | undefined;
}

/** Oracle names a timestamp's type with its precision, in capitals. */
const ORACLE_TIMESTAMP = /^TIMESTAMP ?\((\d)\)/;

/**
 * The value as the original type kept it, which old clients count on. Only Oracle's DATE is declared a dateTime:
 * it drops the fraction of a second, whereas TIMESTAMP(n) rounds it.
 */
export function asNativeValue(text: string, { type, nativeType = "" }: NativelyTyped): string {
  if (type.primitive !== "dateTime") return text;
  if (nativeType.toUpperCase() === "DATE") return text.replace(/\.\d+/, "");
  const places = ORACLE_TIMESTAMP.exec(nativeType)?.[1];
  const moment = places === undefined ? undefined : parseMoment(text, "dateTime");
  if (!moment) return text;
  const seconds = secondsOf(moment);
  const rounded = roundDecimal(seconds, Number(places), "half-up");
  return momentText(addSeconds(moment, rounded.minus(seconds)), "dateTime");
}
