import { DataspaceError } from "../../../../common/errors.js";
import type { Statement } from "../../../../plan/statement.js";
import type { ReadContext, RoutineCall, RoutineOutcome, SourceRow } from "../../../source.js";
import type { Keys } from "../../print/parameters.js";
import type { SqlSource } from "../../sql-source.js";
import type { WritableSource } from "../../write/writable-source.js";
import { untilAborted } from "../aborts.js";
import type { Route } from "./route.js";
import type { Claim } from "./snapshot-quota.js";
import { SnapshotDatabase } from "./snapshot-database.js";

/** One request's view of one source. It holds a connection from its first read until it is ended. */
export class Snapshot {
  private opening: Promise<{ server: WritableSource; reader: SqlSource }> | undefined;
  private claim: Claim | undefined;
  private database: SnapshotDatabase | undefined;
  private ended: Error | undefined;

  constructor(
    private readonly route: Route,
    private readonly claimConnection: (server: WritableSource) => Claim,
  ) {}

  read(statement: Statement, keys: Keys, context: ReadContext): Promise<SourceRow[][]> {
    return this.using(context, (reader) => reader.read(statement, keys, context));
  }

  readRoutine(call: RoutineCall, context: ReadContext): Promise<RoutineOutcome> {
    return this.using(context, (reader) => reader.readRoutine(call, context));
  }

  private async using<T>(context: ReadContext, use: (reader: SqlSource) => Promise<T>): Promise<T> {
    const { server, reader } = await untilAborted(context.signal, () => this.open());
    try {
      return await use(reader);
    } catch (error) {
      if (!(error instanceof DataspaceError) || error.code !== "SOURCE_ERROR") throw error;
      // A table or column that is missing may be created, so the next read looks at the database anew.
      server.forget();
      throw error;
    }
  }

  /** Never fails. */
  end(): Promise<void> {
    this.ended ??= new DataspaceError("TIMEOUT", "The request ended before its read did.");
    return this.release(this.ended);
  }

  private open(): Promise<{ server: WritableSource; reader: SqlSource }> {
    return (this.opening ??= this.route
      .follow(async (server) => ({ server, reader: server.readerOn(await this.begin(server)) }))
      .catch((error: unknown) => {
        // Nothing has been seen yet, so a retry may start afresh.
        this.opening = undefined;
        throw error;
      }));
  }

  private async begin(server: WritableSource): Promise<SnapshotDatabase> {
    try {
      const pooled = await server.pooled.database.get();
      this.requireOpen();
      await (this.claim = this.claimConnection(server)).ready;
      this.requireOpen();
      const connection = await pooled.begin(pooled.commands.snapshot.begin);
      const database = new SnapshotDatabase(pooled, connection, () => server.forget());
      this.database = database;
      this.requireOpen();
      return database;
    } catch (error) {
      await this.release(error as Error);
      throw error;
    }
  }

  private requireOpen(): void {
    if (this.ended) throw this.ended;
  }

  private async release(reason: Error): Promise<void> {
    const { claim, database } = this;
    this.claim = this.database = undefined;
    await database?.end(reason);
    claim?.giveUp();
  }
}
