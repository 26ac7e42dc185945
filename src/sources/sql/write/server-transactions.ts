import { inDoubt, PartialCommit } from "../../write-errors.js";
import { onAbort } from "../connections/aborts.js";
import { DatabaseError } from "../connections/database-error.js";
import { ServerTransaction } from "./server-transaction.js";
import type { WritableSource } from "./writable-source.js";

/** Made once, since a stack trace for each transaction is costly. */
const ENDED = new Error("Internal error: the transaction has ended.");

/**
 * The transactions on servers that make up one `SqlTransaction`: a mutation that writes to two databases has two.
 * They run one piece of work at a time, and commit one after the other.
 */
export class ServerTransactions {
  private readonly all: ServerTransaction[] = [];
  private readonly waiting = new Set<(reason: unknown) => void>();
  private readonly watched = new Map<AbortSignal, () => void>();
  /** Stops a transaction that is waiting for its connection, or for the answer to BEGIN. */
  private readonly ending = new AbortController();
  private turn: Promise<unknown> = Promise.resolve();
  private committing: Promise<void> | undefined;
  private ended: { readonly reason: Error; readonly released: Promise<unknown> } | undefined;

  /** `holding` has the transactions that hold a connection, so that closing the sources can end them. */
  constructor(private readonly holding: Set<ServerTransactions>) {}

  get begun(): readonly ServerTransaction[] {
    return this.all;
  }

  get isOpen(): boolean {
    return !this.ended && !this.committing;
  }

  /** Runs `work` after all that was asked for before. Rejects at once when the transaction ends. */
  inTurn<T>(work: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    return new Promise((resolve, reject) => {
      this.requireOpen();
      this.waiting.add(reject);
      this.turn = this.turn
        .then(() => this.perform(work, signal))
        .then(resolve, reject)
        .finally(() => this.waiting.delete(reject));
    });
  }

  /** From now on, aborting the signal rolls everything back. */
  watch(signal: AbortSignal | undefined): void {
    if (!signal || this.ended || this.watched.has(signal)) return;
    if (signal.aborted) void this.rollBack(signal.reason as Error);
    else this.watched.set(signal, this.rollBackOn(signal));
  }

  async begin(source: WritableSource): Promise<ServerTransaction> {
    const transaction = await ServerTransaction.begin(source, this.ending.signal);
    try {
      this.requireOpen();
      this.all.push(transaction);
      this.holding.add(this);
      return transaction;
    } catch (error) {
      await transaction.connection.rollBack(error as Error);
      throw error;
    }
  }

  /** `check` runs after all earlier work, and can throw to stop the commit. */
  async commit(check: () => void): Promise<void> {
    try {
      await this.inTurn(async () => {
        check();
        // With one server, COMMIT itself finds what the deferred constraints refuse.
        if (this.all.length > 1) for (const transaction of this.all) await transaction.checkDeferred();
        this.requireOpen();
        this.committing = this.commitInOrder();
        await this.committing;
      });
    } finally {
      await this.rollBack();
    }
  }

  /** Ends what has not been committed. Commits that are under way get a little longer. Never fails. */
  async rollBack(reason: Error = ENDED): Promise<void> {
    if (this.committing) {
      const committed = this.committing.catch(() => undefined);
      if (reason !== ENDED) await Promise.all(this.all.map(({ connection }) => connection.hurry(committed)));
      await committed;
    }
    if (!this.ended) {
      const released = Promise.all(this.all.map(({ connection }) => connection.rollBack(reason)));
      this.ended = { reason, released: released.then(() => this.holding.delete(this)) };
      if (!this.committing) this.ending.abort(reason);
      for (const forget of this.watched.values()) forget();
      if (!this.committing) for (const reject of this.waiting) reject(reason);
    }
    await this.ended.released;
  }

  private rollBackOn(signal: AbortSignal): () => void {
    return onAbort(signal, () => void this.rollBack(signal.reason as Error));
  }

  private requireOpen(): void {
    if (this.ended) throw this.ended.reason;
    if (this.committing) throw ENDED;
  }

  private async perform<T>(work: () => Promise<T>, signal: AbortSignal | undefined): Promise<T> {
    this.requireOpen();
    signal?.throwIfAborted();
    const forget = signal && this.rollBackOn(signal);
    try {
      return await work();
    } catch (error) {
      const broken = this.all.find(({ connection }) => connection.broken)?.connection.broken;
      if (broken && !this.committing) void this.rollBack(broken);
      throw error;
    } finally {
      forget?.();
    }
  }

  /** Commits those that wrote. The others only hold locks, and keep them until they are rolled back afterwards. */
  private async commitInOrder(): Promise<void> {
    const writers = this.all.filter(({ written }) => written.length > 0);
    const names = (transactions: readonly ServerTransaction[]): string[] =>
      transactions.flatMap(({ written }) => written);
    for (const [index, transaction] of writers.entries()) {
      const isSent = transaction.connection.isConnected;
      try {
        await transaction.commit();
      } catch (cause) {
        const isLost = isSent && cause instanceof DatabaseError && cause.fault === "unavailable";
        const doubtful = isLost ? transaction.written : [];
        const failed = names(writers.slice(isLost ? index + 1 : index));
        if (index > 0) throw new PartialCommit(names(writers.slice(0, index)), failed, cause, doubtful);
        throw isLost ? inDoubt(cause, doubtful) : cause;
      }
    }
  }
}
