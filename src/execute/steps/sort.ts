import { DataspaceError } from "../../common/errors.js";
import type { OrderKey, Term } from "../../plan/algebra/nodes.js";
import type { RowStep } from "../../plan/level.js";
import type { Atomic } from "../../xsd/atomic.js";
import { compareSortKeys } from "../memory/atomics.js";
import { compileSortKey, compileTerm } from "../memory/compile.js";
import type { RowReader, RunStep } from "../runtime.js";

/** The sort step orders each parent's rows. Ties keep their order, and a missing key counts as the least. */
export function compileSort(keys: readonly OrderKey[]): RunStep {
  const readers = keys.map(({ term }) => compileSortKey(term));
  const checked = keys.map(({ term }) => term.kind === "atomized" && term.mode === "sortKey");
  const signs = keys.map(({ descending }) => (descending ? -1 : 1));
  return (batch, runtime) =>
    batch.map((rows) => {
      const keyed = rows.map((row) => ({ row, values: readers.map((read) => read(row, runtime)) }));
      keyed.sort((a, b) => {
        for (const [index, sign] of signs.entries()) {
          const [x, y] = [a.values[index], b.values[index]];
          const order =
            x === undefined || y === undefined
              ? Number(x !== undefined) - Number(y !== undefined)
              : compareKeys(x, y, checked[index] ?? false);
          if (order !== 0) return sign * order;
        }
        return 0;
      });
      return keyed.map(({ row }) => row);
    });
}

/** A number is the rank of an unfit value. */
function compareKeys(x: Atomic | number, y: Atomic | number, checked: boolean): number {
  if (typeof x === "object" && typeof y === "object") return compareSortKeys(x, y, checked);
  const [a, b] = [typeof x === "number" ? x : 0, typeof y === "number" ? y : 0];
  return Number(a > b) - Number(a < b);
}

/** Reads an offset, a limit or a page size. Without a term it gives `absent`. */
export function compileCount(term: Term | undefined, absent: number): RowReader<number> {
  if (!term) return () => absent;
  const read = compileTerm(term);
  return (row, runtime) => {
    const text = read(row, runtime);
    if (text === null)
      throw new DataspaceError("XPTY0004", "Expected a number of items, but got an empty sequence.");
    return Number(text);
  };
}

/** The slice step keeps at most `limit` of each parent's rows, after skipping `offset` of them. */
export function compileSlice({ offset, limit }: RowStep & { kind: "slice" }): RunStep {
  const [readOffset, readLimit] = [compileCount(offset, 0), compileCount(limit, Infinity)];
  return (batch, runtime) =>
    batch.map((rows) => {
      if (!rows[0]) return rows;
      const start = readOffset(rows[0], runtime);
      return rows.slice(start, start + readLimit(rows[0], runtime));
    });
}
