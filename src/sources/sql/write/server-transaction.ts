import { DataspaceError, required } from "../../../common/errors.js";
import type { Table } from "../../../dataspace/model/table.js";
import type { Statement } from "../../../plan/statement.js";
import type { ReadContext, RoutineCall, RoutineOutcome, SourceRow } from "../../source.js";
import { DatabaseError } from "../connections/database-error.js";
import { Database } from "../connections/database.js";
import type { Query, TextRow } from "../connections/driver.js";
import type { Keys } from "../print/parameters.js";
import { failureOf } from "../routines/failures.js";
import type { RunQuery } from "../routines/outcome.js";
import type { SqlSource } from "../sql-source.js";
import { HeldConnection } from "./held-connection.js";
import { TableAccess } from "./table-access.js";
import { violationIn } from "./violations.js";
import type { WritableSource, WritableTable } from "./writable-source.js";

/** A source's database as one transaction sees it. A statement that fails here leaves the transaction usable. */
class HeldDatabase extends Database {
  protected override readonly isPooled = false;
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly pooled: Database,
    private readonly connection: HeldConnection,
    private readonly onSchemaChange: () => void,
  ) {
    super(pooled.source, pooled.dialect, pooled.driver);
  }

  override run(query: Query): Promise<TextRow[]> {
    return this.inTurn(() => this.runGuarded(query));
  }

  /** MySQL cannot make a running transaction read-only, so there a write is only undone. */
  override readOnly<T>(work: (run: RunQuery) => Promise<T>): Promise<T> {
    const { connection } = this;
    return this.inTurn(async () => {
      await connection.command("SAVEPOINT reading");
      try {
        if (this.dialect === "postgres") await connection.command("SET LOCAL transaction_read_only = on");
        return await work((query) => connection.run(query, this.pooled));
      } finally {
        if (!connection.broken) {
          await connection.command("ROLLBACK TO SAVEPOINT reading");
          await connection.command("RELEASE SAVEPOINT reading");
        }
      }
    });
  }

  /** Settles once every statement asked for so far has. */
  idle(): Promise<unknown> {
    return this.turn;
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.turn.then(work);
    this.turn = result.catch(() => undefined);
    return result;
  }

  private async runGuarded(query: Query): Promise<TextRow[]> {
    const { connection } = this;
    const { errorsAbort } = connection.writes;
    if (errorsAbort) await connection.command("SAVEPOINT reading");
    try {
      return await connection.run(query, this.pooled);
    } catch (error) {
      if (error instanceof DatabaseError && error.fault === "schemaChanged") this.onSchemaChange();
      if (errorsAbort && !connection.broken) await connection.command("ROLLBACK TO SAVEPOINT reading");
      throw error;
    } finally {
      if (errorsAbort && !connection.broken) await connection.command("RELEASE SAVEPOINT reading");
    }
  }
}

/** The server's transaction on one connection, for all the sources that share it. */
export class Session {
  private readonly views = new Map<WritableSource, { database: HeldDatabase; reader: SqlSource }>();
  private readonly tables = new Set<WritableTable>();
  /** For the transaction itself and then each savepoint, the names of the sources written since. */
  private readonly levels = [new Set<string>()];

  private constructor(
    readonly connection: HeldConnection,
    private readonly databases: ReadonlyMap<WritableSource, Promise<Database>>,
  ) {}

  static async acquire(source: WritableSource): Promise<Session> {
    // Opening a source takes the shared connection, so it cannot be left until that is held.
    const databases = new Map(source.sharers().map((each) => [each, each.pooled.database.get()]));
    await Promise.allSettled(databases.values());
    const database = await required(databases.get(source), "database");
    return new Session(await HeldConnection.acquire(database, source.writes), databases);
  }

  get written(): string[] {
    return [...new Set(this.levels.flatMap((names) => [...names]))];
  }

  serves(source: WritableSource): boolean {
    return this.databases.has(source);
  }

