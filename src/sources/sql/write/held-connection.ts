import { within } from "../../../common/within.js";
import { DatabaseError } from "../connections/database-error.js";
import type { Database } from "../connections/database.js";
import {
  CONNECT_TIMEOUT_MS,
  poolOf,
  TooManyRows,
  type Pool,
  type PooledConnection,
  type Query,
  type TextRow,
} from "../connections/driver.js";
import { violation } from "./violations.js";
import type { WriteDialect } from "./write-dialect.js";

/** Made once, since a stack trace for each transaction is costly. */
const COMMITTED = new Error("Internal error: the transaction has been committed.");

/** A connection that is kept from its pool for one transaction. Its user runs one statement at a time. */
export class HeldConnection {
  /** Why the server's transaction can no longer be counted on. */
  broken: Error | undefined;
  private readonly pool: Pool<PooledConnection>;
  private running: Promise<unknown> | undefined;
  private needsCancel = false;
  private releasing: Promise<void> | undefined;

  private constructor(
    private readonly database: Database,
    readonly writes: WriteDialect,
    private readonly connection: PooledConnection,
  ) {
    this.pool = poolOf(database.driver.knex);
  }

  static async acquire(database: Database, writes: WriteDialect): Promise<HeldConnection> {
    return new HeldConnection(database, writes, await database.acquire());
  }

  /** `database` says which source the statement is for, when several share the connection. */
  async run(query: Query, database = this.database): Promise<TextRow[]> {
    if (this.broken) throw this.broken;
    // A connection that is to be closed may have stale prepared statements, or too many.
    const planAfresh = query.planAfresh === true || Boolean(this.connection.__knex__disposed);
    try {
      const running = database.driver.execute(this.connection, { ...query, planAfresh });
      this.running = running;
      return await running;
    } catch (cause) {
      throw this.failure(cause, database);
    } finally {
      this.running = undefined;
    }
  }

  async command(sql: string): Promise<void> {
    await this.run({ sql, values: [], isCommand: true });
  }

  setSavepoint(name: string): Promise<void> {
    return this.command(this.writes.savepoints.set(name));
  }

  rollBackTo(savepoint: string): Promise<void> {
    return this.command(this.writes.savepoints.rollBack(savepoint));
  }

  async releaseSavepoint(name: string): Promise<void> {
    const sql = this.writes.savepoints.release?.(name);
    if (sql) await this.command(sql);
  }

  async commit(): Promise<void> {
    await this.command("COMMIT");
    this.broken = COMMITTED;
    await (this.releasing ??= this.pool.releaseConnection(this.connection));
  }

  /** Stops what is running, undoes what is not committed, and gives the connection back. Never fails. */
  rollBack(reason: Error): Promise<void> {
    this.broken ??= reason;
    return (this.releasing ??= this.undo());
  }

  private failure(cause: unknown, { driver, source }: Database): Error {
    if (this.writes.refusalOf(cause)?.problem === "contention")
      return (this.broken ??= violation("contention", [], cause));
    const fault = cause instanceof TooManyRows ? "tooManyRows" : driver.faultOf(cause);
    const error = new DatabaseError(source, fault, cause);
    if (fault === "unavailable" || fault === "schemaChanged") this.connection.__knex__disposed = fault;
    if (fault === "unavailable" || fault === "timeout" || fault === "tooManyRows") this.broken ??= error;
    if (fault === "tooManyRows") this.needsCancel = true;
    return error;
  }

  private async undo(): Promise<void> {
    const { connection, pool } = this;
    try {
      await within(CONNECT_TIMEOUT_MS, this.stopAndRollBack());
    } catch {
      // The server rolls back when its client goes. The pool would close the connection only later.
      connection.__knex__disposed = "abandoned";
      pool.destroyRawConnection(connection).catch(() => undefined);
    } finally {
      await pool.releaseConnection(connection);
    }
  }

  private async stopAndRollBack(): Promise<void> {
    const { connection, running } = this;
    const { driver } = this.database;
    if (running || this.needsCancel) {
      // The request to cancel may arrive late, and must not meet another caller's statement.
      connection.__knex__disposed = "cancelled";
      await driver.cancel(connection);
      await running?.catch(() => undefined);
    }
    await driver.execute(connection, { sql: "ROLLBACK", values: [], isCommand: true });
  }
}
