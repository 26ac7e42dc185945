import { within } from "../../../common/within.js";
import type { PoolCounts } from "../../source.js";
import { untilAborted } from "./aborts.js";
import { CONNECT_TIMEOUT_MS, type Driver } from "./driver.js";
import { PoolWatch } from "./pool-watch.js";
import { PooledConnection, type ConnectionHome } from "./pooled-connection.js";
import {
  ANSWER_TIMEOUT_MS,
  CLOSING_STEP_MS,
  LIFETIME_MS,
  MAX_IDLE_MS,
  MAX_WAIT_MS,
  PING_TIMEOUT_MS,
  RETRY_MS,
  SWEEP_MS,
  TRUST_MS,
} from "./times.js";

const CLOSED = "it has been closed";

interface Waiter {
  readonly since: number;
  readonly signal: AbortSignal | undefined;
  readonly isRepeatable: boolean;
  readonly resolve: (connection: PooledConnection) => void;
  readonly reject: (error: unknown) => void;
}

/** Opens, checks, lends, resets and closes the connections to one server. docs/reference/connections.md has the rules. */
export class Pool implements ConnectionHome {
  /** Those that count towards `size`, whatever they are doing. */
  private readonly members = new Set<PooledConnection>();
  /** Those that do not: spares, and the ones that were written off while their users still wait. */
  private readonly outsiders = new Set<PooledConnection>();
  /** The last is lent first, so that those that are not needed grow old and close. */
  private idle: PooledConnection[] = [];
  private waiters: Waiter[] = [];
  private readonly attempts = new Set<AbortController>();
  private opening = 0;
  private attemptedAt = 0;
  private checking = 0;
  private doubtedAt = 0;
  /** The server has refused a further connection, so none is tried until the next sweep. */
  private isHeldBack = false;
  private sweeper: NodeJS.Timeout | undefined;
  private closing: Promise<void> | undefined;
  private onEmpty: (() => void) | undefined;
  readonly watch: PoolWatch;

  constructor(
    readonly driver: Driver,
    readonly size: number,
    private readonly ping: string,
  ) {
    this.watch = new PoolWatch(this, ping);
  }

  /**
   * The caller must release the connection. It is given none once the signal is aborted. `isRepeatable` says that it
   * will send one statement, and can send that again if the connection is lost.
   */
  acquire(signal?: AbortSignal, isRepeatable = false): Promise<PooledConnection> {
    if (this.closing) return Promise.reject(new Error(CLOSED));
    return new Promise((resolve, reject) => {
      this.waiters.push({ since: performance.now(), signal, isRepeatable, resolve, reject });
      this.serve();
    });
  }

  async takeBack(connection: PooledConnection): Promise<void> {
    connection.patienceMs = undefined;
    this.watch.endTrial(connection);
    if (connection.hasRunUserCode && !connection.isRetired) {
      await connection.orDestroy(this.reset(connection));
      connection.hasRunUserCode = false;
    }
    if (connection.isRetired || connection.answeredAt > connection.expiresAt)
      return void this.dismiss(connection);
    this.idle.push(connection);
    this.serve();
  }

  /** Uses a connection outside the pool, which may be full. */
  async withSpare<T>(use: (spare: PooledConnection) => Promise<T>): Promise<T> {
    if (this.closing) throw new Error(CLOSED);
    const spare = await this.connect();
    this.outsiders.add(spare);
    try {
      return await within(ANSWER_TIMEOUT_MS, use(spare));
    } finally {
      void this.dismiss(spare);
    }
  }

  /** Frees the place of a connection that seems dead, and leaves its user to wait, in case it is not. */
  writeOff(connection: PooledConnection): void {
    if (this.outsiders.size > this.size || !this.members.delete(connection)) return;
    connection.isRetired = true;
    this.outsiders.add(connection);
    this.doubt();
    this.serve();
  }

