import { within } from "../../../common/within.js";
import { CONNECT_TIMEOUT_MS, type Driver, type Query, type TextRow } from "./driver.js";
import { ANSWER_TIMEOUT_MS } from "./times.js";

/** What a connection needs from its pool. */
export interface ConnectionHome {
  readonly driver: Driver;
  /** Runs `work` with a signal that is aborted after `ms`, or when the pool has closed. */
  bounded<T>(ms: number, work: (signal: AbortSignal) => Promise<T>): Promise<T>;
  takeBack(connection: PooledConnection): Promise<void>;
  /** Something has broken, so the other connections may be dead too. */
  doubt(): void;
  forget(connection: PooledConnection): void;
}

/** One connection of a driver, and what is known of its health. It runs one statement at a time. */
export class PooledConnection {
  /** It is closed when it comes back, and prepares no more statements until then. */
  isRetired = false;
  /** A routine or hand-written SQL has run, so the session is reset before anyone else gets it. */
  hasRunUserCode = false;
  /**
   * Set for a read that no request's deadline would end, such as that of the catalog: how long it waits before it is
   * cut off, unless the server is known to be at work on it.
   */
  patienceMs: number | undefined;
  answeredAt = performance.now();
  /** When the statement that is under way was sent. */
  sentAt: number | undefined;
  /** Set once it has been asked to cancel, and settles when that is over. */
  cancelling: Promise<void> | undefined;
  private running: Promise<unknown> | undefined;
  private interrupt: ((reason: Error) => void) | undefined;
  private destroyed: Error | undefined;

  constructor(
    private readonly home: ConnectionHome,
    /** The driver's own object. */
    readonly raw: unknown,
    readonly expiresAt: number,
  ) {}

  /** Sources that share a pool, as embedded ones do, each bring their own `driver`. */
  execute(query: Query, driver = this.home.driver): Promise<TextRow[]> {
    const sent = this.isRetired && !query.planAfresh ? { ...query, planAfresh: true } : query;
    return this.exchange((raw) => driver.execute(raw, sent));
  }

  /** For statements that control a transaction. */
  async command(statements: readonly string[], driver?: Driver): Promise<void> {
    for (const sql of statements) await this.execute({ sql, values: [], isCommand: true }, driver);
  }

  /** Like `command`, for those that end the transaction. */
  async endTransaction(statements: readonly string[], driver?: Driver): Promise<void> {
    const followsUserCode = this.hasRunUserCode;
    for (const sql of statements)
      await this.execute({ sql, values: [], isCommand: true, followsUserCode }, driver);
  }

  /** One round trip. It fails as soon as the connection is destroyed, whatever the driver does. */
  exchange<T>(send: (raw: unknown) => Promise<T>): Promise<T> {
    if (this.destroyed) return Promise.reject(this.destroyed);
    return (this.running = new Promise<T>((resolve, reject) => {
      const sending = send(this.raw);
      this.interrupt = reject;
      this.sentAt = performance.now();
      sending.then(
        (result) => {
          this.settle();
          this.answeredAt = performance.now();
          resolve(result);
        },
        (error: Error) => {
          this.settle();
          reject(error);
        },
      );
    }));
  }

  /**
   * Stops what is running, or else destroys the connection. Never fails. The request to cancel may arrive late, and
   * must not meet another caller's statement, so the connection is retired.
   */
  cancel(): Promise<void> {
    if (this.destroyed) return Promise.resolve();
    const { home, raw, running } = this;
    this.isRetired = true;
    const asked = home.bounded(CONNECT_TIMEOUT_MS, (signal) => home.driver.cancel(raw, signal));
    return (this.cancelling = this.orDestroy(Promise.allSettled([asked, running])));
  }

  /** Waits for work that takes a healthy server no time. If it fails or is late, the connection is destroyed. */
  async orDestroy(work: Promise<unknown>, ms = ANSWER_TIMEOUT_MS): Promise<void> {
    try {
      await within(ms, work);
    } catch (cause) {
      this.lose(cause);
    }
  }

  /** Gives it back, once only. Settles when the session has been reset, if it must be. Never fails. */
  release(): Promise<void> {
    return this.home.takeBack(this);
  }

  /** Destroys a connection that has broken or fallen silent. */
  lose(cause: unknown): void {
    if (this.destroyed) return;
    this.home.doubt();
    this.destroy(cause instanceof Error ? cause.message : "the connection was lost", cause);
  }

  /** Frees its place at once. The server rolls back when its client goes. */
  destroy(why: string, cause?: unknown): void {
    if (this.destroyed) return;
    this.destroyed = new ConnectionLost(why, cause);
    this.isRetired = true;
    this.interrupt?.(this.destroyed);
    this.settle();
    this.home.driver.destroy(this.raw);
    this.home.forget(this);
  }

  get isDestroyed(): boolean {
    return this.destroyed !== undefined;
  }

  private settle(): void {
    // An idle connection must not keep the rows.
    this.running = this.interrupt = this.sentAt = undefined;
  }
}

/** What a statement fails with when its connection has been destroyed. It has the `code` of the driver's error. */
export class ConnectionLost extends Error {
  readonly code: unknown;

  constructor(why: string, cause: unknown) {
    super(why, { cause });
    this.code = cause instanceof Error && "code" in cause ? cause.code : undefined;
  }
}
