import Big from "big.js";
import { SpeculationFailed } from "../../../../plan/statement.js";
import { roundDecimal } from "../../../../xsd/values/decimal.js";
import type { Form } from "../../print/scalar.js";
import { binaryCodec, booleanCodec, doubleCodec, textCodec, type Codec } from "../../values/codec.js";
import { durationCodec, instantCodec, timeCodec } from "../../values/temporal-codecs.js";
import { AS_BYTES } from "../jdbc/profile.js";
import type { CharacterSet } from "./character-sets.js";

export const DAY_FORMAT = "SYYYY-MM-DD";
const SECOND_FORMAT = `${DAY_FORMAT} HH24:MI:SS`;
export const TIMESTAMP_FORMAT = `${SECOND_FORMAT}.FF9`;

/** A cast would cut a long text without an error, and read a date by the session's format. */
const CONVERSIONS: Readonly<Record<string, (text: string) => string>> = {
  VARCHAR2: (text) => `TO_CHAR(${text})`,
  // Bytes are bound as such, but a null has no type.
  RAW: (bytes) => `HEXTORAW(RAWTOHEX(${bytes}))`,
  DAY: (text) => `TO_DATE(${text}, '${DAY_FORMAT}')`,
  DATE: (text) => `TO_DATE(${text}, '${SECOND_FORMAT}')`,
  TIMESTAMP: (text) => `TO_TIMESTAMP(${text}, '${TIMESTAMP_FORMAT}')`,
};

export function typed(text: string, sqlType: string): string {
  return CONVERSIONS[sqlType]?.(text) ?? `CAST(${text} AS ${sqlType})`;
}

export const NAN = typed("'NaN'", "BINARY_DOUBLE");

const SHORT_NUMBER = /^-?[\d.]{1,38}$/;
const MAX_NUMBER = new Big(`${"9".repeat(40)}e86`);
const MAX_PLACES = 130;

/** A `NUMBER` is 20 digits of base 100, so it has 39 or 40 decimal ones. It rounds any more without an error. */
export const NUMBER: Codec = {
  sqlType: "NUMBER",
  encode(text, rounding) {
    if (SHORT_NUMBER.test(text)) return text;
    const value = new Big(text);
    if (value.gt(MAX_NUMBER)) return rounding === "floor" ? MAX_NUMBER.toFixed() : null;
    if (value.lt(MAX_NUMBER.neg())) return rounding === "ceiling" ? MAX_NUMBER.neg().toFixed() : null;
    const places = Math.min(38 - 2 * Math.floor(value.e / 2), MAX_PLACES);
    const rounded = roundDecimal(value, places, rounding === "exact" ? "floor" : rounding);
    return rounding === "exact" && !rounded.eq(value) ? null : rounded.toFixed();
  },
};

const CALENDAR = { first: { year: -4712, month: 1, day: 1 }, last: { year: 9999, month: 12, day: 31 } };

function moments(sqlType: string, step: "day" | number): Codec {
  const { encode } = instantCodec(sqlType, step, CALENDAR);
  return { sqlType, encode: (...args) => encode(...args)?.replace(/(.*) BC$/, "-$1") ?? null };
}

/** For a `DATE`, which has whole seconds. Compared with a timestamp it is converted, and its index goes unused. */
export const SECONDS = moments("DATE", 0);

const BYTES = binaryCodec("RAW", AS_BYTES);
const TEXT = textCodec("VARCHAR2", true);

const CODECS: Readonly<Record<Exclude<Form, "text">, Codec>> = {
  integer: NUMBER,
  decimal: NUMBER,
  float: doubleCodec("BINARY_DOUBLE", true),
  double: doubleCodec("BINARY_DOUBLE", true),
  boolean: booleanCodec("NUMBER"),
  date: moments("DAY", "day"),
  dateTime: moments("TIMESTAMP", 9),
  // Oracle has no type for these.
  time: timeCodec("VARCHAR2"),
  duration: durationCodec("VARCHAR2", Number.MAX_SAFE_INTEGER, BigInt(Number.MAX_SAFE_INTEGER)),
  // No bytes at all are null.
  binary: { ...BYTES, encode: (text, ...rest) => (text === "" ? null : BYTES.encode(text, ...rest)) },
};

/** For a text that may be given back, or meet an `NVARCHAR2`: it must arrive as it is. */
function wholeText(characters: CharacterSet): Codec {
  return {
    ...TEXT,
    encode(text, rounding, type) {
      if (characters.holds(text)) return TEXT.encode(text, rounding, type);
      throw new SpeculationFailed("The database's character set may lack a character of a bound text.");
    },
  };
}

/** For a column of at most `bytes` in the database's character set. It equals no text that it cannot hold. */
export function columnText(characters: CharacterSet, bytes: number): Codec {
  const { encode } = wholeText(characters);
  return {
    ...TEXT,
    encode: (text, rounding, type) =>
      rounding === "exact" && (text.length > bytes || characters.holds(text) === false)
        ? null
        : encode(text, rounding, type),
  };
}

export function codecsFor(characters: CharacterSet): (form: Form) => Codec {
  const text = wholeText(characters);
  return (form) => (form === "text" ? text : CODECS[form]);
}