  /** Retires every connection: they have stale prepared statements, or lead to a server that is no longer the primary. */
  renew(): void {
    for (const connection of this.members) connection.isRetired = true;
    for (const connection of this.idle.splice(0)) void this.dismiss(connection);
  }

  /** For when one has proved dead, since each of those that have not answered since `time` could take as long to. */
  dropIdle(time: number): void {
    for (const other of this.idle) if (other.answeredAt < time) other.destroy("the connection was lost");
  }

  doubt(): void {
    this.doubtedAt = performance.now();
  }

  forget(connection: PooledConnection): void {
    this.members.delete(connection);
    this.outsiders.delete(connection);
    this.idle = this.idle.filter((each) => each !== connection);
    if (this.members.size + this.outsiders.size === 0) this.onEmpty?.();
    this.isHeldBack = false;
    // Not at once, as the caller may be about to destroy more.
    queueMicrotask(() => this.serve());
  }

  async bounded<T>(ms: number, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const attempt = new AbortController();
    const timer = setTimeout(() => attempt.abort(new Error("the connection timed out")), ms);
    this.attempts.add(attempt);
    try {
      return await untilAborted(attempt.signal, () => work(attempt.signal));
    } finally {
      clearTimeout(timer);
      this.attempts.delete(attempt);
    }
  }

  get connections(): PooledConnection[] {
    return [...this.members];
  }

  /** Whether a caller would have to wait for another. */
  get isFull(): boolean {
    return this.idle.length === 0 && (this.isHeldBack || this.members.size + this.opening >= this.size);
  }

  counts(): PoolCounts {
    const free = this.idle.length;
    return { used: this.members.size - free, free, waiting: this.waiters.length };
  }

  /** Statements get a second to end, and as long again to be cancelled. What is then open is destroyed. */
  close(): Promise<void> {
    return (this.closing ??= this.drain());
  }

  private async drain(): Promise<void> {
    const all = (): PooledConnection[] => [...this.members, ...this.outsiders];
    const emptied = new Promise<void>((resolve) => (all().length > 0 ? (this.onEmpty = resolve) : resolve()));
    clearInterval(this.sweeper);
    for (const { reject } of this.waiters.splice(0)) reject(new Error(CLOSED));
    this.renew();
    await within(CLOSING_STEP_MS, emptied).catch(() => undefined);
    const cancelled = all().map(
      (each) => each.cancelling ?? (each.sentAt === undefined ? undefined : each.cancel()),
    );
    await within(CLOSING_STEP_MS, Promise.all(cancelled.filter((each) => each !== undefined))).catch(
      () => undefined,
    );
    for (const connection of all()) connection.destroy(CLOSED);
    for (const attempt of this.attempts) attempt.abort(new Error(CLOSED));
  }

  /** Gives each waiter an idle connection, or sees to it that one is on its way. */
  private serve(): void {
    while (this.waiters.length > 0) {
      const [next] = this.waiters;
      const last = this.idle.at(-1);
      if (next?.signal?.aborted) this.waiters.shift()?.reject(next.signal.reason);
      else if (last?.isRetired) void this.dismiss(this.idle.pop() ?? last);
      else if (last && this.isTrusted(last)) this.waiters.shift()?.resolve(this.idle.pop() ?? last);
      else if (last && next?.isRepeatable && last.answeredAt >= this.doubtedAt && this.watch.beginTrial(last))
        this.waiters.shift()?.resolve(this.idle.pop() ?? last);
      else if (this.waiters.length <= this.opening + this.checking || this.isFull) return;
      else if (last) void this.check(this.idle.pop() ?? last);
      else void this.grow();
    }
  }

  private isTrusted({ answeredAt }: PooledConnection): boolean {
    if (this.driver.isInProcess) return true;
    return answeredAt >= this.doubtedAt && performance.now() - answeredAt < TRUST_MS;
  }

  private async check(connection: PooledConnection): Promise<void> {
    const started = performance.now();
    this.checking++;
    await connection.orDestroy(connection.command([this.ping]), PING_TIMEOUT_MS);
    this.checking--;
    if (connection.isDestroyed) this.dropIdle(started);
    await this.takeBack(connection);
    this.serve();
  }

