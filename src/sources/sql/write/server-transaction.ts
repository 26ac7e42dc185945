import { DataspaceError, required } from "../../../common/errors.js";
import type { Table } from "../../../dataspace/model/table.js";
import type { Statement } from "../../../plan/statement.js";
import type { ReadContext, RoutineCall, RoutineOutcome, SourceRow } from "../../source.js";
import { ConstraintViolation } from "../../write-errors.js";
import { DatabaseError } from "../connections/database-error.js";
import type { Database } from "../connections/database.js";
import type { Query, RunQuery, TextRow } from "../connections/driver.js";
import type { Keys } from "../print/parameters.js";
import { failureOf } from "../routines/failures.js";
import type { RoutineDialect } from "../routines/routine-dialect.js";
import type { SqlSource } from "../sql-source.js";
import { HeldConnection } from "./held-connection.js";
import { HeldDatabase } from "./held-database.js";
import { TableAccess } from "./table-access.js";
import { violationIn } from "./violations.js";
import type { WritableSource } from "./writable-source.js";
import type { WritableTable } from "./writable-table.js";

const savepointAt = (depth: number): string => `attempt_${depth}`;

/** A transaction on one server, from BEGIN to COMMIT. Sources that share a connection, as embedded ones do, share it. */
export class ServerTransaction {
  private readonly readers = new Map<WritableSource, { database: HeldDatabase; reader: SqlSource }>();
  private readonly tables = new Set<WritableTable>();
  /** The names of the sources that were written: at 0 outside any savepoint, at 1 inside the first, and so on. */
  private readonly writtenAt = [new Set<string>()];

  private constructor(
    readonly connection: HeldConnection,
    private readonly databases: ReadonlyMap<WritableSource, Promise<Database>>,
    /** Knows an error that a routine, and so a trigger, has raised on purpose. */
    private readonly routines: Pick<RoutineDialect, "faultOf">,
  ) {}

  static async begin(source: WritableSource, signal: AbortSignal): Promise<ServerTransaction> {
    // Opening an embedded source needs the shared connection, so all are opened before this takes it.
    const databases = new Map(source.sharers().map((each) => [each, each.pooled.database.get()]));
    await Promise.allSettled(databases.values());
    const database = await required(databases.get(source), "database");
    const connection = await HeldConnection.begin(database, source.writes, signal);
    return new ServerTransaction(connection, databases, source.pooled.options.routines);
  }

  get written(): string[] {
    return [...new Set(this.writtenAt.flatMap((names) => [...names]))];
  }

  serves(source: WritableSource): boolean {
    return this.databases.has(source);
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
      const run: RunQuery = (query) => this.connection.runUserCode(query, pooled, true);
      return reader
        .runRoutine(call, context, (work) => work(run))
        .catch((error: unknown) => {
          if (error instanceof DatabaseError && error.fault === "readOnly") throw error;
          throw failureOf(call.routine.label, this.explained(error, []), reader.options.routines);
        });
    });
  }

  /**
   * Runs `work` on the table, inside `depth` savepoints. If it is the transaction's first and finds that the table
   * has changed, nothing has happened yet, so it starts once more with the table as it is.
   */
  access<T>(
    source: WritableSource,
    table: Table,
    { depth, context }: { readonly depth: number; readonly context: ReadContext },
    work: (access: TableAccess) => Promise<T>,
  ): Promise<T> {
    const { connection } = this;
    return this.using(source, async ({ database }, pooled) => {
      const run = (query: Query): Promise<TextRow[]> => connection.run(query, pooled);
      const attempt = async (): Promise<T> => {
        await this.enter(depth);
        const found = await source.find(table, database);
        this.tables.add(found);
        return work(new TableAccess(found, source.writes, context, run)).catch((error: unknown) => {
          throw this.explained(error, [found]);
        });
      };
      const isFirst = connection.isUnused;
      return attempt().catch(async (error: unknown) => {
        if (!isFirst || !(error instanceof DatabaseError) || error.fault !== "schemaChanged") throw error;
        source.forget();
        this.writtenAt.splice(1);
        await connection.beginAgain();
        return attempt();
      });
    });
  }

  noteWrite({ name }: WritableSource): void {
    this.writtenAt.at(-1)?.add(name);
  }

  /** Ends the savepoint at that depth, if this server was used inside it. Its writes are undone unless `keep`. */
  async leave(depth: number, keep: boolean): Promise<void> {
    const { connection, writtenAt } = this;
    if (writtenAt.length <= depth) return;
    if (!keep) await connection.rollBackTo(savepointAt(depth));
    await connection.releaseSavepoint(savepointAt(depth));
    const names = writtenAt.splice(depth).flatMap((each) => [...each]);
    if (keep) for (const name of names) writtenAt.at(-1)?.add(name);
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

  /** Savepoints are set only on a server that is used inside them, so several may be due at once. */
  private async enter(depth: number): Promise<void> {
    const { connection, writtenAt } = this;
    while (writtenAt.length <= depth) {
      await connection.setSavepoint(savepointAt(writtenAt.length));
      writtenAt.push(new Set());
    }
  }

  private explained(error: unknown, tables: Iterable<WritableTable>): unknown {
    if (!(error instanceof DatabaseError)) return error;
    const fault = this.routines.faultOf(error.cause);
    if (fault?.kind === "raised")
      return new ConstraintViolation("BAD_USER_INPUT", fault.message, [], error.cause);
    const refusal = this.connection.writes.refusalOf(error.cause);
    return refusal ? violationIn(tables, refusal, error.cause) : error;
  }

  private async using<T>(
    source: WritableSource,
    use: (view: { database: HeldDatabase; reader: SqlSource }, pooled: Database) => Promise<T>,
  ): Promise<T> {
    const pooled = await required(this.databases.get(source), "database");
    let view = this.readers.get(source);
    if (!view) {
      const database = new HeldDatabase(pooled, this.connection, () => source.forget());
      this.readers.set(source, (view = { database, reader: source.readerOn(database) }));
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
