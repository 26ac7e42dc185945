import { Turns } from "../../../../common/turns.js";
import { within } from "../../../../common/within.js";
import { onAbort, untilAborted } from "../aborts.js";
import { DatabaseError } from "../database-error.js";
import { Database } from "../database.js";
import {
  CONNECT_TIMEOUT_MS,
  poolOf,
  TooManyRows,
  type PooledConnection,
  type Query,
  type RunQuery,
  type TextRow,
} from "../driver.js";

/** A database as one read-only transaction sees it. Statements take turns, and may fail or be cancelled singly. */
export class SnapshotDatabase extends Database {
  protected override readonly isPooled = false;
  private readonly turns = new Turns();
  /** Why nothing more can be read. Another connection would see other data. */
  private lost: Error | undefined;
  private interrupt: (() => void) | undefined;

  constructor(
    pooled: Database,
    private readonly connection: PooledConnection,
    private readonly onSchemaChange: () => void,
  ) {
    super(pooled.source, pooled.driver, pooled.commands);
  }

  begin(): Promise<void> {
    return this.turns.take(() => this.command(this.commands.snapshot.begin));
  }

  override run(query: Query, signal: AbortSignal | undefined): Promise<TextRow[]> {
    return untilAborted(signal, () => this.turns.take(() => this.perform(query, signal)));
  }

  override readOnly<T>(work: (run: RunQuery) => Promise<T>, signal: AbortSignal | undefined): Promise<T> {
    return untilAborted(signal, () => this.turns.take(() => work((query) => this.perform(query, signal))));
  }

  /** Stops what is running and gives the connection back. Never fails. */
  async end(reason: Error): Promise<void> {
    const { connection } = this;
    const pool = poolOf<PooledConnection>(this.driver.knex);
    this.lost ??= reason;
    this.interrupt?.();
    const rolledBack = this.turns.take(() => this.command(["ROLLBACK"]));
    await within(CONNECT_TIMEOUT_MS, rolledBack).catch(() => {
      connection.__knex__disposed = "abandoned";
      pool.destroyRawConnection(connection).catch(() => undefined);
    });
    await pool.releaseConnection(connection);
  }

  private async perform(query: Query, signal: AbortSignal | undefined): Promise<TextRow[]> {
    if (this.lost) throw this.lost;
    signal?.throwIfAborted();
    const { connection, driver } = this;
    let cancelling: Promise<void> | undefined;
    const interrupt = (): void => void (cancelling ??= this.cancel(connection));
    const forget = signal && onAbort(signal, interrupt);
    this.interrupt = interrupt;
    // A connection is marked for closing when its prepared statements are stale or too many, so none is used.
    const planAfresh = query.planAfresh === true || Boolean(connection.__knex__disposed);
    const outcome = await driver.execute(connection, { ...query, planAfresh }).catch((cause: unknown) => {
      if (cause instanceof TooManyRows) interrupt();
      return this.failure(connection, cause);
    });
    forget?.();
    this.interrupt = undefined;
    // The request to cancel must not meet the next statement.
    await cancelling;
    if (!(outcome instanceof DatabaseError)) return outcome;
    if (outcome.fault === "schemaChanged") this.onSchemaChange();
    if (outcome.fault === "unavailable") this.lost ??= outcome;
    else await this.command(this.commands.snapshot.recover).catch((error: Error) => (this.lost ??= error));
    throw outcome;
  }

  private async command(statements: readonly string[]): Promise<void> {
    try {
      for (const sql of statements)
        await this.driver.execute(this.connection, { sql, values: [], isCommand: true });
    } catch (cause) {
      throw this.failure(this.connection, cause);
    }
  }
}
