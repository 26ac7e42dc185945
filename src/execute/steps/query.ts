import { DataspaceError } from "../../common/errors.js";
import { isList } from "../../plan/algebra/walk.js";
import type { QueryStep, RowStep } from "../../plan/level.js";
import type { Row } from "../../plan/row.js";
import { SpeculationFailed, type BindValue } from "../../plan/statement.js";
import type { SourceRow } from "../../sources/source.js";
import { compileList, compileTerm } from "../memory/compile.js";
import type { Batch, RowReader, RunStep, Runtime } from "../runtime.js";
import { allRows, extendRows, rowsGiven } from "./extend.js";
import { compileFilterTest, keepRows } from "./filter.js";
import { compileHead, compileRider } from "./read-ahead.js";
import { timed } from "./timed.js";

/** Parents, and the rows that the source has given for each. */
interface Answered {
  readonly batch: Batch;
  readonly found: readonly SourceRow[][];
}

/**
 * The query step sends a statement to its source, for all rows at once, and replaces each row by one copy for each
 * row that the source gives for it. Three customers with 2, 0 and 1 orders become three rows, each with an order's
 * columns set. `filter` is the step that follows, if that is one: it is applied as the copies are made.
 */
export function compileQuery(
  { statement, binds, slots, readAhead, outrunsGuards }: QueryStep,
  filter: (RowStep & { kind: "filter" }) | undefined,
): RunStep {
  const keep = filter && compileFilterTest(filter);
  const readKey = compileKey(binds);
  const lead = readAhead && compileHead(readAhead, compileKey(readAhead.binds));
  const ride = compileRider(statement);
  const extended = (row: Row, cells: SourceRow): Row => {
    const copy = row.slice();
    for (let column = 0; column < slots.length; column++) copy[slots[column] ?? 0] = cells[column];
    return copy;
  };
  function* candidates(row: Row, found: readonly SourceRow[] = []): Iterable<Row> {
    for (const cells of found) yield extended(row, cells);
  }
  const combine = ({ batch, found }: Answered, runtime: Runtime): ReturnType<RunStep> => {
    // A join in memory tries the same rows for every parent, so they count against the limit only once.
    for (const rows of keep ? new Set(found) : found) runtime.run.countRows(rows.length);
    if (keep) return keepRows(batch, runtime, (row, index) => candidates(row, found[index]), keep);
    return extendRows(batch, runtime, (row, index, into) => {
      for (const cells of found[index] ?? []) into.push(extended(row, cells));
    });
  };
  const join = filter ? timed(filter, combine, rowsGiven) : combine;
  const find = (parents: readonly Row[], runtime: Runtime): SourceRow[][] | Promise<SourceRow[][]> => {
    const keys = (): BindValue[][] => parents.map((row) => readKey(row, runtime));
    const read = (some: BindValue[][]): Promise<SourceRow[][]> =>
      runtime.run.session.read(statement, some, runtime.run);
    const known = runtime.readAhead?.get(statement);
    if (known) {
      // So that a large result is not held twice.
      runtime.readAhead?.delete(statement);
      return ride(keys(), known, read);
    }
    return lead && runtime.readAhead ? lead(parents, runtime, () => read(keys())) : read(keys());
  };
  return (batch, runtime) => {
    const parents = allRows(batch);
    if (parents.length === 0) return batch;
    const reading = outrunsGuards
      ? aheadOfGuards(() => Promise.resolve(find(parents, runtime)))
      : find(parents, runtime);
    return reading instanceof Promise
      ? reading.then((found) => join({ batch, found }, runtime))
      : join({ batch, found: reading }, runtime);
  };
}

/** The errors that a value can cause in a source. Any other would come again. */
const VALUE_ERRORS = /^(FO|XP)/;

/**
 * Runs a read that computes something before the condition which protects it, as SQL may do with the division in `if
 * ($n ne 0) then 1 div $n else 0`. An error may then be one that XQuery would not raise, so it becomes
 * `SpeculationFailed`, and the request is run again by a plan that keeps the order.
 */
function aheadOfGuards<T>(read: () => Promise<T>): Promise<T> {
  const abandon = (cause: DataspaceError): Error => new SpeculationFailed(cause.message, { cause });
  try {
    return read().catch((error: unknown) => {
      throw error instanceof DataspaceError && VALUE_ERRORS.test(error.code) ? abandon(error) : error;
    });
  } catch (error) {
    // Computing a bind has failed. That can call a function, which may raise an error with any code.
    throw error instanceof DataspaceError ? abandon(error) : error;
  }
}

/** A row's key: the values that it gives to the statement's binds. */
function compileKey(binds: QueryStep["binds"]): RowReader<BindValue[]> {
  const readers = binds.map((bind): RowReader<BindValue> =>
    isList(bind) ? compileList(bind) : compileTerm(bind),
  );
  return (row, runtime) => readers.map((read) => read(row, runtime));
}
