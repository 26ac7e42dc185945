import type { Diagnostic } from "../../common/diagnostic.js";
import { formatLocation } from "../../common/location.js";
import { compareCodePoints } from "../../xsd/compare.js";

/** By position, each once: a schema's problems reach every service that imports it. */
export function sortDiagnostics(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const distinct = new Map(diagnostics.map((entry) => [`${formatLocation(entry)} ${entry.message}`, entry]));
  return [...distinct.values()].sort(
    (a, b) => compareCodePoints(a.file, b.file) || a.line - b.line || a.column - b.column,
  );
}
