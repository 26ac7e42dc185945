import type { Printer } from "./scope.js";

/**
 * 1, unless `odd` holds for a row: then the statement overflows, which ends the speculation. SQL has no plainer
 * way to raise an error in an expression.
 */
export function overflowIf(odd: string, printer: Printer): string {
  printer.guesses = true;
  return `EXP(1000 * ${printer.dialect.indicator(odd)})`;
}

/** The value, unless `odd` ends the speculation. `odd` may be null only where the value is. */
export function guard(value: string, odd: string, printer: Printer): string {
  return `CASE WHEN ${overflowIf(odd, printer)} > 0 THEN ${value} END`;
}
