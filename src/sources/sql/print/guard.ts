import type { Printer } from "./scope.js";

/**
 * The value, unless `odd` holds for a row: then the statement overflows, which ends the speculation. SQL has
 * no plainer way to raise an error in an expression. `odd` may be null only where the value is.
 */
export function guard(value: string, odd: string, printer: Printer): string {
  printer.guesses = true;
  return `CASE WHEN EXP(1000 * ${printer.dialect.indicator(odd)}) > 0 THEN ${value} END`;
}
