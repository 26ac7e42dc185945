import type { FoundRoutine } from "./found-routine.js";
import type { FoundColumn, FoundTable, ColumnType, RunSql } from "./found-table.js";

/** A call of a function on the row of `table` that has a given key. */
export interface RowCall {
  readonly routine: FoundRoutine;
  readonly schema: string;
  readonly table: FoundTable;
  readonly key: readonly FoundColumn[];
  /** Names for all of the function's outputs, in order. */
  readonly outputs: readonly string[];
}

/** How `dataspace import` finds out what one kind of database holds. */
export interface Introspection {
  /** What the services that it writes have as their `providerId`. */
  readonly providerId: string;
  /** Whether the URL names the schema, so that services should follow the URL rather than name it too. */
  readonly urlNamesSchema: boolean;
  currentSchema(query: RunSql): Promise<string | undefined>;
  /** Without the database's own. */
  schemas(query: RunSql): Promise<string[]>;
  tables(query: RunSql, schema: string): Promise<FoundTable[]>;
  routines(query: RunSql, schema: string): Promise<FoundRoutine[]>;
  /** Where a function can take a table's row: the statement, with a `?` for each column of the key. */
  readonly rowCall?: (call: RowCall) => string;
  /** For a column of a row set that only calling the routine shows. `name` is the `type` of its `ResultColumn`. */
  resultType(name: string): ColumnType;
}
