import type { ColumnType, TableName } from "./found-table.js";

export interface TypedName {
  readonly name: string;
  readonly type: ColumnType;
}

export interface RoutineParameter extends TypedName {
  readonly mode: "in" | "out" | "inout" | "return";
  readonly hasDefault?: boolean;
}

export interface RowSetColumns {
  readonly name: string;
  readonly columns: readonly TypedName[];
}

export interface FoundRoutine {
  /** `package.name` in a package. */
  readonly name: string;
  readonly package?: string | undefined;
  /** Tells it from others of its name. */
  readonly signature: string;
  readonly isProcedure: boolean;
  /** The database has it as one that changes nothing. */
  readonly onlyReads: boolean;
  readonly comment: string | undefined;
  /** Without cursors among the outputs. */
  readonly parameters: readonly RoutineParameter[];
  /** The columns, if its whole result is a set of rows. */
  readonly rows: readonly TypedName[] | undefined;
  /** The composite type of its result, which may be a table's row type. */
  readonly returnsRow?: TableName | undefined;
  /** The same for its input, if it has only one. */
  readonly takesRow?: TableName | undefined;
  /** It may give row sets that only a call can show. */
  readonly hidesRowSets: boolean;
  /** Why it cannot be imported. */
  readonly obstacle: string | undefined;
}
