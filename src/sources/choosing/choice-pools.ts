import { DataspaceError } from "../../common/errors.js";
import { within } from "../../common/within.js";
import type { ChooseConfig } from "../../dataspace/config/settings/choose.js";
import type { ReplicaSet } from "../sql/connections/routing/replica-set.js";

/** How long new work is kept from a busy pool, in the hope that it falls idle and can make room. */
const HOLD_BACK_MS = 250;

/** A server that has stopped answering must not keep its place for good. */
const CLOSE_TIMEOUT_MS = 1000;

/** Keeps a choice's pool open until it is released, which must happen once. */
export interface Lease {
  readonly servers: ReplicaSet;
  /** A second lease on the same pool, granted at once. */
  another(): Lease;
  release(): void;
}

interface Pool {
  readonly choice: string;
  readonly servers: ReplicaSet;
  leases: number;
  readonly idleTimer: NodeJS.Timeout;
}

interface Waiter {
  readonly choice: string;
  readonly timer: NodeJS.Timeout;
  resolve(lease: Lease): void;
  reject(reason: Error): void;
}

/** The pools of one source's choices. They open on first use, and no more than `maxOpen` at once. */
export class ChoicePools {
  /** The least recently used comes first. */
  private readonly open = new Map<string, Pool>();
  private readonly closing = new Set<Promise<void>>();
  private readonly waiting = new Set<Waiter>();
  private heldBack: { readonly pool: Pool; readonly timer: NodeJS.Timeout } | undefined;
  private closed: Error | undefined;

  constructor(
    private readonly source: string,
    private readonly settings: Pick<ChooseConfig, "maxOpen" | "idleMs" | "timeoutMs">,
    private readonly create: (choice: string) => ReplicaSet,
  ) {}

  get servers(): ReplicaSet[] {
    return [...this.open.values()].map(({ servers }) => servers);
  }

  async lease(choice: string): Promise<Lease> {
    if (this.closed) throw this.closed;
    const pool = this.usablePool(choice);
    if (pool) return this.leaseOn(pool);
    return new Promise((resolve, reject) => {
      const giveUp = (): void => {
        this.waiting.delete(waiter);
        const message = `Source "${this.source}" is unavailable: too many of its databases are in use at once (choose.maxOpen).`;
        reject(new DataspaceError("SOURCE_UNAVAILABLE", message));
      };
      const waiter = { choice, resolve, reject, timer: setTimeout(giveUp, this.settings.timeoutMs) };
      this.waiting.add(waiter);
      this.serve();
    });
  }

  async close(reason: Error): Promise<void> {
    this.closed = reason;
    for (const { timer, reject } of this.waiting) {
      clearTimeout(timer);
      reject(reason);
    }
    this.waiting.clear();
    for (const pool of this.open.values()) this.retire(pool);
    await Promise.all(this.closing);
  }

  private usablePool(choice: string): Pool | undefined {
    const known = this.open.get(choice);
    if (known) return known === this.heldBack?.pool ? undefined : known;
    if (this.open.size + this.closing.size >= this.settings.maxOpen) return undefined;
    const closeIfIdle = (): unknown => pool.leases === 0 && this.retire(pool);
    const servers = this.create(choice);
    const idleTimer = setTimeout(closeIfIdle, this.settings.idleMs).unref();
    const pool: Pool = { choice, servers, leases: 0, idleTimer };
    this.open.set(choice, pool);
    return pool;
  }

  private leaseOn(pool: Pool): Lease {
    pool.leases++;
    this.markUsed(pool);
    return {
      servers: pool.servers,
      another: () => this.leaseOn(pool),
      release: () => {
        if (--pool.leases > 0 || this.closed) return;
        pool.idleTimer.refresh();
        if (this.waiting.size > 0) this.serve();
      },
    };
  }

  private markUsed(pool: Pool): void {
    if (this.open.delete(pool.choice)) this.open.set(pool.choice, pool);
  }

  /** Gives leases to those who can have one, and makes room for the rest. */
  private serve(): void {
    for (const waiter of this.waiting) {
      const pool = this.usablePool(waiter.choice);
      if (!pool) continue;
      this.waiting.delete(waiter);
      clearTimeout(waiter.timer);
      waiter.resolve(this.leaseOn(pool));
    }
    const unopened = [...this.waiting].map(({ choice }) => choice).filter((name) => !this.open.has(name));
    let lacking = new Set(unopened).size - this.closing.size;
    for (const pool of this.open.values()) {
      if (lacking <= 0 || pool.leases > 0) continue;
      this.retire(pool);
      lacking--;
    }
    const [oldest] = this.open.values();
    if (lacking > 0 && oldest && !this.heldBack) this.holdBack(oldest);
  }

  /**
   * Grants no new lease on the pool for a while, so that it can fall idle and be closed. Under steady load no pool
   * would be idle by itself, and a choice that waits for room would never get it.
   */
  private holdBack(pool: Pool): void {
    const letGo = (): void => {
      this.heldBack = undefined;
      this.markUsed(pool);
      this.serve();
    };
    this.heldBack = { pool, timer: setTimeout(letGo, HOLD_BACK_MS) };
  }

  private retire(pool: Pool): void {
    this.open.delete(pool.choice);
    clearTimeout(pool.idleTimer);
    if (this.heldBack?.pool === pool) {
      clearTimeout(this.heldBack.timer);
      this.heldBack = undefined;
    }
    const closing: Promise<void> = within(CLOSE_TIMEOUT_MS, pool.servers.close())
      .catch(() => undefined)
      .then(() => {
        this.closing.delete(closing);
        this.serve();
      });
    this.closing.add(closing);
  }
}
