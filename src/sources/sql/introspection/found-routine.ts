import type { ColumnType } from "./found-table.js";

export interface TypedName {
  readonly name: string;
  readonly type: ColumnType;
}

export interface RoutineParameter extends TypedName {
  readonly mode: "in" | "out" | "inout" | "return";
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
  /** It may give row sets that only a call can show. */
  readonly hidesRowSets: boolean;
  /** Why it cannot be imported. */
  readonly obstacle: string | undefined;
}
