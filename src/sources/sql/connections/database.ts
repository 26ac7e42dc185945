import { DataspaceError, required } from "../../../common/errors.js";
import type { PoolCounts, ReadContext } from "../../source.js";
import { cancelOnAbort, untilAborted } from "./aborts.js";
import { DatabaseError } from "./database-error.js";
import {
  TooManyRows,
  type Driver,
  type Fault,
  type Pipelines,
  type Query,
  type RunEach,
  type RunQuery,
  type TextRow,
} from "./driver.js";
import type { Pool } from "./pool.js";
import { ConnectionLost, type PooledConnection } from "./pooled-connection.js";
import { PATIENCE_MS } from "./times.js";
import type { TransactionCommands } from "./transaction-commands.js";

/** Runs SQL on a pool of connections. Every cell is the database's own text for it, or null. */
export class Database {
  /** False where all statements go to one held connection. */
  protected readonly isPooled: boolean = true;
  private pipelines: Pipelines | undefined;

  constructor(
    readonly source: string,
    readonly driver: Driver,
    readonly commands: TransactionCommands,
    readonly pool: Pool,
  ) {}

  /** One statement, with the driver's own placeholders. As for `run`, it must be safe to send twice. */
  query(sql: string, values: Query["values"] = []): Promise<TextRow[]> {
    return this.run({ sql, values, session: "login" }, undefined);
  }

  /**
   * Runs a plain read, and sends it once more if its connection is lost. Aborting the signal cancels it, and
   * rejects at once with the signal's reason.
   */
  run(query: Query, signal: AbortSignal | undefined): Promise<TextRow[]> {
    return untilAborted(signal, () =>
      this.execute((connection) => connection.execute(query, this.driver), signal, true),
    );
  }

  /**
   * Like `run`, for a statement that writes nothing. The driver may send several of its runs in one round trip.
   * `statement` is any object that is the same for all of them.
   */
  read(query: Query, statement: object, context: Pick<ReadContext, "signal">): Promise<TextRow[]> {
    const alone = (): Promise<TextRow[]> => this.run(query, context.signal);
    if (!this.isPooled || !this.driver.pipelining || query.planAfresh) return alone();
    this.pipelines ??= this.driver.pipelining.start((...args) => this.executeEach(...args));
    return this.pipelines.read(query, statement, alone);
  }

  /** Gives `work` a connection to itself, on which nothing can be written. */
  readOnly<T>(work: (run: RunQuery) => Promise<T>, signal: AbortSignal | undefined): Promise<T> {
    const { begin, end } = this.commands.readOnly;
    return untilAborted(signal, async () => {
      const connection = await this.begin(begin, signal);
      connection.hasRunUserCode = true;
      if (!signal) connection.patienceMs = 0;
      const forget = cancelOnAbort(signal, () => connection.cancel());
      const run: RunQuery = (query) => {
        signal?.throwIfAborted();
        return connection.execute(query, this.driver).catch((cause: unknown) => {
          if (cause instanceof TooManyRows) void connection.cancel();
          throw this.failure(connection, cause);
        });
      };
      try {
        return await work(run);
      } finally {
        forget();
        // One that was cancelled is closed, which ends its transaction.
        if (!connection.cancelling) await connection.orDestroy(connection.endTransaction(end, this.driver));
        await connection.release();
      }
    });
  }

  /** The caller must release the connection. */
  acquire(signal?: AbortSignal, isRepeatable = false): Promise<PooledConnection> {
    return this.pool.acquire(signal, isRepeatable).catch((cause: unknown) => {
      signal?.throwIfAborted();
      throw cause instanceof DataspaceError ? cause : new DatabaseError(this.source, "unavailable", cause);
    });
  }

  /** A connection on which a transaction has begun. Nothing has happened yet if the first is lost, so a second is tried. */
  async begin(
    statements: readonly string[],
    signal?: AbortSignal,
    mayRepeat = true,
  ): Promise<PooledConnection> {
    const connection = await this.acquire(signal);
    const forget = cancelOnAbort(signal, () => connection.cancel());
    connection.patienceMs = 0;
    try {
      await connection.command(statements, this.driver);
      connection.patienceMs = undefined;
      return connection;
    } catch (cause) {
      const failure = this.failure(connection, cause);
      connection.lose(cause);
      if (mayRepeat && failure.fault === "unavailable") return this.begin(statements, signal, false);
      throw failure;
    } finally {
      forget();
    }
  }

  /** Whether the source can be read. A pool that is merely busy can. */
  answers(): Promise<boolean> {
    return this.pool.watch.answers();
  }

  counts(): PoolCounts {
    return this.pool.counts();
  }

  /** The pool of a database in this process is shared, and closes with that database. */
  async close(): Promise<void> {
    if (!this.driver.isInProcess) await this.pool.close();
    await this.driver.end?.();
  }

  /**
   * The error for the caller. It also retires the connections that the failure shows to be unfit. Without `mayWrite`,
   * a refused write is the statement's fault, and says nothing about the server.
   */
  failure(connection: PooledConnection, cause: unknown, mayWrite = false): DatabaseError {
    const fault = mayWrite && this.driver.isReadOnly?.(cause) ? "readOnly" : this.faultOf(cause);
    if (fault === "unavailable") connection.lose(cause);
    else if (fault === "schemaChanged" || fault === "readOnly") this.pool.renew();
    return new DatabaseError(this.source, fault, cause);
  }

  private faultOf(cause: unknown): Fault {
    if (cause instanceof ConnectionLost) return "unavailable";
    return cause instanceof TooManyRows ? "tooManyRows" : this.driver.faultOf(cause);
  }

  private async execute<Result>(
    send: (connection: PooledConnection) => Promise<Result[]>,
    signal: AbortSignal | undefined,
    mayRepeat: boolean,
    isRepeatable = mayRepeat,
  ): Promise<Result[]> {
    const connection = await this.acquire(signal, isRepeatable);
    const forget = cancelOnAbort(signal, () => connection.cancel());
    // A second attempt has longer, as a balancer can make a slow statement look like a silent connection.
    if (!signal) connection.patienceMs = mayRepeat ? 0 : PATIENCE_MS;
    try {
      return signal?.aborted ? [] : await send(connection);
    } catch (cause) {
      if (cause instanceof TooManyRows) void connection.cancel();
      const failure = this.failure(connection, cause);
      if (!mayRepeat || failure.fault !== "unavailable") throw failure;
    } finally {
      forget();
      void connection.release();
    }
    return this.execute(send, signal, false);
  }

  /** If a pipeline fails, its members are sent again singly. */
  private executeEach(...[sql, bindings, watch]: Parameters<RunEach>): Promise<TextRow[][]> {
    const pipelining = required(this.driver.pipelining, "pipeline");
    const send = (connection: PooledConnection): Promise<TextRow[][]> => {
      watch(() => void connection.cancel());
      return connection.exchange((raw) => pipelining.executeEach(raw, sql, bindings));
    };
    return this.execute(send, undefined, false, true);
  }
}
