import Big from "big.js";
import type { SimpleType } from "../../../xsd/schema.js";
import { parseBase64, hexText } from "../../../xsd/values/binary.js";
import { roundDecimal } from "../../../xsd/values/decimal.js";
import { parseFloating } from "../../../xsd/values/floating.js";

/** What to write for a value that the SQL type lacks: nothing, the next below it, or the next above it. */
export type Rounding = "exact" | "floor" | "ceiling";

/** Writes bound values in one SQL type, so that the database need not convert the column instead. */
export interface Codec {
  readonly sqlType: string;
  /**
   * From canonical text of `type`, gives the equal value, the greatest that is no greater, or the least that
   * is no less. Gives null where the SQL type has no such value.
   */
  encode(text: string, rounding: Rounding, type: SimpleType): string | null;
}

/** A rare value does not suit the usual SQL of a statement, so it is printed again in its general variant. */
export class Misfit extends Error {}

/** Moves a value into a range, if `rounding` allows a move that way. */
export function clamp<T extends bigint | number>(value: T, min: T, max: T, rounding: Rounding): T | null {
  if (value < min) return rounding === "ceiling" ? min : null;
  if (value > max) return rounding === "floor" ? max : null;
  return value;
}

/** The value as a whole count of `10 ** -places`. */
export function toUnits(value: Big, places: number, rounding: Rounding): bigint | null {
  const rounded = roundDecimal(value, places, rounding === "exact" ? "floor" : rounding);
  return rounding === "exact" && !rounded.eq(value) ? null : BigInt(rounded.times(`1e${places}`).toFixed());
}

const SMALL_INTEGER = /^-?\d{1,15}$/;

export function integerCodec(sqlType: string, bits: number): Codec {
  const limit = 1n << BigInt(bits - 1);
  const safe = Number(limit);
  return {
    sqlType,
    encode(text, rounding) {
      if (SMALL_INTEGER.test(text) && Math.abs(Number(text)) < safe) return text;
      const units = toUnits(new Big(text), 0, rounding);
      return (units === null ? null : clamp(units, -limit, limit - 1n, rounding))?.toString() ?? null;
    },
  };
}

export function decimalCodec(sqlType: string, whole: number, fraction: number): Codec {
  const fits = new RegExp(String.raw`^-?\d{1,${whole}}(?:\.\d{0,${fraction}})?$`);
  return {
    sqlType,
    encode(text, rounding) {
      if (fits.test(text)) return text;
      const max = 10n ** BigInt(whole + fraction) - 1n;
      const units = toUnits(new Big(text), fraction, rounding);
      const fitted = units === null ? null : clamp(units, -max, max, rounding);
      return fitted === null ? null : new Big(`${fitted}e-${fraction}`).toFixed();
    },
  };
}

export function numberOf(text: string, type: SimpleType): number {
  const value = parseFloating(text) ?? NaN;
  return type.primitive === "float" ? Math.fround(value) : value;
}

export function doubleCodec(sqlType: string, hasSpecialValues: boolean): Codec {
  return {
    sqlType,
    encode(text, rounding, type) {
      const value = numberOf(text, type);
      if (hasSpecialValues) return Object.is(value, -0) ? "-0" : String(value);
      if (Number.isNaN(value)) return null;
      return clamp(value, -Number.MAX_VALUE, Number.MAX_VALUE, rounding)?.toString() ?? null;
    },
  };
}

/** Writes doubles for a column of exact numbers. `slack` moves the end of a range outwards by that share of itself. */
export function doubleAsExact(exact: Codec, slack: number): Codec {
  return {
    sqlType: exact.sqlType,
    encode(text, rounding, type) {
      const value = numberOf(text, type);
      if (Number.isNaN(value)) return null;
      const margin = Number.isFinite(value) ? Math.abs(value) * slack : 0;
      const bound = rounding === "floor" ? value + margin : value - margin;
      const digits = Number.isFinite(bound) ? String(bound) : `${Math.sign(bound)}e309`;
      return exact.encode(new Big(digits).toFixed(), rounding, type);
    },
  };
}

/** Throws `Misfit` for a value that fails the test. */
export function onlyIf(isUsual: (text: string) => boolean, codec: Codec): Codec {
  return {
    sqlType: codec.sqlType,
    encode(text, rounding, type) {
      if (!isUsual(text)) throw new Misfit();
      return codec.encode(text, rounding, type);
    },
  };
}

/** For a column of another type that is read as text. An integer is never printed as `007`, so that equals none. */
export function printedAs(pattern: RegExp, codec: Codec): Codec {
  return {
    sqlType: codec.sqlType,
    encode(text, rounding, type) {
      if (pattern.test(text)) return codec.encode(text, rounding, type);
      if (rounding === "exact") return null;
      throw new Misfit();
    },
  };
}

const LONE_SURROGATE = /\p{Surrogate}/u;

export function textCodec(sqlType: string, holdsNul: boolean): Codec {
  return {
    sqlType,
    encode(text, rounding) {
      if (rounding === "exact" && LONE_SURROGATE.test(text)) return null;
      const end = holdsNul ? -1 : text.indexOf("\0");
      if (end < 0) return text;
      return rounding === "exact" ? null : text.slice(0, end) + (rounding === "ceiling" ? "\x01" : "");
    },
  };
}

export function booleanCodec(sqlType: string): Codec {
  return { sqlType, encode: (text) => (text === "true" ? "1" : "0") };
}

export function binaryCodec(sqlType: string, prefix: string): Codec {
  return {
    sqlType,
    encode: (text, _, { primitive }) =>
      prefix + (primitive === "base64Binary" ? hexText(parseBase64(text) ?? new Uint8Array()) : text),
  };
}
