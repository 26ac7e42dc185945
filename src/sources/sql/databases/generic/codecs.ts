import { SpeculationFailed } from "../../../../plan/statement.js";
import type { Digits, Form } from "../../print/scalar.js";
import {
  binaryCodec,
  booleanCodec,
  doubleCodec,
  integerCodec,
  textCodec,
  type Codec,
} from "../../values/codec.js";
import { instantCodec, timeCodec } from "../../values/temporal-codecs.js";
import { CALENDAR, fixedPoint } from "../jdbc/plain-values.js";
import { AS_BYTES } from "../jdbc/profile.js";

/** DB2 keeps the fewest. */
export const MAX_DIGITS = { total: 31, fraction: 10 };
export const BOUND_DIGITS: Digits = { whole: 21, fraction: 10 };
const MAX_BYTES = 32_672;
const MAX_BYTES_OF_CHARACTER = 4;

export const TEXT = textCodec(`VARCHAR(${MAX_BYTES})`, true);

/** Whether the database takes a precision, as in `TIMESTAMP(9)`. If not, its one type has all the places it keeps. */
export type Precisions = Readonly<Record<"TIMESTAMP" | "TIME", boolean>>;

/** A cast would cut a longer text without an error. */
export const SHORT_TEXT: Codec = {
  ...TEXT,
  encode: (text, ...rest) => (Buffer.byteLength(text) > MAX_BYTES ? null : TEXT.encode(text, ...rest)),
};

/** For a column of up to `size` characters. Each value compares with a longer text as it does with that text's start. */
export function textOfSize(size = Infinity): Codec {
  const room = Math.min((size + 1) * MAX_BYTES_OF_CHARACTER, MAX_BYTES);
  return {
    sqlType: `VARCHAR(${room})`,
    encode(text, rounding, type) {
      const start = text.length > size ? [...text].slice(0, size + 1).join("") : text;
      if (Buffer.byteLength(start) > room)
        throw new SpeculationFailed("A bound text is too long to compare.");
      return TEXT.encode(start, rounding, type);
    },
  };
}

/** Only for equality. The cast fills the text as the column is filled, since `=` may not ignore that. */
export function paddedText(size: number): Codec {
  return {
    sqlType: `CHAR(${size})`,
    encode: (text, ...rest) =>
      text.endsWith(" ") || [...text].length > size ? null : TEXT.encode(text, ...rest),
  };
}

export function clockCodec(type: keyof Precisions, places: number, precisions: Precisions): Codec {
  const sqlType = precisions[type] ? `${type}(${places})` : type;
  const codec = type === "TIME" ? timeCodec(sqlType, places) : instantCodec(sqlType, places, CALENDAR);
  // A type without fractions may refuse even one of zeros.
  return { sqlType, encode: (...args) => codec.encode(...args)?.replace(/\.0+$/, "") ?? null };
}

export type CodecOf = (form: Form, digits?: Digits) => Codec;

export function genericCodecs(precisions: Precisions): CodecOf {
  const codecs: Readonly<Record<Form, Codec>> = {
    integer: integerCodec("BIGINT", 64),
    decimal: fixedPoint(BOUND_DIGITS),
    float: doubleCodec("REAL", true),
    double: doubleCodec("DOUBLE PRECISION", true),
    boolean: booleanCodec("INTEGER"),
    text: TEXT,
    date: instantCodec("DATE", "day", CALENDAR),
    dateTime: clockCodec("TIMESTAMP", precisions.TIMESTAMP ? 9 : 6, precisions),
    time: clockCodec("TIME", precisions.TIME ? 9 : 0, precisions),
    duration: TEXT,
    binary: binaryCodec(`VARBINARY(${MAX_BYTES})`, AS_BYTES),
  };
  return (form, digits) => (form === "decimal" && digits ? fixedPoint(digits) : codecs[form]);
}