  async begin(): Promise<void> {
    for (const sql of this.connection.writes.begin) await this.connection.command(sql);
  }

  read(
    source: WritableSource,
    statement: Statement,
    keys: Keys,
    context: ReadContext,
  ): Promise<SourceRow[][]> {
    return this.using(source, ({ reader }) => reader.read(statement, keys, context));
  }

  readRoutine(source: WritableSource, call: RoutineCall, context: ReadContext): Promise<RoutineOutcome> {
    return this.using(source, ({ reader }) => reader.readRoutine(call, context));
  }

  /** Runs a routine that may write, inside `depth` savepoints. */
  runRoutine(
    source: WritableSource,
    call: RoutineCall,
    { depth, context }: { readonly depth: number; readonly context: ReadContext },
  ): Promise<RoutineOutcome> {
    return this.using(source, async ({ reader }, pooled) => {
      await this.enter(depth);
      const run: RunQuery = (query) => this.connection.run(query, pooled);
      return reader
        .runRoutine(call, context, (work) => work(run))
        .catch((error: unknown) => {
          throw failureOf(call.routine.label, this.explained(error, []));
        });
    });
  }

  /** Runs `work` on the table, inside `depth` savepoints. */
  access<T>(
    source: WritableSource,
    table: Table,
    { depth, context }: { readonly depth: number; readonly context: ReadContext },
    work: (access: TableAccess) => Promise<T>,
  ): Promise<T> {
    const { connection } = this;
    return this.using(source, async ({ database }, pooled) => {
      await this.enter(depth);
      const found = await source.find(table, database);
      this.tables.add(found);
      const run = (query: Query): Promise<TextRow[]> => connection.run(query, pooled);
      return work(new TableAccess(found, source.writes, context, run)).catch((error: unknown) => {
        throw this.explained(error, [found]);
      });
    });
  }

  noteWrite({ name }: WritableSource): void {
    this.levels.at(-1)?.add(name);
  }

  /** Ends the savepoint at that depth, if there is one here. */
  async leave(depth: number, keep: boolean): Promise<void> {
    const { connection, levels } = this;
    if (levels.length <= depth) return;
    if (!keep) await connection.command(`ROLLBACK TO SAVEPOINT attempt_${depth}`);
    await connection.command(`RELEASE SAVEPOINT attempt_${depth}`);
    const names = levels.splice(depth).flatMap((level) => [...level]);
    if (keep) for (const name of names) levels.at(-1)?.add(name);
  }

  async checkDeferred(): Promise<void> {
    try {
      await this.connection.command(this.connection.writes.checkDeferred);
    } catch (error) {
      throw this.explained(error, this.tables);
    }
  }

  async commit(): Promise<void> {
    try {
      await this.connection.commit();
    } catch (error) {
      throw this.explained(error, this.tables);
    }
  }

  private async enter(depth: number): Promise<void> {
    const { connection, levels } = this;
    while (levels.length <= depth) {
      await connection.command(`SAVEPOINT attempt_${levels.length}`);
      levels.push(new Set());
    }
  }

  private explained(error: unknown, tables: Iterable<WritableTable>): unknown {
    if (!(error instanceof DatabaseError)) return error;
    const refusal = this.connection.writes.refusalOf(error.cause);
    return refusal ? violationIn(tables, refusal, error.cause) : error;
  }

  private async using<T>(
    source: WritableSource,
    use: (view: { database: HeldDatabase; reader: SqlSource }, pooled: Database) => Promise<T>,
  ): Promise<T> {
    const pooled = await required(this.databases.get(source), "database");
    let view = this.views.get(source);
    if (!view) {
      const database = new HeldDatabase(pooled, this.connection, () => source.forget());
      this.views.set(source, (view = { database, reader: source.readerOn(database) }));
    }
    try {
      return await use(view, pooled);
    } catch (error) {
      if (error instanceof DataspaceError && error.code === "SOURCE_ERROR") source.forget();
      await view.database.idle();
      throw error;
    }
  }
}
