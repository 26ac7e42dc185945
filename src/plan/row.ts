import type { Sequence } from "../xquery/item.js";

/**
 * One record of a result. `Plan.slotOf` says which cell holds a selected field; the others are the plan's
 * own. Parents with the same key share their child rows.
 */
export type Row = Cell[];

/** A field that failed holds its error, so that the fields beside it still arrive. */
export type Cell = string | null | undefined | Row | Page | Sequence | Error;

export interface Page {
  readonly rows: readonly Row[];
  readonly cursors: readonly string[];
  readonly hasNextPage: boolean;
  readonly hasPreviousPage: boolean;
}
