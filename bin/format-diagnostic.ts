import type { Diagnostic } from "../src/common/diagnostic.js";
import { formatLocation, type Location } from "../src/common/location.js";

const EXCERPT_WIDTH = 120;

export function formatDiagnostic(diagnostic: Diagnostic): string {
  return `${formatLocation(diagnostic)}: ${diagnostic.severity}: ${diagnostic.message} [${diagnostic.code}]`;
}

/** The line, cut to the part around the column, and a caret below it. */
export function formatExcerpt(text: string, { line, column }: Location): string {
  const from = column > EXCERPT_WIDTH ? column - EXCERPT_WIDTH / 2 : 0;
  const lead = from > 0 ? "…" : "";
  const tail = text.length > from + EXCERPT_WIDTH ? "…" : "";
  const shown = text.slice(from, from + EXCERPT_WIDTH).replace(/[^\P{Cc}\t]/gu, "�");
  const indent = (lead + text.slice(from, column - 1)).replace(/\p{M}/gu, "").replace(/[^\t]/gu, " ");
  const gutter = String(line).padStart(5);
  return `${gutter} | ${lead}${shown}${tail}\n${" ".repeat(gutter.length)} | ${indent}^`;
}
