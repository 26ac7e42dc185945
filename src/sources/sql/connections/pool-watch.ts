import { within } from "../../../common/within.js";
import type { PoolCounts } from "../../source.js";
import { CONNECT_TIMEOUT_MS } from "./driver.js";
import type { ConnectionHome, PooledConnection } from "./pooled-connection.js";
import { LIFETIME_MS, OVERDUE_MS, PATIENCE_MS, PING_TIMEOUT_MS, RETRY_MS } from "./times.js";

/** The part of `Pool` that its watch uses. */
interface WatchedPool extends ConnectionHome {
  readonly connections: readonly PooledConnection[];
  readonly isFull: boolean;
  counts(): PoolCounts;
  acquire(signal?: AbortSignal): Promise<PooledConnection>;
  withSpare<T>(use: (spare: PooledConnection) => Promise<T>): Promise<T>;
  dropIdle(time: number): void;
  writeOff(connection: PooledConnection): void;
}

/**
 * Tells a pool that is busy from one that is dead. A slow statement and a silent connection look the same from here,
 * so the server is asked, on a spare connection, whether it is at work on them.
 */
export class PoolWatch {
  private probe: { readonly since: number; readonly answer: Promise<boolean> } | undefined;
  private askedAt = 0;
  private readonly trials = new Map<PooledConnection, NodeJS.Timeout>();
  private noTrialsUntil = 0;

  constructor(
    private readonly pool: WatchedPool,
    private readonly ping: string,
  ) {}

  /** Whether a statement would be answered, once it has had its turn. Callers share an attempt, unless it hangs. */
  answers(): Promise<boolean> {
    const { pool } = this;
    const since = performance.now();
    if (this.probe && since - this.probe.since < RETRY_MS) return this.probe.answer;
    const answer: Promise<boolean> = this.ask()
      .then(
        () => true,
        (error: unknown) => pool.driver.isAtConnectionLimit?.(error) === true && pool.counts().used > 0,
      )
      .finally(() => this.probe?.answer === answer && (this.probe = undefined));
    this.probe = { since, answer };
    return answer;
  }

  private async ask(): Promise<void> {
    const { pool } = this;
    if (pool.isFull) return pool.driver.isInProcess ? undefined : this.examine();
    const connection = await pool.acquire(AbortSignal.timeout(CONNECT_TIMEOUT_MS));
    await connection.orDestroy(connection.command([this.ping]), PING_TIMEOUT_MS);
    const { isDestroyed } = connection;
    void connection.release();
    // The pool checks or replaces its other connections before it lends one.
    if (isDestroyed) void (await pool.acquire()).release();
  }

  /**
   * Lets a read show whether a connection that has been idle is alive, which saves the round trip of a ping. If the
   * read is overdue, and the server does not say that it is at work on it, the connection counts as lost. Gives false
   * where it has to be pinged.
   */
  beginTrial(connection: PooledConnection): boolean {
    const started = performance.now();
    if (!this.pool.driver.isAtWork || started < this.noTrialsUntil) return false;
    const timer = setTimeout(() => {
      void this.isAtWork(connection).then((isAtWork) => {
        if (isAtWork || this.trials.get(connection) !== timer) return;
        // Either idle connections die here, or slow statements cannot be told from that and would all run twice.
        this.noTrialsUntil = performance.now() + LIFETIME_MS;
        connection.lose(new Error("it did not answer in time"));
        this.pool.dropIdle(started);
      });
    }, OVERDUE_MS);
    this.trials.set(connection, timer);
    return true;
  }

  endTrial(connection: PooledConnection): void {
    clearTimeout(this.trials.get(connection));
    this.trials.delete(connection);
  }

  private async isAtWork({ raw }: PooledConnection): Promise<boolean> {
    const { pool } = this;
    const asking = pool.withSpare(async (spare) => pool.driver.isAtWork?.(raw, spare.raw));
    const answer = await within(PING_TIMEOUT_MS, asking).catch(() => undefined);
    // The reply may have come meanwhile, and be waiting in its socket.
    await new Promise(setImmediate);
    return answer === true;
  }

  /** Only asks where someone is held up: a caller in the queue, or a read that nothing else would end. */
  sweep(): void {
    const { pool } = this;
    const now = performance.now();
    const overdue = this.overdue();
    const isQueued = pool.counts().waiting > 0;
    if (!overdue.some(({ patienceMs }) => isQueued || patienceMs !== undefined)) return;
    if (now - this.askedAt < OVERDUE_MS) return;
    this.askedAt = now;
    this.examine().catch(() => this.overdue().forEach((connection) => this.judge(connection, undefined)));
  }

  private overdue(): PooledConnection[] {
    const before = performance.now() - OVERDUE_MS;
    return this.pool.connections.filter(({ sentAt }) => sentAt !== undefined && sentAt < before);
  }

  private examine(): Promise<void> {
    const { pool } = this;
    return pool.withSpare(async (spare) => {
      await spare.command([this.ping]);
      for (const connection of this.overdue()) {
        const { sentAt } = connection;
        const isAtWork = await pool.driver.isAtWork?.(connection.raw, spare.raw).catch(() => undefined);
        if (isAtWork === true) continue;
        // The reply may have come meanwhile, and be waiting in its socket.
        await new Promise(setImmediate);
        if (sentAt !== undefined && connection.sentAt === sentAt) this.judge(connection, isAtWork);
      }
    });
  }

  /** `isAtWork` is what the server says of the connection's statement, and undefined if it cannot say. */
  private judge(connection: PooledConnection, isAtWork: false | undefined): void {
    const { sentAt = 0, patienceMs } = connection;
    const waited = performance.now() - sentAt;
    if (patienceMs !== undefined && waited > (isAtWork === false ? patienceMs : PATIENCE_MS))
      connection.lose(new Error("it did not answer in time"));
    else if (isAtWork === false) this.pool.writeOff(connection);
  }
}
