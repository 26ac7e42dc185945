import type { Sequence } from "../xquery/item.js";

/**
 * An array of cells: a level's working row, or one record of a result. In a record, `Plan.slotOf` says which cell
 * holds a selected field. Parents with the same key share their child rows.
 */
export type Row = Cell[];

/**
 * One value in a row: canonical XSD text, null, a record or list, a page, or XQuery items. A field that failed holds
 * its error, so that the fields beside it still arrive.
 */
export type Cell = string | null | undefined | Row | Page | Sequence | Error;

/** One page of a GraphQL connection, with a cursor for each row. */
export interface Page {
  readonly rows: readonly Row[];
  readonly cursors: readonly string[];
  readonly hasNextPage: boolean;
  readonly hasPreviousPage: boolean;
}
