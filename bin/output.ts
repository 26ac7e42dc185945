import { DataspaceError } from "../src/common/errors.js";
import { InvalidDataspaceError } from "../src/dataspace/load/invalid-dataspace-error.js";
import { describeCause, failureCause } from "../src/sources/failure-cause.js";
import { formatDiagnostic } from "./format-diagnostic.js";

/** Writes one line to standard error. It may quote what the user typed, so passwords in URLs are masked. */
export function printLine(message: string): void {
  const masked = message
    .replace(/(:\/\/?[^\s:/]*:)\S*@/g, "$1***@")
    .replace(/([?&;](?:password|pwd)=)[^\s&;'"]*/gi, "$1***");
  process.stderr.write(`${masked.trim().replace(/\s*\n\s*/g, " ")}\n`);
}

export function printResult(lines: readonly string[]): void {
  process.stdout.write(lines.map((line) => `${line}\n`).join(""));
}

export function printFailure(error: unknown): void {
  process.exitCode = 1;
  if (error instanceof InvalidDataspaceError) {
    for (const diagnostic of error.diagnostics) printLine(formatDiagnostic(diagnostic));
    if (error.canSkip) printLine("Run `dataspace check` for details, or pass --skip-broken to use the rest.");
  } else if (error instanceof DataspaceError) {
    printLine(`error: ${error.describe()} [${error.code}]`);
    const cause = failureCause(error, { showsValues: true });
    if (cause && !error.message.includes(cause.reason)) printLine(describeCause(cause));
  } else {
    printLine(`error: ${error instanceof Error ? error.message : String(error)}`);
  }
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

export const MAX_LISTED = 10;

export function someOf(names: readonly string[]): string {
  return names.slice(0, MAX_LISTED).join(", ") + (names.length > MAX_LISTED ? ", …" : "");
}

/** A server's text must not steer the terminal, and a difference in characters that have no shape must show. */
export function visible(line: string): string {
  return line.replace(
    /(?! )[\p{Cc}\p{Cf}\p{Z}]/gu,
    (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`,
  );
}
