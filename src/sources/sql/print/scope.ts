import type { Table } from "../../../dataspace/model/table.js";
import type { Condition, RangeId, Relation, Term } from "../../../plan/algebra/nodes.js";
import type { Statement } from "../../../plan/statement.js";
import type { CatalogTable } from "../table-finder.js";
import type { Dialect } from "./dialect.js";
import type { Parameters } from "./parameters.js";
import type { Scalar, Test } from "./scalar.js";

export type RangeTerm = Term & { readonly kind: "column" | "groupKey" | "groupAggregate" };

/** Gives the name under which an expression is seen outside the derived tables around it. */
export type Lift = (sql: string) => string;

export type RangeAccess = (term: RangeTerm, lift: Lift) => Scalar;

/** What an expression can refer to at one place in the statement. */
export interface Scope {
  readonly printer: Printer;
  readonly ranges: ReadonlyMap<RangeId, RangeAccess>;
  /** A column of the current key, `n` being its number. Absent when the statement runs for one key. */
  readonly key: ((column: string) => string) | undefined;
}

/** A relation's ranges and conditions. */
export interface Block {
  readonly scope: Scope;
  /** FROM and WHERE. Ask once all else is printed, as a derived table selects what has been wanted of it. */
  clauses(): string;
}

/** The state of printing one statement. Terms, conditions and relations reach each other through it. */
export interface Printer {
  readonly statement: Statement;
  readonly dialect: Dialect;
  readonly parameters: Parameters;
  readonly tables: ReadonlyMap<Table, CatalogTable>;
  /** Print the form that takes any bound value, rather than the plainest. */
  readonly general: boolean;
  /** The size of the batch, where the text depends on it. */
  readonly keyCount: number;
  /** Set when an arithmetic error from the database would be a failed guess, not XQuery's own error. */
  guesses: boolean;
  alias(prefix: "t" | "k"): string;
  term(term: Term, scope: Scope): Scalar;
  condition(condition: Condition, scope: Scope): Test;
  relation(relation: Relation, scope: Scope): Block;
}
