import { within } from "../../../../common/within.js";
import type { RunQuery } from "../../routines/outcome.js";
import { onAbort, untilAborted } from "../aborts.js";
import { DatabaseError } from "../database-error.js";
import { Database, type DialectName } from "../database.js";
import {
  CONNECT_TIMEOUT_MS,
  poolOf,
  TooManyRows,
  type PooledConnection,
  type Query,
  type TextRow,
} from "../driver.js";

/** `recover` makes the transaction usable after a failed statement, and keeps its view of the data. */
const COMMANDS: Readonly<Record<DialectName, Readonly<Record<"begin" | "recover", readonly string[]>>>> = {
  postgres: {
    begin: ["BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SAVEPOINT reading"],
    recover: ["ROLLBACK TO SAVEPOINT reading"],
  },
  mysql: {
    begin: [
      "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ",
      "START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY",
    ],
    recover: [],
  },
};

/** A database as one read-only transaction sees it. Statements take turns, and may fail or be cancelled singly. */
export class SnapshotDatabase extends Database {
  protected override readonly isPooled = false;
  private turn: Promise<unknown> = Promise.resolve();
  /** Why nothing more can be read. Another connection would see other data. */
  private lost: Error | undefined;
  private interrupt: (() => void) | undefined;

  constructor(
    pooled: Database,
    private readonly connection: PooledConnection,
    private readonly onSchemaChange: () => void,
  ) {
    super(pooled.source, pooled.dialect, pooled.driver);
  }

  begin(): Promise<void> {
    return this.inTurn(() => this.command(COMMANDS[this.dialect].begin));
  }

  override run(query: Query, signal: AbortSignal | undefined): Promise<TextRow[]> {
    return untilAborted(signal, () => this.inTurn(() => this.perform(query, signal)));
  }

  override readOnly<T>(work: (run: RunQuery) => Promise<T>, signal: AbortSignal | undefined): Promise<T> {
    return untilAborted(signal, () => this.inTurn(() => work((query) => this.perform(query, signal))));
  }

  /** Stops what is running and gives the connection back. Never fails. */
  async end(reason: Error): Promise<void> {
    const { connection } = this;
    const pool = poolOf<PooledConnection>(this.driver.knex);
    this.lost ??= reason;
    this.interrupt?.();
    const rolledBack = this.inTurn(() => this.command(["ROLLBACK"]));
    await within(CONNECT_TIMEOUT_MS, rolledBack).catch(() => {
      connection.__knex__disposed = "abandoned";
      pool.destroyRawConnection(connection).catch(() => undefined);
    });
    await pool.releaseConnection(connection);
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.turn.then(work);
    this.turn = result.catch(() => undefined);
    return result;
  }

  private async perform(query: Query, signal: AbortSignal | undefined): Promise<TextRow[]> {
    if (this.lost) throw this.lost;
    signal?.throwIfAborted();
    const { connection, driver } = this;
    let cancelling: Promise<void> | undefined;
    const interrupt = (): void => void (cancelling ??= this.cancel(connection));
    const forget = signal && onAbort(signal, interrupt);
    this.interrupt = interrupt;
    // A connection that is to be closed may have stale prepared statements, or too many.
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
    else await this.command(COMMANDS[this.dialect].recover).catch((error: Error) => (this.lost ??= error));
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
