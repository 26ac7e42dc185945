/**
 * A tag names something that results depend on, such as a table, and has a generation that changes when that does.
 * An entry is stamped with the generations from before its computation began, and counts only while they hold.
 * So a slow miss that a write overtakes stores an entry that nobody will use.
 */
export interface CacheStore {
  /** One answer for each query, or undefined when the store cannot be reached. Never fails. */
  look(queries: readonly EntryQuery[]): Promise<Found[] | undefined>;
  /** Never fails. */
  put(key: string, entry: Entry, ttlMs: number): Promise<void>;
  /** Starts a new generation of each tag. Gives what kept it from taking effect at once, if anything did. */
  invalidate(tags: readonly string[]): Promise<string | undefined>;
  close(): Promise<void>;
}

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
