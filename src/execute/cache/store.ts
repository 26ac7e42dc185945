/**
 * Where cached results are kept. Writes do not delete entries; they make them out of date, as follows.
 *
 * A tag names something that results depend on, such as the table ORDERS. It has a generation, which each write to
 * that table changes. An entry's stamp is the generations of its tags from before its computation began, and the
 * entry is used only while they are still current. So a result that was being computed during a write is never used.
 */
export interface CacheStore {
  /** One answer for each query, or undefined when the store cannot be reached. Never fails. */
  look(queries: readonly EntryQuery[]): Promise<Found[] | undefined>;
  /** Never fails. */
  put(key: string, entry: Entry, ttlMs: number): Promise<void>;
  /** Starts a new generation of each tag. If that could not take effect at once, it gives the reason. */
  invalidate(tags: readonly string[]): Promise<string | undefined>;
  close(): Promise<void>;
}

/** Asks for the entry with this key, and for the current generations of the tags that it depends on. */
export interface EntryQuery {
  readonly key: string;
  readonly tags: readonly string[];
}

export interface Entry {
  readonly stamp: string;
  readonly payload: string;
}

export interface Found {
  /** The present generations of the query's tags. */
  readonly stamp: string;
  /** Absent unless there is an entry with that stamp. */
  readonly payload: string | undefined;
}
