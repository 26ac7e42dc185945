import { isList } from "../../plan/algebra/walk.js";
import type { QueryStep } from "../../plan/level.js";
import type { Row } from "../../plan/row.js";
import type { BindValue } from "../../plan/statement.js";
import type { SourceRow } from "../../sources/source.js";
import { compileList } from "../memory/conditions.js";
import { compileTerm } from "../memory/terms.js";
import type { Batch, Reader, RunStep, Runtime } from "../runtime.js";
import { allRows, extendRows } from "./extend.js";
import { keepRows } from "./filter.js";
import { readFolded } from "./fold.js";

export function compileQuery(
  { statement, binds, slots, fold }: QueryStep,
  keep: Reader<boolean> | undefined,
): RunStep {
  const readKey = compileKey(binds);
  const readFoldKey = fold && compileKey(fold.binds);
  const extended = (row: Row, cells: SourceRow): Row => {
    const copy = row.slice();
    for (let column = 0; column < slots.length; column++) copy[slots[column] ?? 0] = cells[column];
    return copy;
  };
  function* candidates(row: Row, found: readonly SourceRow[] = []): Iterable<Row> {
    for (const cells of found) yield extended(row, cells);
  }
  const join = (batch: Batch, found: readonly SourceRow[][], runtime: Runtime): ReturnType<RunStep> => {
    // A join in memory tries the same rows for each parent, and keeps few of them.
    for (const rows of keep ? new Set(found) : found) runtime.run.countRows(rows.length);
    if (keep) return keepRows(batch, runtime, (row, index) => candidates(row, found[index]), keep);
    return extendRows(batch, runtime, (row, index, into) => {
      for (const cells of found[index] ?? []) into.push(extended(row, cells));
    });
  };
  const read = (parents: readonly Row[], runtime: Runtime): Promise<SourceRow[][]> =>
    runtime.run.session.read(
      statement,
      parents.map((row) => readKey(row, runtime)),
      runtime.run,
    );
  return (batch, runtime) => {
    const parents = allRows(batch);
    if (parents.length === 0) return batch;
    const prefetched = runtime.prefetched?.get(statement);
    if (prefetched) return join(batch, [prefetched], runtime);
    const reading = readFoldKey
      ? readFolded(fold, readFoldKey([], runtime), runtime).then((found) => found ?? read(parents, runtime))
      : read(parents, runtime);
    return reading.then((found) => join(batch, found, runtime));
  };
}

function compileKey(binds: QueryStep["binds"]): Reader<BindValue[]> {
  const readers = binds.map((bind): Reader<BindValue> =>
    isList(bind) ? compileList(bind) : compileTerm(bind),
  );
  return (row, runtime) => readers.map((read) => read(row, runtime));
}
