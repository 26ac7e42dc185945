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
 * Rations the connections that snapshots keep. Requests that each held one pool's connection and wanted another's
 * could wait for each other for ever. So the last slot of every pool goes to one request at a time, which
 * can therefore always finish.
 */
export class Slots {
  private readonly waiting = new Set<Entry>();
  private readonly ordinary = new WeakMap<object, Set<Entry>>();
  /** All of one holder. */
  private readonly last = new Set<Entry>();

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
