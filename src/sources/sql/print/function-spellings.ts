import type { Scalar } from "./scalar.js";

/**
 * What only some databases compute exactly. A dialect without them declines `dateArithmetic` and `textRewriting`.
 * Strings are SQL.
 */
export interface FunctionSpellings {
  /** A date or dateTime of the same form. The units are whole microseconds or months, and at most 10,000 years. */
  shift(point: Scalar, units: Scalar, unit: "seconds" | "months"): string;
  /** A condition on the result of `shift`, where the database leaves its calendar without an error. */
  isOffCalendar?(shifted: string): string;
  /** `a` minus `b`, as an exact number. */
  secondsBetween(a: string, b: string): string;
  /** With their fraction. */
  secondsOf(time: string): string;
  /** Replaces every match of a pattern from `translateRegex` by a text without `\` or `$`. */
  replaceAll(text: string, pattern: string, replacement: string): string;
  /** As `fn:translate`. Without it, characters are replaced one after another. */
  translate?(text: string, from: string, to: string): string;
}
