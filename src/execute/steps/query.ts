import { DataspaceError } from "../../common/errors.js";
import { isList } from "../../plan/algebra/walk.js";
import type { QueryStep, RowStep } from "../../plan/level.js";
import type { Row } from "../../plan/row.js";
import { SpeculationFailed, type BindValue } from "../../plan/statement.js";
import type { SourceRow } from "../../sources/source.js";
import { compileList } from "../memory/comparisons.js";
import { compileTerm } from "../memory/compile.js";
import type { Batch, RowReader, RunStep, Runtime } from "../runtime.js";
import { allRows, extendRows, rowsGiven } from "./extend.js";
import { compileFilterTest, keepRows } from "./filter.js";
import { readFolded } from "./fold.js";
import { timed } from "./timed.js";

/** Parents, and the rows that the source has given for each. */
interface Answered {
  readonly batch: Batch;
  readonly found: readonly SourceRow[][];
}

export function compileQuery(
  { statement, binds, slots, fold, outrunsGuards }: QueryStep,
  filter: (RowStep & { kind: "filter" }) | undefined,
): RunStep {
  const keep = filter && compileFilterTest(filter);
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
  const find = (parents: readonly Row[], runtime: Runtime): Promise<SourceRow[][]> =>
    readFoldKey
      ? readFolded(fold, readFoldKey([], runtime), runtime).then((found) => found ?? read(parents, runtime))
      : read(parents, runtime);
  return (batch, runtime) => {
    const parents = allRows(batch);
    if (parents.length === 0) return batch;
    const prefetched = runtime.prefetched?.get(statement);
    if (prefetched) return join({ batch, found: [prefetched] }, runtime);
    const reading = outrunsGuards ? aheadOfGuards(() => find(parents, runtime)) : find(parents, runtime);
    return reading.then((found) => join({ batch, found }, runtime));
  };
}

/** The errors that a value can cause in a source. Any other would come again. */
const VALUE_ERRORS = /^(FO|XP)/;

/** A failure may be one that a guard would have prevented, which only the cautious plan can tell. */
function aheadOfGuards<T>(read: () => Promise<T>): Promise<T> {
  const abandon = (cause: DataspaceError): Error => new SpeculationFailed(cause.message, { cause });
  try {
    return read().catch((error: unknown) => {
      throw error instanceof DataspaceError && VALUE_ERRORS.test(error.code) ? abandon(error) : error;
    });
  } catch (error) {
    // A bind has failed, and a function may raise any code.
    throw error instanceof DataspaceError ? abandon(error) : error;
  }
}

function compileKey(binds: QueryStep["binds"]): RowReader<BindValue[]> {
  const readers = binds.map((bind): RowReader<BindValue> =>
    isList(bind) ? compileList(bind) : compileTerm(bind),
  );
  return (row, runtime) => readers.map((read) => read(row, runtime));
}
