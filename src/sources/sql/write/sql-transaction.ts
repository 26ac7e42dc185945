import { DataspaceError } from "../../../common/errors.js";
import type { Column, Table } from "../../../dataspace/model/table.js";
import type { Statement } from "../../../plan/statement.js";
import type { HeldChoices } from "../../choosing/held-choices.js";
import type { ReadContext, RoutineCall, RoutineOutcome, SourceRow } from "../../source.js";
import type { Assignments, InsertedRow, RowChange, RowMatch, Transaction } from "../../transaction.js";
import type { Keys } from "../print/parameters.js";
import { changeTogether } from "./change-together.js";
import { insertRows } from "./insert-rows.js";
import { deleteAny, lockEach } from "./many-matches.js";
import { lockRows, updateRows } from "./matched-rows.js";
import type { ServerTransaction } from "./server-transaction.js";
import { ServerTransactions } from "./server-transactions.js";
import type { TableAccess } from "./table-access.js";
import type { WritableSource } from "./writable-source.js";

/** A transaction that is dropped without being ended gives its connections back. */
const dropped = new FinalizationRegistry<ServerTransactions>((transactions) => void transactions.rollBack());

/** The writes of one operation, to any SQL sources. It begins a transaction on each server when it first needs one. */
export class SqlTransaction implements Transaction {
  private readonly transactions: ServerTransactions;
  /** Reads that went to a pool, and might wait for a connection that this is about to hold. */
  private readonly pooledReads = new Map<Promise<unknown>, WritableSource>();
  /** How many calls of `attempt` are open. Each is a savepoint on the servers that are written inside it. */
  private depth = 0;
  /** A write has failed, perhaps halfway, and no attempt has undone it yet. */
  private failure: { readonly error: unknown; readonly depth: number } | undefined;

  constructor(
    private readonly find: (source: string) => WritableSource | undefined,
    holding: Set<ServerTransactions>,
    private readonly chosen?: HeldChoices,
  ) {
    this.transactions = new ServerTransactions(holding);
  }

  read(statement: Statement, keys: Keys, context: ReadContext): Promise<SourceRow[][]> {
    return this.reading(statement.source, context, (source, transaction) =>
      transaction
        ? transaction.read(source, statement, keys, context)
        : source.pooled.read(statement, keys, context),
    );
  }

  readRoutine(call: RoutineCall, context: ReadContext): Promise<RoutineOutcome> {
    return this.reading(call.routine.source, context, (source, transaction) =>
      transaction ? transaction.readRoutine(source, call, context) : source.pooled.readRoutine(call, context),
    );
  }

  runRoutine(call: RoutineCall, context: ReadContext): Promise<RoutineOutcome> {
    return this.writing(call.routine.source, context, async (source, transaction, depth) => {
      const outcome = await transaction.runRoutine(source, call, { depth, context });
      transaction.noteWrite(source);
      return outcome;
    });
  }

