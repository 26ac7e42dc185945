import { required } from "../../../common/errors.js";
import { within } from "../../../common/within.js";
import type { PoolCounts, ReadContext } from "../../source.js";
import { cancelOnAbort, untilAborted } from "./aborts.js";
import { DatabaseError } from "./database-error.js";
import {
  CONNECT_TIMEOUT_MS,
  poolOf,
  TooManyRows,
  withSpareConnection,
  type Driver,
  type Pipelines,
  type Pool,
  type PooledConnection,
  type Query,
  type RunEach,
  type RunQuery,
  type TextRow,
} from "./driver.js";
import type { TransactionCommands } from "./transaction-commands.js";

/** Runs SQL on a pool of connections. Every cell is the database's own text for it, or null. */
export class Database {
  /** False where all statements go to one held connection. */
  protected readonly isPooled: boolean = true;
  private readonly pool: Pool<PooledConnection>;
  private pipelines: Pipelines | undefined;
  private probe: Promise<boolean> | undefined;

  constructor(
    readonly source: string,
    readonly driver: Driver,
    readonly commands: TransactionCommands,
  ) {
    this.pool = poolOf(driver.knex);
  }

  /** One statement, with the driver's own placeholders. */
  query(sql: string, values: Query["values"] = []): Promise<TextRow[]> {
    return this.run({ sql, values }, undefined);
  }

  /** Aborting the signal cancels the statement, and rejects at once with the signal's reason. */
  run(query: Query, signal: AbortSignal | undefined): Promise<TextRow[]> {
    return untilAborted(signal, () =>
      this.execute((connection) => this.driver.execute(connection, query), signal),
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
      const connection = await this.acquire();
      const forget = cancelOnAbort(signal, () => this.cancel(connection));
      const run: RunQuery = (query) => {
        signal?.throwIfAborted();
        return this.driver.execute(connection, query).catch((cause: unknown) => {
          if (cause instanceof TooManyRows) void this.cancel(connection);
          throw this.failure(connection, cause);
        });
      };
      try {
        for (const sql of begin) await run({ sql, values: [], isCommand: true });
        return await work(run);
      } finally {
        forget();
        try {
          for (const sql of end) await this.driver.execute(connection, { sql, values: [], isCommand: true });
        } catch {
          connection.__knex__disposed = "abandoned";
        }
        void this.pool.releaseConnection(connection);
      }
    });
  }

  /** The caller must give the connection back to the pool. */
  acquire(): Promise<PooledConnection> {
    return this.pool.acquireConnection().catch((cause: unknown) => {
      throw new DatabaseError(this.source, "unavailable", cause);
    });
  }

  /** Whether the server is up. If the pool is full, a connection outside it asks. Callers share one attempt. */
  answers(): Promise<boolean> {
    return (this.probe ??= within(CONNECT_TIMEOUT_MS, this.ask())
      .then(
        () => true,
        () => false,
      )
      .finally(() => (this.probe = undefined)));
  }

  counts(): PoolCounts {
    const { pool } = this.pool;
    return {
      used: pool?.numUsed() ?? 0,
      free: pool?.numFree() ?? 0,
      waiting: pool?.numPendingAcquires() ?? 0,
    };
  }

  close(): Promise<void> {
    return this.driver.close();
  }

  private async ask(): Promise<unknown> {
    const query = { sql: this.commands.ping, values: [] };
    const { used, free } = this.counts();
    if (free > 0 || used === 0) return this.run(query, AbortSignal.timeout(CONNECT_TIMEOUT_MS));
    return withSpareConnection(this.driver.knex, (spare: PooledConnection) =>
      within(CONNECT_TIMEOUT_MS, this.driver.execute(spare, query)),
    );
  }

  private async execute<Result>(
    send: (connection: PooledConnection) => Promise<Result[]>,
    signal?: AbortSignal,
  ): Promise<Result[]> {
    const connection = await this.acquire();
    const forget = cancelOnAbort(signal, () => this.cancel(connection));
    try {
      return signal?.aborted ? [] : await send(connection);
    } catch (cause) {
      if (cause instanceof TooManyRows) void this.cancel(connection);
      throw this.failure(connection, cause);
    } finally {
      forget();
      void this.pool.releaseConnection(connection);
    }
  }

  private executeEach(...[sql, bindings, watch]: Parameters<RunEach>): Promise<TextRow[][]> {
    return this.execute((connection) => {
      watch(() => void this.cancel(connection));
      return required(this.driver.pipelining?.executeEach(connection, sql, bindings), "pipeline");
    });
  }

  /** The error for the caller. It also marks a connection that must not be used again. */
  failure(connection: PooledConnection, cause: unknown): DatabaseError {
    const fault = cause instanceof TooManyRows ? "tooManyRows" : this.driver.faultOf(cause);
    // After a change of schema the connection's prepared statements are stale.
    if (fault === "unavailable" || fault === "schemaChanged") connection.__knex__disposed = fault;
    return new DatabaseError(this.source, fault, cause);
  }

  cancel(connection: PooledConnection): Promise<void> {
    // The request to cancel may arrive late, and must not meet another caller's statement.
    connection.__knex__disposed = "cancelled";
    // The caller has its answer already. If the server cannot be reached, the statement ends by itself.
    return this.driver.cancel(connection).catch(() => undefined);
  }
}
