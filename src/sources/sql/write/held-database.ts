import { Turns } from "../../../common/turns.js";
import { DatabaseError } from "../connections/database-error.js";
import { Database } from "../connections/database.js";
import type { Query, RunQuery, TextRow } from "../connections/driver.js";
import type { HeldConnection } from "./held-connection.js";

const SAVEPOINT = "reading";

/** Reads on a transaction's own connection, and so sees its writes. A read that fails leaves the transaction usable. */
export class HeldDatabase extends Database {
  protected override readonly isPooled = false;
  private readonly turns = new Turns();

  constructor(
    private readonly pooled: Database,
    private readonly connection: HeldConnection,
    private readonly onSchemaChange: () => void,
  ) {
    super(pooled.source, pooled.driver, pooled.commands, pooled.pool);
  }

  override run(query: Query): Promise<TextRow[]> {
    return this.turns.take(() => this.runGuarded(query));
  }

  /** Whatever `work` writes is undone, even where a running transaction cannot be made read-only. */
  override readOnly<T>(work: (run: RunQuery) => Promise<T>): Promise<T> {
    const { connection } = this;
    return this.turns.take(async () => {
      await connection.setSavepoint(SAVEPOINT);
      try {
        const { forbidWrites } = connection.writes;
        if (forbidWrites) await connection.command(forbidWrites);
        return await work((query) => connection.runUserCode(query, this.pooled, false));
      } finally {
        if (!connection.broken) {
          await connection.rollBackTo(SAVEPOINT);
          await connection.releaseSavepoint(SAVEPOINT);
        }
      }
    });
  }

  /** Settles once every statement asked for so far has. */
  idle(): Promise<unknown> {
    return this.turns.idle();
  }

  private async runGuarded(query: Query): Promise<TextRow[]> {
    const { connection } = this;
    const { errorsAbort } = connection.writes;
    if (errorsAbort) await connection.setSavepoint(SAVEPOINT);
    try {
      return await connection.run(query, this.pooled);
    } catch (error) {
      if (error instanceof DatabaseError && error.fault === "schemaChanged") this.onSchemaChange();
      if (errorsAbort && !connection.broken) await connection.rollBackTo(SAVEPOINT);
      throw error;
    } finally {
      if (errorsAbort && !connection.broken) await connection.releaseSavepoint(SAVEPOINT);
    }
  }
}