  insert(
    table: Table,
    rows: readonly Assignments[],
    returning: readonly Column[],
    context: ReadContext,
  ): Promise<InsertedRow[]> {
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

  delete(table: Table, match: RowMatch | RowMatch[], context: ReadContext): Promise<number> {
    return this.access(
      table,
      context,
      (access) => deleteAny(access, [match].flat()),
      (count) => count > 0,
    );
  }

  changeTogether(table: Table, changes: readonly RowChange[], context: ReadContext): Promise<RowChange[]> {
    return this.access(
      table,
      context,
      (access) => changeTogether(access, changes),
      (left) => left.length === 0 && changes.some(({ values }) => values?.size !== 0),
    );
  }

  async commitAlone(table: Table, change: RowChange, context: ReadContext): Promise<boolean> {
    const isUnused = (): boolean =>
      this.transactions.isOpen && this.transactions.begun.length === 0 && !this.failure;
    if (!isUnused()) return false;
    const source = await this.source(table.source);
    const { writes } = source;
    const known = source.known(table);
    if (!isUnused() || !writes.changeAlone || !known?.facts.canChangeAlone) return false;
    const database = await source.pooled.database.get();
    return writes.changeAlone({ table: known, change, database, writes }, context);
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

  lockEach(
    table: Table,
    columns: readonly Column[],
    matches: readonly RowMatch[],
    context: ReadContext,
  ): Promise<SourceRow[][]> {
    return this.access(
      table,
      context,
      (access) => lockEach(access, columns, matches),
      () => false,
    );
  }

  async attempt<T>(action: () => Promise<T>): Promise<T> {
    const depth = await this.transactions.inTurn(() => Promise.resolve(++this.depth));
    try {
      const result = await action();
      await this.transactions.inTurn(() => this.leave(depth, true));
      return result;
    } catch (error) {
      // If this fails the transaction has ended, and whatever is asked of it next says why.
      await this.transactions
        .inTurn(() => this.leave(depth, false))
        .catch((reason: unknown) => this.transactions.rollBack(reason as Error));
      throw error;
    }
  }

  commit(): Promise<void> {
    return this.transactions.commit(() => this.requireNoFailure()).finally(() => this.chosen?.release());
  }

  rollBack(): Promise<void> {
    return this.transactions.rollBack().finally(() => this.chosen?.release());
  }

  private source(name: string): WritableSource | Promise<WritableSource> {
    const source = this.chosen?.find(name) ?? this.find(name);
    if (source) return source;
    throw new DataspaceError("SOURCE_UNAVAILABLE", `Source "${name}" is not in the configuration.`);
  }

  private transactionOn(source: WritableSource): ServerTransaction | undefined {
    return this.transactions.begun.find((transaction) => transaction.serves(source));
  }

  private requireNoFailure(): void {
    if (this.failure) throw this.failure.error;
  }

  /** `read` gets no transaction, and so uses the pool, until the source has been written or locked. */
  private async reading<T>(
    name: string,
    context: ReadContext,
    read: (source: WritableSource, transaction?: ServerTransaction) => Promise<T>,
  ): Promise<T> {
    const { rows } = await this.transactions.inTurn(async (): Promise<{ rows: T | Promise<T> }> => {
      const source = await this.source(name);
      const transaction = this.transactionOn(source);
      if (!transaction) return { rows: this.notePooled(source, read(source)) };
      this.requireNoFailure();
      return { rows: await read(source, transaction) };
    }, context.signal);
    return rows;
  }

  private notePooled<T>(source: WritableSource, rows: Promise<T>): Promise<T> {
    const forget = (): boolean => this.pooledReads.delete(settled);
    const settled: Promise<unknown> = rows.then(forget, forget);
    this.pooledReads.set(settled, source);
    return rows;
  }

  private async begin(source: WritableSource): Promise<ServerTransaction> {
    const sharers = source.sharers();
    for (const [settled, reader] of this.pooledReads) if (sharers.includes(reader)) await settled;
    if (this.transactions.begun.length === 0) dropped.register(this, this.transactions);
    return this.transactions.begin(source);
  }

  private access<T>(
    table: Table,
    context: ReadContext,
    work: (access: TableAccess) => Promise<T>,
    hasWritten: (result: T) => boolean,
  ): Promise<T> {
    return this.writing(table.source, context, async (source, transaction, depth) => {
      const result = await transaction.access(source, table, { depth, context }, work);
      if (hasWritten(result)) transaction.noteWrite(source);
      return result;
    });
  }

  private writing<T>(
    name: string,
    context: ReadContext,
    work: (source: WritableSource, transaction: ServerTransaction, depth: number) => Promise<T>,
  ): Promise<T> {
    this.transactions.watch(context.signal);
    return this.transactions.inTurn(async () => {
      this.requireNoFailure();
      const { depth } = this;
      try {
        const source = await this.source(name);
        const transaction = this.transactionOn(source) ?? (await this.begin(source));
        return await work(source, transaction, depth);
      } catch (error) {
        this.failure = { error, depth };
        throw error;
      }
    });
  }

  private async leave(depth: number, keep: boolean): Promise<void> {
    if (depth !== this.depth) throw new Error("Internal error: attempts overlap.");
    if (keep) this.requireNoFailure();
    for (const transaction of this.transactions.begun) await transaction.leave(depth, keep);
    if (this.failure && this.failure.depth >= depth) this.failure = undefined;
    this.depth--;
  }
}
