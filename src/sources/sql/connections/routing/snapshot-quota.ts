/** A request's place in the queue for a connection, and then its right to keep one. */
export interface Claim {
  /** Settles when the claim is granted, or given up. */
  readonly ready: Promise<void>;
  giveUp(): void;
}

interface Entry {
  readonly holder: object;
  readonly pool: object;
  readonly size: number;
  readonly wake: () => void;
}

/**
 * Limits how many of a pool's connections snapshots may keep, without a deadlock. If request 1 kept the last
 * connection to A and wanted B, while request 2 kept the last to B and wanted A, both would wait for ever. So only one
 * request at a time may have the last connection of any pool, and that request can always finish.
 */
export class SnapshotQuota {
  private readonly waiting = new Set<Entry>();
  /** The granted claims of each pool, but for that on its last connection. */
  private readonly ordinary = new WeakMap<object, Set<Entry>>();
  /** The granted claims on pools' last connections. They all have the same holder. */
  private readonly last = new Set<Entry>();

  /** `holder` is the request, and `size` is how many connections of `pool` snapshots may keep. */
  claim(holder: object, pool: object, size: number): Claim {
    let entry: Entry;
    const ready = new Promise<void>((wake) => {
      entry = { holder, pool, size, wake };
      if (!this.grant(entry)) this.waiting.add(entry);
    });
    return { ready, giveUp: () => this.remove(entry) };
  }

  private remove(entry: Entry): void {
    entry.wake();
    if (this.waiting.delete(entry)) return;
    this.ordinary.get(entry.pool)?.delete(entry);
    this.last.delete(entry);
    for (const next of this.waiting) if (this.grant(next)) this.waiting.delete(next);
  }

  private grant(entry: Entry): boolean {
    const granted = this.ordinary.get(entry.pool) ?? new Set();
    const [favoured = entry] = this.last;
    if (granted.size < entry.size - 1) this.ordinary.set(entry.pool, granted.add(entry));
    else if (favoured.holder === entry.holder) this.last.add(entry);
    else return false;
    entry.wake();
    return true;
  }
}
