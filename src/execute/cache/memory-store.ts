import { LRUCache } from "lru-cache";
import type { CacheStore, Entry, Found, EntryQuery } from "./store.js";

/** What an entry costs beside its texts. */
const OVERHEAD_BYTES = 200;

interface Held {
  readonly stamp: string;
  /** As bytes, since a string takes one or two for each character as the runtime sees fit. */
  readonly payload: Uint8Array;
}

export class MemoryStore implements CacheStore {
  private readonly entries: LRUCache<string, Held>;
  private readonly generations = new Map<string, number>();

  constructor(maxBytes: number) {
    this.entries = new LRUCache({
      maxSize: maxBytes,
      sizeCalculation: ({ stamp, payload }, key) =>
        OVERHEAD_BYTES + key.length + stamp.length + payload.byteLength,
    });
  }

  get bytes(): number {
    return this.entries.calculatedSize;
  }

  async look(queries: readonly EntryQuery[]): Promise<Found[]> {
    const decoder = new TextDecoder();
    return queries.map(({ key, tags }) => {
      const stamp = tags.map((tag) => this.generations.get(tag) ?? 0).join();
      const held = this.entries.get(key);
      return { stamp, payload: held?.stamp === stamp ? decoder.decode(held.payload) : undefined };
    });
  }

  async put(key: string, { stamp, payload }: Entry, ttlMs: number): Promise<void> {
    this.entries.set(key, { stamp, payload: new TextEncoder().encode(payload) }, { ttl: ttlMs });
  }

  async invalidate(tags: readonly string[]): Promise<undefined> {
    for (const tag of tags) this.generations.set(tag, (this.generations.get(tag) ?? 0) + 1);
  }

  async close(): Promise<void> {
    this.entries.clear();
  }
}
