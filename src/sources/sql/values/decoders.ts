import Big from "big.js";
import { DataspaceError } from "../../../common/errors.js";
import { atomicText, parseStored } from "../../../xsd/lexical.js";
import type { SimpleType } from "../../../xsd/schema.js";
import { durationText } from "../../../xsd/values/duration.js";
import { floatingText, shortestFloat } from "../../../xsd/values/floating.js";
import type { Scalar } from "../print/scalar.js";
import { withOffset, type Point } from "./local-time.js";

/** From the database's text to canonical text. Gives `undefined` for a value that the type cannot hold. */
export type Decoder = (text: string) => string | null | undefined;

const ZERO = 48;
const POINT = 46;

/** Only for a text that has a point. */
function withoutTrailingZeros(text: string): string {
  let end = text.length;
  while (text.charCodeAt(end - 1) === ZERO) end--;
  return text.slice(0, text.charCodeAt(end - 1) === POINT ? end - 1 : end);
}

function decimal(text: string): string | undefined {
  // NaN and the infinities end in a letter.
  if (text.charCodeAt(text.length - 1) > ZERO + 9) return undefined;
  const short = text.includes(".") ? withoutTrailingZeros(text) : text;
  return short === "-0" ? "0" : short;
}

function wholeNumber(text: string): string | undefined {
  const value = decimal(text);
  return value?.includes(".") ? undefined : value;
}

function floating(single: boolean, mayBeNaN: boolean): Decoder {
  return (text) => {
    const value = Number(text);
    if (Number.isNaN(value) && !mayBeNaN) return undefined;
    return floatingText(single ? shortestFloat(Math.fround(value)) : value);
  };
}

/** Some databases allow a year, month or day of zero. */
const NO_DATE = /^0000-|-00|infinity/;

function instant(zone: string): Decoder {
  return (stored) => {
    if (NO_DATE.test(stored)) return undefined;
    let text = stored.endsWith(" BC") ? `-${stored.slice(0, -3)}` : stored;
    if (text.endsWith("+00")) text = text.slice(0, -3);
    if (text.includes(".")) text = withoutTrailingZeros(text);
    return text.replace(" ", "T") + zone;
  };
}

const TIME_OF_DAY = /^(?:[01]\d|2[0-3]):/;

function time(zone: string): Decoder {
  return (text) =>
    TIME_OF_DAY.test(text) ? (text.includes(".") ? withoutTrailingZeros(text) : text) + zone : undefined;
}

function zoned(decoder: (suffix: string) => Decoder, point: Point, zone: Scalar["zone"]): Decoder {
  const decode = decoder(zone === "utc" ? "Z" : "");
  if (typeof zone !== "object") return decode;
  return (text) => {
    const reading = decode(text);
    return reading && withOffset(reading, point, zone);
  };
}

const INTERVAL = /^P(?:(-?\d+)Y)?(?:(-?\d+)M)?(?:(-?\d+)D)?(?:T(?:(-?\d+)H)?(?:(-?\d+)M)?(?:(-?[\d.]+)S)?)?$/;
const CLOCK = /^(-?)(\d+):(\d+):([\d.]+)$/;

/** Reads intervals, where each part has its own sign (`1 mon -2 days`), and elapsed times (`-838:59:59`). */
function duration({ primitive }: SimpleType): Decoder {
  return (text) => {
    const parts = INTERVAL.exec(text.replace(CLOCK, "PT$1$2H$1$3M$1$4S"));
    if (!parts) return undefined;
    const [, years = 0, extraMonths = 0, days = 0, hours = 0, minutes = 0, rest = 0] = parts;
    const months = Number(years) * 12 + Number(extraMonths);
    const seconds = new Big(days).times(24).plus(hours).times(60).plus(minutes).times(60).plus(rest);
    const sign = seconds.cmp(0);
    if (months * sign < 0) return undefined;
    if (primitive === "dayTimeDuration")
      return months === 0 ? durationText({ months, seconds }, primitive) : undefined;
    if (primitive === "yearMonthDuration")
      return sign === 0 ? durationText({ months, seconds }, primitive) : undefined;
    return durationText({ months, seconds }, "duration");
  };
}

function binary({ primitive }: SimpleType): Decoder {
  return (text) => {
    const digits = text.startsWith("\\x") ? text.slice(2) : text;
    return primitive === "hexBinary" ? digits.toUpperCase() : Buffer.from(digits, "hex").toString("base64");
  };
}

/** For a value of any type that is kept in a column of text. */
function lexical(type: SimpleType): Decoder {
  return (text) => {
    try {
      return text.trim() === "" ? null : atomicText(parseStored(text, type));
    } catch (error) {
      if (error instanceof DataspaceError) return undefined;
      throw error;
    }
  };
}

function withoutPadding(text: string): string {
  let end = text.length;
  while (text[end - 1] === " ") end--;
  return text.slice(0, end);
}

const VERBATIM: ReadonlySet<string> = new Set(["string", "anyURI", "untypedAtomic", "QName", "NOTATION"]);

/** There is none where the database's text is canonical already. */
export function decoderOf({ form, zone, mayBeNaN, isPadded }: Scalar, type: SimpleType): Decoder | undefined {
  switch (form) {
    case "integer":
      return undefined;
    case "decimal":
      return type.primitive === "integer" ? wholeNumber : decimal;
    case "float":
    case "double":
      return floating(type.primitive === "float", mayBeNaN === true);
    case "boolean":
      return (text) => (text === "t" || text === "1" ? "true" : "false");
    case "date":
    case "dateTime":
      return zoned(instant, "dateTime", zone);
    case "time":
      return zoned(time, "time", zone);
    case "duration":
      return duration(type);
    case "binary":
      return binary(type);
    case "text":
      if (!VERBATIM.has(type.primitive)) return lexical(type);
      return isPadded ? withoutPadding : undefined;
  }
}
