import { DataspaceError } from "../../../common/errors.js";
import type { Column, Table } from "../../../dataspace/model/table.js";
import type { Statement } from "../../../plan/statement.js";
import type { HeldChoices } from "../../choosing/held-choices.js";
import type { ReadContext, RoutineCall, RoutineOutcome, SourceRow } from "../../source.js";
import type { Assignments, RowChange, RowMatch, Transaction } from "../../transaction.js";
import { changeAlone } from "../databases/postgres/lone-write.js";
import type { Keys } from "../print/parameters.js";
import { insertRows } from "./insert-rows.js";
import { deleteRows, lockRows, updateRows } from "./matched-rows.js";
import type { Session } from "./server-transaction.js";
import { Sessions } from "./server-transactions.js";
import type { TableAccess } from "./table-access.js";
import type { WritableSource } from "./writable-source.js";

/** A transaction that is dropped without being ended gives its connections back. */
const dropped = new FinalizationRegistry<Sessions>((sessions) => void sessions.rollBack());

export class SqlTransaction implements Transaction {
  private readonly sessions: Sessions;
  /** Reads that went to a pool, and might wait for a connection that this is about to hold. */
  private readonly pooledReads = new Map<Promise<unknown>, WritableSource>();
  private depth = 0;
  /** A write has failed, perhaps halfway, and no attempt has undone it yet. */
  private failure: { readonly error: unknown; readonly depth: number } | undefined;

  constructor(
    private readonly find: (source: string) => WritableSource | undefined,
    holding: Set<Sessions>,
    private readonly chosen?: HeldChoices,
  ) {
    this.sessions = new Sessions(holding);
  }

  read(statement: Statement, keys: Keys, context: ReadContext): Promise<SourceRow[][]> {
    return this.reading(statement.source, context, (source, session) =>
      session ? session.read(source, statement, keys, context) : source.pooled.read(statement, keys, context),
    );
  }

  readRoutine(call: RoutineCall, context: ReadContext): Promise<RoutineOutcome> {
    return this.reading(call.routine.source, context, (source, session) =>
      session ? session.readRoutine(source, call, context) : source.pooled.readRoutine(call, context),
    );
  }

  runRoutine(call: RoutineCall, context: ReadContext): Promise<RoutineOutcome> {
    return this.writing(call.routine.source, context, async (source, session, depth) => {
      const outcome = await session.runRoutine(source, call, { depth, context });
      session.noteWrite(source);
      return outcome;
    });
  }

  insert(
    table: Table,
    rows: readonly Assignments[],
    returning: readonly Column[],
    context: ReadContext,
  ): Promise<SourceRow[]> {
    return this.access(
      table,
      context,
      (access) => insertRows(access, rows, returning),
      () => rows.length > 0,
    );
  }

  update(table: Table, values: Assignments, match: RowMatch, context: ReadContext): Promise<number> {
    return this.access(
      table,
      context,
      (access) => updateRows(access, values, match),
      (count) => count > 0 && values.size > 0,
    );
  }

  delete(table: Table, match: RowMatch, context: ReadContext): Promise<number> {
    return this.access(
      table,
      context,
      (access) => deleteRows(access, match),
      (count) => count > 0,
    );
  }

  async commitAlone(table: Table, change: RowChange, context: ReadContext): Promise<boolean> {
    const isUnused = (): boolean => this.sessions.isOpen && this.sessions.begun.length === 0 && !this.failure;
    if (!isUnused()) return false;
    const source = await this.source(table.source);
    return isUnused() && changeAlone(source, table, change, context);
  }

  lock(
    table: Table,
    columns: readonly Column[],
    match: RowMatch,
    context: ReadContext,
  ): Promise<SourceRow[]> {
    return this.access(
      table,
      context,
      (access) => lockRows(access, columns, match),
      () => false,
    );
  }

  async attempt<T>(action: () => Promise<T>): Promise<T> {
    const depth = await this.sessions.inTurn(() => Promise.resolve(++this.depth));
    try {
      const result = await action();
      await this.sessions.inTurn(() => this.leave(depth, true));
      return result;
    } catch (error) {
      // If this fails the transaction has ended, and whatever is asked of it next says why.
      await this.sessions
        .inTurn(() => this.leave(depth, false))
        .catch((reason: unknown) => this.sessions.rollBack(reason as Error));
      throw error;
    }
  }

  commit(): Promise<void> {
    return this.sessions.commit(() => this.requireNoFailure()).finally(() => this.chosen?.release());
  }

  rollBack(): Promise<void> {
    return this.sessions.rollBack().finally(() => this.chosen?.release());
  }

  private source(name: string): WritableSource | Promise<WritableSource> {
    const source = this.chosen?.find(name) ?? this.find(name);
    if (source) return source;
    throw new DataspaceError("SOURCE_UNAVAILABLE", `Source "${name}" is not in the configuration.`);
  }

  private sessionOf(source: WritableSource): Session | undefined {
    return this.sessions.begun.find((session) => session.serves(source));
  }

  private requireNoFailure(): void {
    if (this.failure) throw this.failure.error;
  }

  /** `read` gets no session while the source has not been written. */
  private async reading<T>(
    name: string,
    context: ReadContext,
    read: (source: WritableSource, session?: Session) => Promise<T>,
  ): Promise<T> {
    const { rows } = await this.sessions.inTurn(async (): Promise<{ rows: T | Promise<T> }> => {
      const source = await this.source(name);
      const session = this.sessionOf(source);
      if (!session) return { rows: this.notePooled(source, read(source)) };
      this.requireNoFailure();
      return { rows: await read(source, session) };
    }, context.signal);
    return rows;
  }

  private notePooled<T>(source: WritableSource, rows: Promise<T>): Promise<T> {
    const forget = (): boolean => this.pooledReads.delete(settled);
    const settled: Promise<unknown> = rows.then(forget, forget);
    this.pooledReads.set(settled, source);
    return rows;
  }

  private async begin(source: WritableSource): Promise<Session> {
    const sharers = source.sharers();
    for (const [settled, reader] of this.pooledReads) if (sharers.includes(reader)) await settled;
    if (this.sessions.begun.length === 0) dropped.register(this, this.sessions);
    return this.sessions.begin(source);
  }

  private access<T>(
    table: Table,
    context: ReadContext,
    work: (access: TableAccess) => Promise<T>,
    hasWritten: (result: T) => boolean,
  ): Promise<T> {
    return this.writing(table.source, context, async (source, session, depth) => {
      const result = await session.access(source, table, { depth, context }, work);
      if (hasWritten(result)) session.noteWrite(source);
      return result;
    });
  }

  private writing<T>(
    name: string,
    context: ReadContext,
    work: (source: WritableSource, session: Session, depth: number) => Promise<T>,
  ): Promise<T> {
    this.sessions.watch(context.signal);
    return this.sessions.inTurn(async () => {
      this.requireNoFailure();
      const { depth } = this;
      try {
        const source = await this.source(name);
        const session = this.sessionOf(source) ?? (await this.begin(source));
        return await work(source, session, depth);
      } catch (error) {
        this.failure = { error, depth };
        throw error;
      }
    });
  }

  private async leave(depth: number, keep: boolean): Promise<void> {
    if (depth !== this.depth) throw new Error("Internal error: attempts overlap.");
    if (keep) this.requireNoFailure();
    for (const session of this.sessions.begun) await session.leave(depth, keep);
    if (this.failure && this.failure.depth >= depth) this.failure = undefined;
    this.depth--;
  }
}
