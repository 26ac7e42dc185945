import type { Declinable } from "../../src/dataspace/config/settings/decline.js";
import type { Column } from "../../src/dataspace/model/table.js";
import type { Condition, Relation, Term } from "../../src/plan/algebra/nodes.js";
import type { BindValue, Statement } from "../../src/plan/statement.js";
import type { SourceRow } from "../../src/sources/source.js";
import type { SimpleType } from "../../src/xsd/schema.js";

/** One use of a subject's rows in a statement. */
export interface Rows {
  readonly relation: Relation;
  /** The values under test. */
  readonly a: Term;
  /** A second column of that type. A sample has none. */
  readonly b: Term | undefined;
}

/** A few rows that the database can read, to try operations on. */
export interface Subject {
  readonly label: string;
  readonly source: string;
  /** Those of `a` and `b`. */
  readonly columns: readonly Column[];
  /** What the database gave when it was only asked for them. */
  readonly rows: readonly SourceRow[];
  /** What to compare them with. */
  readonly values: readonly string[];
  /** The first rows of a user's table, which may be others each time. Otherwise literal values. */
  readonly isSample: boolean;
  use(): Rows;
  /** A subject for each row, where that can be had. */
  split(): Promise<Subject[]>;
}

/** A statement to run in the database and in memory. */
export interface Probe {
  /** What must be declined if the two differ. All else in the statement has been tried before. */
  readonly operation: Declinable;
  readonly statement: Statement;
  /** The one that is tried, if it is a condition. */
  readonly condition?: Condition;
  /** They go together if a bind is `perKey`, and otherwise each by itself. */
  readonly keys: readonly (readonly BindValue[])[];
}

export function bind(type: SimpleType, index = 0): Term {
  return { kind: "bind", type, index };
}

export function select(
  { source }: Pick<Subject, "source">,
  outputs: readonly Term[],
  relation: Relation,
  rest: Partial<Statement> = {},
): Statement {
  return { source, relation, outputs, offset: undefined, limit: undefined, binds: [], ...rest };
}

export function inputsOf({ a, b }: Rows): Term[] {
  return b ? [a, b] : [a];
}
