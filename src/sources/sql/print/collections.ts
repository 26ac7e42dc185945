import type { Collation } from "./scalar.js";

/**
 * How many values reach the database at once. A statement needs that in two places: the keys of a batch become a
 * table to join, and a list becomes the right side of a membership test.
 */
export type Collections = PackedCollections | ListedCollections;

/** One column of a table that is made of parameters. */
export interface BoundColumn {
  readonly name: string;
  readonly sqlType: string;
}

/** The values of one such column, a row each. */
export type ColumnValues = readonly (string | null)[];

/** Gives the placeholder of a parameter, whose value `write` packs from all the columns. */
export type BindPacked = (id: string, write: (columns: readonly ColumnValues[]) => string) => string;

/** An expression that is looked for in a column of values. `adapt` converts a value to suit it. */
export interface ListSide {
  readonly sql: string;
  readonly column: BoundColumn;
  readonly adapt?: ((sql: string) => string) | undefined;
}

/** Any number of values in a fixed number of parameters, as arrays or JSON: `id = ANY($1)`. */
export interface PackedCollections {
  readonly kind: "packed";
  /** A longer value needs the statement's general variant. */
  readonly maxUsualLength: number;
  /** The collation of the table's texts, unless they take that of what they meet, as a parameter does. */
  readonly collation: Collation | undefined;
  /** A table for FROM, with the columns and `n`, which counts its rows from 1. */
  table(columns: readonly BoundColumn[], general: boolean, bind: BindPacked): (alias: string) => string;
  /** A condition: some row of the values has, in each side's column, the value of that side. */
  contains(sides: readonly ListSide[], general: boolean, bind: BindPacked): string;
}

/** A parameter for each value: `id IN (?, ?)`. The dialect's `parameterLimits` say how many there may be. */
export interface ListedCollections {
  readonly kind: "listed";
  /** As for packed collections. */
  readonly collation: Collation | undefined;
  /** A query that gives the rows, such as one with VALUES. Without it, each row is a SELECT in a UNION ALL. */
  rows?(names: readonly string[], rows: readonly (readonly string[])[]): string;
}
