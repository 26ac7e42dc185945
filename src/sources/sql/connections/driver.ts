import { HeapWatch } from "../../../common/heap-watch.js";
import { fitHeap } from "../../../common/limits.js";
import type { CallerSession } from "../../source.js";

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
  /**
   * The command ends a transaction in which a routine or hand-written SQL ran. Behind a pooler this is the last
   * chance to reset the session, which another client may have by the time of `Driver.reset`.
   */
  readonly followsUserCode?: boolean;
  /** Who it runs as, on a source with `session`, which refuses a statement that does not say. "login" is for reading the catalog. */
  readonly session?: CallerSession | "login" | undefined;
  /** A statement without rows that runs first, in the same round trip and transaction. */
  readonly prelude?: { readonly sql: string; readonly values: readonly (string | null)[] };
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
  /** For an `INSERT` of one row: the columns whose new values follow the count, in the row that the driver gives. */
  readonly generatedKeys?: readonly string[];
  /** For a call through JDBC: the code in `java.sql.Types` of each placeholder, as an input, an output, or both. */
  readonly typeCodes?: readonly { readonly input: number | undefined; readonly output: number | undefined }[];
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
  | "readOnly"
  | "timeout"
  | "tooManyRows"
  | "divisionByZero"
  | "overflow"
  | "invalidValue"
  | "invalidPattern"
  | "schemaChanged"
  | "denied"
  | "forbidden"
  | "other";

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

/** What the pool gives a driver for each connection that it asks for. */
export interface ConnectionHooks {
  /** Aborted when opening has taken too long, or the pool has closed. Never once it is open. */
  readonly signal: AbortSignal;
  /** To be called when the connection breaks or the server ends it, also while it is idle. */
  readonly onLost: (cause: unknown) => void;
  /** Has the connection closed when its present user is done, instead of lent again. */
  readonly retire: () => void;
}

/**
 * Adapts one client library. It holds no connections and sets no deadlines: `Pool` decides when each of these is
 * called and how long it may take.
 */
export interface Driver<Connection = unknown> {
  /** How long `connect` may take, where that is not `CONNECT_TIMEOUT_MS`. */
  readonly connectTimeoutMs?: number;
  /** Opens a connection and sets up its session. If that fails or is aborted, it leaves no socket open. */
  connect(hooks: ConnectionHooks): Promise<Connection>;
  execute(connection: Connection, query: Query): Promise<TextRow[]>;
  /** Where the protocol can run a prepared statement for several bindings in one round trip. */
  readonly pipelining?: {
    executeEach(connection: Connection, sql: string, bindings: readonly Binding[]): Promise<TextRow[][]>;
    start(runEach: RunEach): Pipelines;
  };
  /** Stops what the connection is running, and nothing else. On `signal` it closes whatever it has opened for that. */
  cancel(connection: Connection, signal: AbortSignal): Promise<void>;
  /**
   * Makes the session as `connect` left it, after a routine or hand-written SQL. No transaction of ours is open.
   * If it fails or gives false, the connection is closed instead.
   */
  reset(connection: Connection): Promise<boolean>;
  /** Takes leave of the server. */
  close(connection: Connection): Promise<void>;
  /** Drops the socket at once, and never throws. It is the last call for every connection, also after `close`. */
  destroy(connection: Connection): void;
  /**
   * Asks the server, through `asker`, whether it is running a statement for `connection`: false if that session is
   * idle or unknown there, and undefined if there is no telling, as behind a pooler.
   */
  isAtWork?(connection: Connection, asker: Connection): Promise<boolean | undefined>;
  /** Lets go of what its connections shared, once the pool has closed. */
  end?(): Promise<void>;
  /** The database runs in this process, so its connections cannot be lost. */
  readonly isInProcess?: boolean;
  /** Whether `connect` failed because the server, or the user's account, has all the connections that it may. */
  isAtConnectionLimit?(error: unknown): boolean;
  faultOf(error: unknown): Fault;
  /** Whether a write was refused because the server or the session is read-only, as after a failover. */
  isReadOnly?(error: unknown): boolean;
  /** Whether a replica stopped the statement because it was in the way of replication. */
  isReplicationConflict?(error: unknown): boolean;
}

export const CONNECT_TIMEOUT_MS = 4000;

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
