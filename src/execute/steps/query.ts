import { isList } from "../../plan/algebra/walk.js";
import type { QueryStep, RowStep } from "../../plan/level.js";
import type { Row } from "../../plan/row.js";
import type { BindValue } from "../../plan/statement.js";
import type { SourceRow } from "../../sources/source.js";
import { compileCondition, compileList } from "../memory/conditions.js";
import { compileTerm } from "../memory/terms.js";
import type { Batch, Reader, RunStep, Runtime } from "../runtime.js";
import { timed } from "../step-trace.js";
import { allRows, extendRows, rowsGiven } from "./extend.js";
import { keepRows } from "./filter.js";
import { readFolded } from "./fold.js";

/** Parents, and the rows that the source has given for each. */
interface Answered {
  readonly batch: Batch;
  readonly found: readonly SourceRow[][];
}

export function compileQuery(
  { statement, binds, slots, fold }: QueryStep,
  filter: (RowStep & { kind: "filter" }) | undefined,
): RunStep {
  const keep = filter && compileCondition(filter.condition);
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
  const combine = ({ batch, found }: Answered, runtime: Runtime): ReturnType<RunStep> => {
    // A join in memory tries the same rows for each parent, and keeps few of them.
    for (const rows of keep ? new Set(found) : found) runtime.run.countRows(rows.length);
    if (keep) return keepRows(batch, runtime, (row, index) => candidates(row, found[index]), keep);
    return extendRows(batch, runtime, (row, index, into) => {
      for (const cells of found[index] ?? []) into.push(extended(row, cells));
    });
  };
  const join = filter ? timed(filter, combine, rowsGiven) : combine;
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
    if (prefetched) return join({ batch, found: [prefetched] }, runtime);
    const reading = readFoldKey
      ? readFolded(fold, readFoldKey([], runtime), runtime).then((found) => found ?? read(parents, runtime))
      : read(parents, runtime);
    return reading.then((found) => join({ batch, found }, runtime));
  };
}

function compileKey(binds: QueryStep["binds"]): Reader<BindValue[]> {
  const readers = binds.map((bind): Reader<BindValue> =>
    isList(bind) ? compileList(bind) : compileTerm(bind),
  );
  return (row, runtime) => readers.map((read) => read(row, runtime));
}
