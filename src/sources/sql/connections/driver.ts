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
  /** Told of each result's columns, and of where its rows start. The statement may then be of any kind. */
  readonly onResult?: (columns: readonly ResultColumn[], firstRow: number) => unknown;
}

export interface ResultColumn {
  readonly name: string;
  /** MySQL's name for the type, or for the nearest to it. */
  readonly type: string;
  /** PostgreSQL's own account of the type. */
  readonly typeId?: number;
  readonly modifier?: number | undefined;
  /** MySQL's. */
  readonly digits?: { readonly whole: number; readonly fraction: number };
  readonly attributes?: readonly string[];
}

/** The statement may still be running. */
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

/** The little that differs between client libraries. */
export interface Driver<Connection extends PooledConnection = PooledConnection> {
  readonly knex: Knex;
  execute(connection: Connection, query: Query): Promise<TextRow[]>;
  /** Runs a prepared statement once for each binding in one round trip, where the protocol can. */
  executeEach?(connection: Connection, sql: string, bindings: readonly Binding[]): Promise<TextRow[][]>;
  /** Stops what the connection is running. */
  cancel(connection: Connection): Promise<void>;
  faultOf(error: unknown): Fault;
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
