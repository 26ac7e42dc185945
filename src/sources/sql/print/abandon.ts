import type { Printer } from "./scope.js";

/**
 * A positive number, unless the condition holds for a row. Then the statement overflows, and the engine runs a
 * plan that does the work in memory. SQL has no plainer way to raise an error in an expression.
 */
export function abandonIf(condition: string, printer: Printer): string {
  const { dialect } = printer;
  printer.guesses = true;
  return dialect.overflow(dialect.indicator(condition));
}

/** The value, which SQL gets wrong where `isWrong` holds. That may be unknown only where the value is null. */
export function valueOrAbandon(value: string, isWrong: string, printer: Printer): string {
  return `CASE WHEN ${abandonIf(isWrong, printer)} > 0 THEN ${value} END`;
}
