import type { RowSet } from "../../source.js";
import type { Query, ResultColumn, RunQuery, TextRow } from "../connections/driver.js";
import type { Dialect } from "../print/dialect.js";
import { cellDecoder } from "./cells.js";

export interface RawRows {
  readonly columns: readonly ResultColumn[];
  readonly rows: readonly TextRow[];
}

/** Runs a statement that may give several results, as a procedure can, and keeps them apart. */
export async function resultsOf(run: RunQuery, query: Query): Promise<RawRows[]> {
  const starts: { columns: readonly ResultColumn[]; first: number }[] = [];
  const rows = await run({
    ...query,
    // A routine may be redefined with another result, which a prepared statement would refuse.
    isOneOff: true,
    onResult: (columns, first) => columns.length > 0 && starts.push({ columns, first }),
  });
  return starts.map(({ columns, first }, index) => ({
    columns,
    rows: rows.slice(first, starts[index + 1]?.first),
  }));
}

/** Runs a call, and parts the values of its output parameters from the results that came before them. */
export async function runCall(
  run: RunQuery,
  query: Query,
): Promise<{ outputs: RawRows | undefined; results: RawRows[] }> {
  const results = await resultsOf(run, query);
  return { outputs: query.outputs?.length ? results.pop() : undefined, results };
}

export function rowSetOf({ columns, rows }: RawRows, dialect: Dialect, name?: string): RowSet {
  return {
    name,
    columns: columns.map((column) => ({
      name: column.name,
      nativeType: column.type,
      decode: cellDecoder(column.type, dialect.localTime),
    })),
    rows,
  };
}