  private async grow(): Promise<void> {
    const started = (this.attemptedAt = performance.now());
    this.opening++;
    this.sweeper ??= setInterval(() => this.sweep(), SWEEP_MS).unref();
    try {
      const connection = await this.connect();
      this.opening--;
      this.admit(connection);
    } catch (error) {
      this.opening--;
      const isAtLimit = this.driver.isAtConnectionLimit?.(error) === true;
      this.isHeldBack = this.connections.some(({ answeredAt }) => isAtLimit || answeredAt > started);
      // The server is down, and that answers all who have no attempt of their own under way.
      const unserved = this.isHeldBack ? 0 : this.waiters.length - this.opening - this.checking;
      for (const { reject } of this.waiters.splice(0, unserved)) reject(error);
    }
    this.serve();
  }

  /** Attempts that began while the server was silent may never end, though it is back. So one more is made beside them. */
  private tryAgain(): void {
    this.attemptedAt = performance.now();
    this.connect().then(
      (connection) => {
        this.admit(connection);
        this.serve();
      },
      () => undefined,
    );
  }

  private admit(connection: PooledConnection): void {
    if (this.closing || connection.isDestroyed) return connection.destroy(CLOSED);
    if (this.members.size >= this.size) {
      this.outsiders.add(connection);
      return void this.dismiss(connection);
    }
    this.members.add(connection);
    this.idle.push(connection);
  }

  private connect(): Promise<PooledConnection> {
    return this.bounded(this.driver.connectTimeoutMs ?? CONNECT_TIMEOUT_MS, async (signal) => {
      let connection: PooledConnection | undefined = undefined;
      const raw = await this.driver.connect({
        signal,
        // The statement that is running gets the server's own error first, if there is one.
        onLost: (cause) => {
          if (connection?.sentAt === undefined) connection?.lose(cause);
          else setImmediate(() => connection?.lose(cause));
        },
        retire: () => void (connection && (connection.isRetired = true)),
      });
      if (signal.aborted) this.driver.destroy(raw);
      const lifetime = LIFETIME_MS * (1 - Math.random() / 5);
      return (connection = new PooledConnection(this, raw, performance.now() + lifetime));
    });
  }

  private async reset(connection: PooledConnection): Promise<void> {
    const isClean = await connection.exchange((raw) => this.driver.reset(raw));
    if (!isClean) connection.isRetired = true;
  }

  /** It keeps its place until it has closed, so that the server never sees more than `size`. */
  private async dismiss(connection: PooledConnection): Promise<void> {
    connection.isRetired = true;
    await connection.cancelling;
    if (connection.isDestroyed) return;
    await within(CLOSING_STEP_MS, this.driver.close(connection.raw)).catch(() => undefined);
    connection.destroy(CLOSED);
  }

  private sweep(): void {
    const now = performance.now();
    const isSpent = (each: PooledConnection): boolean =>
      each.isRetired || now > each.expiresAt || now - each.answeredAt > MAX_IDLE_MS;
    const spent = this.idle.filter(isSpent);
    this.idle = this.idle.filter((each) => !spent.includes(each));
    for (const connection of spent) void this.dismiss(connection);
    this.waiters = this.waiters.filter(({ since, signal, reject }) => {
      if (!signal?.aborted && now - since < MAX_WAIT_MS) return true;
      reject(signal?.reason ?? new Error("no connection came free in time"));
      return false;
    });
    this.isHeldBack = false;
    this.serve();
    if (!this.driver.isInProcess) {
      if (this.waiters.length > 0 && this.opening > 0 && now - this.attemptedAt >= RETRY_MS) this.tryAgain();
      this.watch.sweep();
    }
    if (this.members.size + this.opening > 0) return;
    clearInterval(this.sweeper);
    this.sweeper = undefined;
  }
}
