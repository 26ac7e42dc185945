import type { Table } from "../../../dataspace/model/table.js";
import type { Condition, RangeId, Relation, Term } from "../../../plan/algebra/nodes.js";
import type { Statement } from "../../../plan/statement.js";
import type { CatalogTable } from "../table-finder.js";
import type { Dialect } from "./dialect.js";
import type { Parameters } from "./parameters.js";
import type { Scalar, Test } from "./scalar.js";

export type RangeTerm = Term & { readonly kind: "column" | "groupKey" | "groupAggregate" };

/** Selects an expression in the derived tables around it, and gives its name outside them: `t1.price` is `t2.c1`. */
export type Lift = (sql: string) => string;

/** Prints a column of one range, or a key or aggregate of a range of groups. */
export type RangeAccess = (term: RangeTerm, lift: Lift) => Scalar;

/** What an expression can refer to at one place in the statement. */
export interface Scope {
  readonly printer: Printer;
  readonly ranges: ReadonlyMap<RangeId, RangeAccess>;
  /** A column of the current key, `n` being its number. Absent when the statement runs for one key. */
  readonly key: ((column: string) => string) | undefined;
  /** In a dependent, the keys are rows of its parent. */
  readonly parent?: ParentRows | undefined;
}

export interface ParentRows {
  readonly hasOneKey: boolean;
  /** The ranges that a key has a row of. */
  readonly ids: ReadonlySet<RangeId>;
  /** Those ranges, given the columns of a table of keys. */
  ranges(key: (column: string) => string): (readonly [RangeId, RangeAccess])[];
  table(alias: string): string;
}

/** A printed relation: what its ranges offer, and the clauses that read them. */
export interface Block {
  readonly scope: Scope;
  /** FROM and WHERE. Ask once all else is printed, as a derived table selects what has been wanted of it. */
  clauses(more?: readonly Test[]): string;
}

/** The state of printing one statement. Terms, conditions and relations reach each other through it. */
export interface Printer {
  readonly statement: Statement;
  readonly dialect: Dialect;
  readonly parameters: Parameters;
  readonly tables: ReadonlyMap<Table, CatalogTable>;
  /** See `Variant`. */
  readonly general: boolean;
  readonly keyCount: number;
  /**
   * Set when the SQL may fail where XQuery would not, as by dividing on a row that a condition leaves out. An
   * arithmetic error from the database then makes the engine run the cautious plan, and is not reported.
   */
  guesses: boolean;
  /** Set when a window function limits the rows of each key. */
  usesWindow: boolean;
  /** A new alias: `t1`, `t2`… for tables, and `k1`, `k2`… for tables of keys. */
  alias(prefix: "t" | "k"): string;
  term(term: Term, scope: Scope): Scalar;
  condition(condition: Condition, scope: Scope): Test;
  relation(relation: Relation, scope: Scope): Block;
}
