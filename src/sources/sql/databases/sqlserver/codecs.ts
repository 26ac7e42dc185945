import { XS } from "../../../../xsd/builtin-types.js";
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

/**
 * A result that needs more than 38 digits loses places without an error. With at most 18 places, there is room for
 * the 10 digits that the server gives to an integer literal.
 */
export const MAX_DIGITS = { total: 38, fraction: 18 };
export const BOUND_DIGITS: Digits = { whole: 20, fraction: 10 };

export const TEXT = textCodec("NVARCHAR(MAX)", true);

/** Any double that is nearer to 0 is refused. */
const LEAST_FLOAT = 2.2250738585072014e-308;
const DOUBLE = doubleCodec("FLOAT", false);

const FLOAT: Codec = {
  ...DOUBLE,
  encode(text, rounding, type) {
    const written = DOUBLE.encode(text, rounding, type);
    const value = Number(written);
    if (value === 0 || Math.abs(value) >= LEAST_FLOAT) return written;
    if (rounding === "exact") return null;
    return (rounding === "ceiling") === value > 0 ? String(Math.sign(value) * LEAST_FLOAT) : "0";
  },
};

const DAYS = { ...CALENDAR, first: { year: 1753, month: 1, day: 1 } };
const MILLISECONDS = instantCodec("DATETIME", 3, DAYS);
const HUNDREDTHS = instantCodec("DATETIME", 2, DAYS);
/** By a millisecond's last digit, that of the tick before it and after it. A tick is shown as 0, 3 or 7. */
const TICKS = { floor: "0003333777", ceiling: "03337777" };

/** `datetime` counts in 1/300 s. The server would round a parameter to the nearest tick, whatever the comparison. */
export const DATETIME: Codec = {
  ...MILLISECONDS,
  encode(text, rounding, type) {
    // With a space in place of the T, the session's language says which number is the month.
    const written = MILLISECONDS.encode(text, rounding, type)?.replace(" ", "T");
    if (written === undefined) return null;
    if (/[037]$/.test(written)) return written;
    if (rounding === "exact") return null;
    const tick = TICKS[rounding][Number(written.at(-1))];
    if (tick !== undefined) return written.slice(0, -1) + tick;
    // The next tick starts a hundredth of a second, unless the calendar ends first.
    return HUNDREDTHS.encode(written, rounding, XS.dateTime)?.replace(" ", "T") ?? null;
  },
};

const CODECS: Readonly<Record<Form, Codec>> = {
  integer: integerCodec("BIGINT", 64),
  decimal: fixedPoint(BOUND_DIGITS),
  float: FLOAT,
  double: FLOAT,
  boolean: booleanCodec("INT"),
  text: TEXT,
  date: instantCodec("DATE", "day", CALENDAR),
  dateTime: instantCodec("DATETIME2(7)", 7, CALENDAR),
  time: timeCodec("TIME(7)", 7),
  duration: TEXT,
  binary: binaryCodec("VARBINARY(MAX)", AS_BYTES),
};

export function sqlServerCodec(form: Form, digits?: Digits): Codec {
  return form === "decimal" && digits ? fixedPoint(digits) : CODECS[form];
}
