import type { Column, Table } from "../dataspace/model/table.js";
import type { BindValue, Statement } from "../plan/statement.js";
import type { ReadContext, RoutineCall, RoutineOutcome, SourceRow } from "./source.js";

/** Values are the canonical text of the column's declared type. */
export type Assignments = ReadonlyMap<Column, string | null>;

/** The rows in which each column holds exactly one of its values, as a read would show it. Null matches NULL. */
export type RowMatch = ReadonlyMap<Column, readonly (string | null)[]>;

/** Values of a new row. One is undefined if the database did not give the row back, and nothing else tells it. */
export type InsertedRow = readonly (string | null | undefined)[];

/** An update, or without `values` a delete. */
export interface RowChange {
  readonly match: RowMatch;
  readonly values: Assignments | undefined;
}

/**
 * The work of one mutation or SOAP operation, on whichever sources it touches. A source's own transaction
 * begins with its first write or lock. Once this has ended, every method but `rollBack` throws.
 * A broken constraint is a `ConstraintViolation`.
 */
export interface Transaction {
  /** Like `Source.read`, and sees what has been written. */
  read(
    statement: Statement,
    keys: readonly (readonly BindValue[])[],
    context: ReadContext,
  ): Promise<SourceRow[][]>;
  /**
   * Any number of rows. A column that a row leaves out gets its sequence's next value, or the database's
   * default. Gives the `returning` columns of each row, in order.
   */
  insert(
    table: Table,
    rows: readonly Assignments[],
    returning: readonly Column[],
    context: ReadContext,
  ): Promise<InsertedRow[]>;
  /** Gives the number of rows matched, whether or not a value changed. */
  update(table: Table, values: Assignments, match: RowMatch, context: ReadContext): Promise<number>;
  /** With several matches, deletes the rows that meet any. */
  delete(table: Table, match: RowMatch | RowMatch[], context: ReadContext): Promise<number>;
  /**
   * Makes changes that all set the same columns, or all delete, in a few statements. Those that set no column only
   * lock. Unless each matches a row of its own, and just one, nothing is written. They are then given back, in the
   * order in which to try fewer of them: one is at fault, or they succeed only one after the other.
   */
  changeTogether(table: Table, changes: readonly RowChange[], context: ReadContext): Promise<RowChange[]>;
  /**
   * For a change that is all the transaction will write. Gives true if it has matched one row and is committed
   * already. With false nothing is written, and `update` or `delete` has to do it.
   */
  commitAlone(table: Table, change: RowChange, context: ReadContext): Promise<boolean>;
  /** Reads the latest state of the rows, and keeps others from changing them until the end. */
  lock(table: Table, columns: readonly Column[], match: RowMatch, context: ReadContext): Promise<SourceRow[]>;
  /** Like `lock`, for many matches in a few statements. Those that differ must have no row in common. */
  lockEach(
    table: Table,
    columns: readonly Column[],
    matches: readonly RowMatch[],
    context: ReadContext,
  ): Promise<SourceRow[][]>;
  /** Like `Source.readRoutine`, and sees what has been written. */
  readRoutine(call: RoutineCall, context: ReadContext): Promise<RoutineOutcome>;
  /** Runs a routine that may write anything in its source. */
  runRoutine(call: RoutineCall, context: ReadContext): Promise<RoutineOutcome>;
  /** If `action` fails, what it wrote is undone and the transaction can go on. */
  attempt<T>(action: () => Promise<T>): Promise<T>;
  /**
   * Checks deferred constraints everywhere, then commits source by source. A failure after a source has
   * committed writes is a `PartialCommit`.
   */
  commit(): Promise<void>;
  /** Never fails. */
  rollBack(): Promise<void>;
}
