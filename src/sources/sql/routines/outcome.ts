import type { RowSet } from "../../source.js";
import type { Query, ResultColumn, TextRow } from "../connections/driver.js";
import type { Dialect } from "../print/dialect.js";
import { cellDecoder } from "./cells.js";

/** Runs a statement on the one connection that a call has to itself. */
export type RunQuery = (query: Query) => Promise<TextRow[]>;

export interface RawRows {
  readonly columns: readonly ResultColumn[];
  readonly rows: readonly TextRow[];
}

/** Each result that the statement gives. */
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
