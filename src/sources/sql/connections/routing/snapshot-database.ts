import { Turns } from "../../../../common/turns.js";
import { onAbort, untilAborted } from "../aborts.js";
import { DatabaseError } from "../database-error.js";
import { Database } from "../database.js";
import { TooManyRows, type Query, type RunQuery, type TextRow } from "../driver.js";
import type { PooledConnection } from "../pooled-connection.js";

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
    super(pooled.source, pooled.driver, pooled.commands, pooled.pool);
  }

  override run(query: Query, signal: AbortSignal | undefined): Promise<TextRow[]> {
    return untilAborted(signal, () => this.turns.take(() => this.perform(query, signal)));
  }

  override readOnly<T>(work: (run: RunQuery) => Promise<T>, signal: AbortSignal | undefined): Promise<T> {
    this.connection.hasRunUserCode = true;
    return untilAborted(signal, () => this.turns.take(() => work((query) => this.perform(query, signal))));
  }

  /** Stops what is running and gives the connection back. Never fails. */
  async end(reason: Error): Promise<void> {
    const { connection } = this;
    this.lost ??= reason;
    this.interrupt?.();
    await connection.orDestroy(this.turns.take(() => connection.endTransaction(["ROLLBACK"], this.driver)));
    await connection.release();
  }

  private async perform(query: Query, signal: AbortSignal | undefined): Promise<TextRow[]> {
    if (this.lost) throw this.lost;
    signal?.throwIfAborted();
    const { connection, driver } = this;
    let cancelling: Promise<void> | undefined;
    const interrupt = (): void => void (cancelling ??= connection.cancel());
    const forget = signal && onAbort(signal, interrupt);
    this.interrupt = interrupt;
    const outcome = await connection.execute(query, driver).catch((cause: unknown) => {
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
      await this.connection.command(statements, this.driver);
    } catch (cause) {
      throw this.failure(this.connection, cause);
    }
  }
}
