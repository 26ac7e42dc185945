import type { Routine } from "../dataspace/model/routine.js";
import type { BindValue, Capabilities, Statement } from "../plan/statement.js";
import type { SimpleType } from "../xsd/schema.js";

/**
 * A statement's outputs in order, as canonical XSD text. It may carry further cells after them. A cell of a
 * read may hold an `UnfitValue` instead, so the engine takes these rows for its own and reads them with `textAt`.
 */
export type SourceRow = (string | null)[];

/** The rows of one select of a statement, and the same by the key or the parent's row that they are for. */
export interface PartRows {
  readonly rows: readonly SourceRow[];
  readonly byParent: readonly SourceRow[][];
}

/** The rows of one key. If there are any, and the statement has dependents, `parts` is the whole reply that they came in. */
export type KeyRows = SourceRow[] & { readonly parts?: readonly PartRows[] };

/** One round trip, as explain shows it. */
export interface StatementRecord {
  readonly source: string;
  readonly sql: string;
  readonly rows: number;
  readonly ms: number;
}

/** Who a statement runs as, on a source with `session`. */
export interface CallerSession {
  /** Undefined if the source passes on settings alone. */
  readonly role: string | undefined;
  /** Every setting that the source has, so that none keeps an earlier value. */
  readonly settings: readonly (readonly [name: string, value: string])[];
}

/** Counts the time that a pattern has taken against `maxPatternMs`. */
export interface PatternClock {
  countMatch(ms: number): void;
}

export interface ReadContext {
  readonly signal: AbortSignal | undefined;
  /** A read that would give more rows, for all its keys together, fails with `LIMIT_EXCEEDED`. */
  readonly maxRows: number;
  readonly record: ((statement: StatementRecord) => void) | undefined;
  /** For a source that matches patterns in this process, as a file does. */
  readonly patterns?: PatternClock | undefined;
  /** A source with `session` runs nothing without it. */
  readonly session?: CallerSession | undefined;
}

export interface PoolCounts {
  readonly used: number;
  readonly free: number;
  /** Callers that wait for a connection. */
  readonly waiting: number;
}

export interface RoutineArgument {
  /** Canonical. */
  readonly text: string | null;
  readonly type: SimpleType;
}

export interface RoutineCall {
  readonly routine: Routine;
  readonly args: readonly RoutineArgument[];
}

export interface RowSet {
  readonly name: string | undefined;
  readonly columns: readonly {
    readonly name: string;
    readonly nativeType: string;
    /** To canonical text. Gives `undefined` for a value that the type cannot hold. */
    readonly decode: (text: string, type: SimpleType) => string | null | undefined;
  }[];
  /** In the source's own texts. */
  readonly rows: readonly SourceRow[];
}

export interface RoutineOutcome {
  /** The return value and the simple outputs, as one row. */
  readonly values: RowSet | undefined;
  readonly rowSets: readonly RowSet[];
  /** The function returns one row, and gave NULL. `values` then has a null for each column. */
  readonly isNullRow?: boolean;
}

export interface Source {
  readonly capabilities: Capabilities;
  /** Nothing writes to it, so it is read in the same way during a transaction. */
  readonly isOutsideTransactions?: boolean;
  /** Opens the source now rather than on first use. Fails with `SOURCE_UNAVAILABLE`. */
  connect(): Promise<void>;
  /**
   * Runs the statement for a batch of distinct keys, each giving a value for every bind, and returns the
   * rows of each key.
   */
  read(
    statement: Statement,
    keys: readonly (readonly BindValue[])[],
    context: ReadContext,
  ): Promise<KeyRows[]>;
  /** Runs a routine so that it cannot write. Only databases have this. */
  readRoutine?(call: RoutineCall, context: ReadContext): Promise<RoutineOutcome>;
  close(): Promise<void>;
}
