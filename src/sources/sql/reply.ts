import { UnfitValue } from "../../common/unfit-value.js";
import type { Cell } from "../../plan/row.js";
import type { Statement } from "../../plan/statement.js";
import type { KeyRows, PartRows, SourceRow } from "../source.js";
import type { OutputDecoder, PrintedStatement } from "./print/print-statement.js";

/** Decodes the rows that a database gave for so many keys, and gives each key its own. */
export function readReply(
  rows: SourceRow[],
  keyCount: number,
  { dependents = [] }: Statement,
  { decoders }: PrintedStatement,
): KeyRows[] {
  if (dependents.length === 0) {
    decode(rows, decoders[0]);
    return keyCount === 1 ? [rows] : byKey(rows, keyCount);
  }
  const count = decoders.length;
  const selects = decoders.map((): SourceRow[] => []);
  // See `printTogether` for the number at the end of each row.
  forEachRun(rows, (number, run) => {
    for (const row of run) selects[number % count]?.push(row);
  });
  const parts = selects.map((own, index): PartRows => {
    decode(own, decoders[index]);
    const parents = selects[dependents[index - 1]?.parent ?? -1]?.length ?? keyCount;
    return { rows: own, byParent: byKey(own, parents, count) };
  });
  return (parts[0]?.byParent ?? []).map((own) => (own.length > 0 ? Object.assign(own, { parts }) : own));
}

/** A value that its type cannot hold leaves its error in the cell, and so fails only what reads it. */
function decode(rows: readonly Cell[][], decoders: readonly OutputDecoder[] = []): void {
  for (const decoder of decoders) {
    const { index } = decoder;
    for (const row of rows) {
      const text = row[index];
      try {
        if (typeof text === "string") row[index] = decoder.decode(text);
      } catch (error) {
        if (!(error instanceof UnfitValue)) throw error;
        row[index] = error;
      }
    }
  }
}

const NO_ROWS: readonly SourceRow[] = Object.freeze([]);

/** Groups a batch's rows by their last cell, which is `scale` times the number of the key that they are for, from 1. */
function byKey(rows: readonly SourceRow[], count: number, scale = 1): SourceRow[][] {
  const groups = new Array<readonly SourceRow[]>(count).fill(NO_ROWS) as SourceRow[][];
  forEachRun(rows, (number, run) => {
    const index = Math.floor(number / scale) - 1;
    const earlier = groups[index];
    if (earlier === NO_ROWS) groups[index] = run;
    else for (const row of run) earlier?.push(row);
  });
  return groups;
}

/** The rows of a key mostly come together, and an array that is cut to size is smaller than one that has grown. */
function forEachRun(rows: readonly SourceRow[], visit: (number: number, run: SourceRow[]) => void): void {
  for (let start = 0, end = 0; start < rows.length; start = end) {
    const number = rows[start]?.at(-1);
    while (end < rows.length && rows[end]?.at(-1) === number) end++;
    visit(Number(number), rows.slice(start, end));
  }
}
