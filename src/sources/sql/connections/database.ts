import { DataspaceError, required } from "../../../common/errors.js";
import { within } from "../../../common/within.js";
import type { PoolCounts, ReadContext } from "../../source.js";
import { Pipelines, type Pace, type RunEach } from "../databases/postgres/pipelines.js";
import type { RunQuery } from "../routines/outcome.js";
import { cancelOnAbort, untilAborted } from "./aborts.js";
import { DatabaseError } from "./database-error.js";
import {
  CONNECT_TIMEOUT_MS,
  poolOf,
  TooManyRows,
  withSpareConnection,
  type Driver,
  type Pool,
  type PooledConnection,
  type Query,
  type TextRow,
} from "./driver.js";
import type { SessionSettings } from "./session-conventions.js";

export type DialectName = "postgres" | "mysql";

export const DEFAULT_POOL_SIZE = 10;

/** A MySQL procedure can commit, so there the whole session is made read-only. */
const READ_ONLY: Readonly<Record<DialectName, Readonly<Record<"begin" | "end", readonly string[]>>>> = {
  postgres: { begin: ["BEGIN READ ONLY"], end: ["ROLLBACK"] },
  mysql: {
    begin: ["SET SESSION TRANSACTION READ ONLY", "START TRANSACTION"],
    end: ["ROLLBACK", "SET SESSION TRANSACTION READ WRITE"],
  },
};

const DIALECTS_BY_SCHEME: ReadonlyMap<string, DialectName> = new Map([
  ["postgres:", "postgres"],
  ["postgresql:", "postgres"],
  ["mysql:", "mysql"],
  ["mariadb:", "mysql"],
]);

/** The URL may hold a password, so the error does not quote it. */
export function dialectOfUrl(url: string, source: string): DialectName {
  const dialect = DIALECTS_BY_SCHEME.get(/^[a-z]+:(?=\/\/)/i.exec(url)?.[0].toLowerCase() ?? "");
  // A PostgreSQL URL may have a user and no host, which means a socket.
  if (dialect && URL.canParse(url.replace("@/", "@localhost/"))) return dialect;
  const problem = dialect
    ? "is malformed. Percent-encode any special characters in its password"
    : "must start with postgres://, postgresql://, mysql:// or mariadb://";
  throw new DataspaceError("SOURCE_UNAVAILABLE", `The URL of source "${source}" ${problem}.`);
}

/** Loads the driver that the URL needs. The first statement connects. `source` is the name that errors give. */
export async function openDatabase(
  url: string,
  source: string,
  poolSize = DEFAULT_POOL_SIZE,
  settings: SessionSettings & { readonly pgbouncer?: boolean } = {},
): Promise<Database> {
  const { pgbouncer = false } = settings;
  const dialect = dialectOfUrl(url, source);
  if (pgbouncer && dialect !== "postgres")
    throw new DataspaceError(
      "SOURCE_UNAVAILABLE",
      `Source "${source}" has \`pgbouncer: true\`, but is not PostgreSQL.`,
    );
  const driver =
    dialect === "postgres"
      ? (await import("../databases/postgres/driver.js")).postgresDriver(url, poolSize, pgbouncer, settings)
      : (await import("../databases/mysql/driver.js")).mysqlDriver(url, poolSize, settings);
  return new Database(source, dialect, driver);
}

/** Runs SQL on a pool of connections. Every cell is the database's own text for it, or null. */
export class Database {
  /** False where all statements go to one held connection. */
  protected readonly isPooled: boolean = true;
  private readonly pool: Pool<PooledConnection>;
  private pipelines: Pipelines | undefined;
  private probe: Promise<boolean> | undefined;

  constructor(
    readonly source: string,
    readonly dialect: DialectName,
    readonly driver: Driver,
  ) {
    this.pool = poolOf(driver.knex);
  }

  /** One statement, with `$1` on PostgreSQL and `?` on MySQL. */
  query(sql: string, values: Query["values"] = []): Promise<TextRow[]> {
    return this.run({ sql, values }, undefined);
  }

  /** Aborting the signal cancels the statement, and rejects at once with the signal's reason. */
  run(query: Query, signal: AbortSignal | undefined): Promise<TextRow[]> {
    return untilAborted(signal, () =>
      this.execute((connection) => this.driver.execute(connection, query), signal),
    );
  }

  /** Like `run`, for a statement that writes nothing. While it is quick, its runs share round trips. */
  read(query: Query, pace: Pace, context: Pick<ReadContext, "signal">): Promise<TextRow[]> {
    const alone = (): Promise<TextRow[]> => this.run(query, context.signal);
    if (!this.isPooled || !this.driver.executeEach || query.planAfresh) return alone();
    this.pipelines ??= new Pipelines((...args) => this.executeEach(...args));
    return this.pipelines.read(query.sql, query, pace, alone);
  }

  /** Gives `work` a connection to itself, on which nothing can be written. */
  readOnly<T>(work: (run: RunQuery) => Promise<T>, signal: AbortSignal | undefined): Promise<T> {
    const { begin, end } = READ_ONLY[this.dialect];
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

  /** A full pool is no sign of a dead server, so then a spare connection asks. Callers share one probe. */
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
    const query = { sql: "SELECT 1", values: [] };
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
      return required(this.driver.executeEach?.(connection, sql, bindings), "pipeline");
    });
  }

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
