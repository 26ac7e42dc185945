import type { Knex } from "knex";
import { HeapWatch } from "../../../common/heap-watch.js";
import { fitHeap } from "../../../common/limits.js";

export type TextRow = (string | null)[];

/** What one run of a statement is given. */
export interface Binding {
  readonly values: readonly (string | null)[];
  /** For a `SELECT`. The driver keeps no more rows than this, and rejects with `TooManyRows` at the next. */
  readonly maxRows?: number;
}

export interface Query extends Binding {
  /** With the driver's own placeholders: `$1` on PostgreSQL, `?` on MySQL. */
  readonly sql: string;
  /** Plan for these very values, rather than reuse a prepared statement. */
  readonly planAfresh?: boolean;
  /** Controls a transaction. It has no values, and cannot be prepared. */
  readonly isCommand?: boolean;
  /** Too big to be worth keeping prepared. */
  readonly isOneOff?: boolean;
  /**
   * Is called for each result with its columns, and the index of its first row among all the rows returned. With
   * it, the statement need not be a `SELECT`: a `CALL` may give several results, or none.
   */
  readonly onResult?: (columns: readonly ResultColumn[], firstRow: number) => unknown;
  /**
   * What the database gives back through parameters. Their values come as the last result: one row, with a cell
   * for each that is no cursor. An `INSERT` gives one for each row that it wrote.
   */
  readonly outputs?: readonly OutputParameter[];
}

/** Runs a statement on a connection that the caller has to itself. */
export type RunQuery = (query: Query) => Promise<TextRow[]>;

/** An output of a procedure, or `:2` in `INSERT INTO t (name) VALUES (:1) RETURNING id INTO :2`. */
export interface OutputParameter {
  readonly name: string;
  readonly sqlType: string;
  /** Of its placeholder in the query's `values`. Absent if it has none, and the database returns it unasked. */
  readonly index?: number;
  /** It stands for a set of rows, which comes as a result of its own. */
  readonly isCursor?: boolean;
}

export interface ResultColumn {
  readonly name: string;
  /** The nearest of the names that all drivers use, such as `int` or `datetime`: see `introspection/result-types.ts`. */
  readonly type: string;
  /** The database's own number for the type, and its code for the size, where the protocol gives them. */
  readonly typeId?: number;
  readonly modifier?: number | undefined;
  /** How many digits a number has before and after the point, where the protocol says so. */
  readonly digits?: { readonly whole: number; readonly fraction: number };
  /** Such as `unsigned`. */
  readonly attributes?: readonly string[];
}

/** A read has passed its `maxRows`, or would fill the heap. The statement may still be running. */
export class TooManyRows extends Error {}

/** What went wrong, in terms that every database shares. */
export type Fault =
  | "unavailable"
  | "timeout"
  | "tooManyRows"
  | "divisionByZero"
  | "overflow"
  | "invalidValue"
  | "invalidPattern"
  | "schemaChanged"
  | "denied"
  | "other";

/** A connection of the driver, as knex's pool holds it. */
export interface PooledConnection {
  /** Once set, the pool closes the connection instead of lending it again. */
  __knex__disposed?: unknown;
}

/** Runs a statement once for each binding in one round trip. `watch` is given a way to cancel it, once it is sent. */
export type RunEach = (
  sql: string,
  bindings: readonly Binding[],
  watch: (cancel: () => void) => void,
) => Promise<TextRow[][]>;

/** Decides which reads go to the database together. A pipeline is several runs of a statement in one round trip. */
export interface Pipelines {
  /** `statement` is the same object for all runs of the query's SQL. `runAlone` sends this run by itself. */
  read(query: Query, statement: object, runAlone: () => Promise<TextRow[]>): Promise<TextRow[]>;
}

/** Adapts one client library. knex only keeps the pool of its connections. */
export interface Driver<Connection extends PooledConnection = PooledConnection> {
  readonly knex: Knex;
  execute(connection: Connection, query: Query): Promise<TextRow[]>;
  /** Where the protocol can run a prepared statement for several bindings in one round trip. */
  readonly pipelining?: {
    executeEach(connection: Connection, sql: string, bindings: readonly Binding[]): Promise<TextRow[][]>;
    start(runEach: RunEach): Pipelines;
  };
  /** Stops what the connection is running. */
  cancel(connection: Connection): Promise<void>;
  faultOf(error: unknown): Fault;
  /** Whether a replica stopped the statement because it was in the way of replication. */
  isReplicationConflict?(error: unknown): boolean;
  close(): Promise<void>;
}

/** The members of knex's client that its type declarations leave untyped. */
export interface Pool<Connection> {
  /** Absent once closed. */
  readonly pool?: { numUsed(): number; numFree(): number; numPendingAcquires(): number };
  acquireConnection(): Promise<Connection>;
  releaseConnection(connection: Connection): Promise<void>;
  acquireRawConnection(): Promise<Connection>;
  destroyRawConnection(connection: Connection): Promise<void>;
}

export const CONNECT_TIMEOUT_MS = 4000;

export function poolOf<Connection>(knex: Knex): Pool<Connection> {
  return knex.client as Pool<Connection>;
}

/** Every failure reaches the caller as an error, so knex has nothing to print. */
export const SILENT: Knex.Logger = { warn: () => undefined, error: () => undefined };

export function poolSettings<Connection>(
  size: number,
  setUp: (connection: Connection) => Promise<unknown>,
): Knex.PoolConfig {
  return {
    min: 0,
    max: size,
    // Each failed attempt answers one waiting caller, so a pause between them only keeps the rest waiting.
    createRetryIntervalMillis: 1,
    afterCreate: (connection: Connection, done: (error?: unknown) => void) => {
      setUp(connection).then(() => done(), done);
    },
  };
}

/** Uses a connection outside the pool, which may be full. */
export async function withSpareConnection<Connection>(
  knex: Knex,
  use: (connection: Connection) => Promise<unknown>,
): Promise<void> {
  const pool = poolOf<Connection>(knex);
  const connection = await pool.acquireRawConnection();
  try {
    await use(connection);
  } finally {
    await pool.destroyRawConnection(connection);
  }
}

/** A few rows of long text can fill the heap as well as many short ones. */
const MAX_READ_CHARACTERS = fitHeap(Infinity, 6);
const ROWS_BETWEEN_HEAP_CHECKS = 8;

/** Takes rows as they arrive. On one too many it lets go of them all, and ignores the rest. */
export function rowCollector<Row>(
  rows: Row[],
  maxRows: number,
  reject: (error: TooManyRows) => void,
): (row: Row) => void {
  const heap = new HeapWatch();
  let characters = 0;
  let refused = false;
  return (row) => {
    if (refused) return;
    if (Array.isArray(row)) for (const cell of row) if (typeof cell === "string") characters += cell.length;
    refused =
      rows.length >= maxRows ||
      characters > MAX_READ_CHARACTERS ||
      (rows.length % ROWS_BETWEEN_HEAP_CHECKS === 0 && heap.isRunningOut());
    if (!refused) rows.push(row);
    else {
      rows.length = 0;
      reject(new TooManyRows());
    }
  };
}

export function propertyOf(error: unknown, name: string): unknown {
  return typeof error === "object" && error !== null ? (error as Record<string, unknown>)[name] : undefined;
}
