import { within } from "../../../common/within.js";
import type { Database } from "../connections/database.js";
import type { Query, TextRow } from "../connections/driver.js";
import type { PooledConnection } from "../connections/pooled-connection.js";
import { ANSWER_TIMEOUT_MS } from "../connections/times.js";
import { violation } from "./violations.js";
import type { WriteDialect } from "./write-dialect.js";

/** Made once, since a stack trace for each transaction is costly. */
const COMMITTED = new Error("Internal error: the transaction has been committed.");

/** A connection that is kept from its pool for one transaction. Its user runs one statement at a time. */
export class HeldConnection {
  /** Why the server's transaction can no longer be counted on. */
  broken: Error | undefined;
  /** No statement has succeeded yet but those that control the transaction, so nothing is lost if it begins again. */
  isUnused = true;
  private needsCancel = false;
  private releasing: Promise<void> | undefined;

  private constructor(
    private readonly database: Database,
    readonly writes: WriteDialect,
    private readonly connection: PooledConnection,
  ) {}

  static async begin(
    database: Database,
    writes: WriteDialect,
    signal?: AbortSignal,
  ): Promise<HeldConnection> {
    return new HeldConnection(database, writes, await database.begin(writes.begin, signal));
  }

  /** `database` says which source the statement is for, when several share the connection. */
  async run(query: Query, database = this.database, mayWrite = true): Promise<TextRow[]> {
    if (this.broken) throw this.broken;
    try {
      const rows = await this.connection.execute(query, database.driver);
      if (!query.isCommand) this.isUnused = false;
      return rows;
    } catch (cause) {
      throw this.failure(cause, database, mayWrite);
    }
  }

  /** Runs a routine or hand-written SQL, whose session no other caller may inherit. */
  runUserCode(query: Query, database: Database, mayWrite: boolean): Promise<TextRow[]> {
    if (!this.broken) this.connection.hasRunUserCode = true;
    return this.run(query, database, mayWrite);
  }

  async command(sql: string): Promise<void> {
    await this.run({ sql, values: [], isCommand: true });
  }

  async beginAgain(): Promise<void> {
    for (const sql of ["ROLLBACK", ...this.writes.begin]) await this.command(sql);
  }

  /** Whether a COMMIT could still reach the server. */
  get isConnected(): boolean {
    return !this.connection.isDestroyed;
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
    const followsUserCode = this.connection.hasRunUserCode;
    await this.run({ sql: "COMMIT", values: [], isCommand: true, followsUserCode });
    this.broken = COMMITTED;
    await (this.releasing ??= this.connection.release());
  }

  /** Gives a commit that is under way a little longer, and then cuts it off, with its outcome unknown. */
  async hurry(commit: Promise<unknown>): Promise<void> {
    await within(ANSWER_TIMEOUT_MS, commit).catch((late: unknown) => {
      if (!this.releasing) this.connection.lose(late);
    });
  }

  /** Stops what is running, undoes what is not committed, and gives the connection back. Never fails. */
  rollBack(reason: Error): Promise<void> {
    this.broken ??= reason;
    return (this.releasing ??= this.undo());
  }

  private failure(cause: unknown, database: Database, mayWrite: boolean): Error {
    if (this.writes.refusalOf(cause)?.problem === "contention")
      return (this.broken ??= violation("contention", [], cause));
    const error = database.failure(this.connection, cause, mayWrite);
    const { fault } = error;
    if (fault === "unavailable" || fault === "timeout" || fault === "tooManyRows") this.broken ??= error;
    if (fault === "tooManyRows") this.needsCancel = true;
    return error;
  }

  private async undo(): Promise<void> {
    const { connection } = this;
    if (connection.sentAt !== undefined || this.needsCancel) await connection.cancel();
    await connection.orDestroy(connection.endTransaction(["ROLLBACK"], this.database.driver));
    await connection.release();
  }
}
