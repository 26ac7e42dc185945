import type { Row } from "../../plan/row.js";
import type { Batch, Runtime } from "../runtime.js";

/** The rows of all parents in one list. `Array.prototype.flat` is several times slower. */
export function allRows(batch: Batch): Row[] {
  if (batch.length === 1 && batch[0]) return batch[0];
  const all: Row[] = [];
  for (const rows of batch) for (const row of rows) all.push(row);
  return all;
}

/** How many rows a step gave, for `timed`. */
export function rowsGiven(_input: unknown, batch: Batch): number {
  return batch.reduce((count, rows) => count + rows.length, 0);
}

/**
 * Replaces each row by the rows that `extend` pushes for it: none, one or many, usually copies with more cells set. A
 * customer with two orders becomes two rows. `index` is the row's place in `allRows(batch)`.
 */
export function extendRows(
  batch: Batch,
  runtime: Runtime,
  extend: (row: Row, index: number, into: Row[]) => void,
): Batch {
  let index = 0;
  let total = 0;
  return batch.map((rows) => {
    const extended: Row[] = [];
    for (const row of rows) {
      const before = extended.length;
      extend(row, index++, extended);
      total += extended.length - before;
      runtime.run.checkLength(total);
      runtime.run.spend(1 + extended.length - before);
    }
    return extended;
  });
}
