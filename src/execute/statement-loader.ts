import DataLoader from "dataloader";
import pLimit from "p-limit";
import { stabilityOf } from "../dataspace/services/routines/stability.js";
import { someNode } from "../plan/algebra/walk.js";
import type { BindValue, Statement } from "../plan/statement.js";
import { afterInput } from "../sources/after-input.js";
import type { ReadContext, Source, SourceRow } from "../sources/source.js";
import { KeyIndex } from "./memory/key-index.js";

/** For statements whose keys are each sent alone. A read holds a connection, and other requests need some too. */
const FRESH_READS_AT_ONCE = 4;

/** The values of a statement's binds for one parent row. */
type Key = readonly BindValue[];

/** Each caller brings all its keys at once, and gets the rows of each. */
export type StatementLoader = DataLoader<Read, SourceRow[][]>;

/** Whoever asked for a read. Its signal is made on first use, so a quick read does not pay for one. */
interface Stoppable {
  readonly signal: AbortSignal;
}

interface Read {
  readonly keys: readonly Key[];
  readonly caller: Stoppable;
}

class BatchContext implements ReadContext {
  private shared: AbortSignal | undefined;

  constructor(
    private readonly reads: readonly Read[],
    readonly maxRows: number,
    readonly record: ReadContext["record"],
    readonly patterns: ReadContext["patterns"],
  ) {}

  get signal(): AbortSignal {
    return (this.shared ??= whenAllAbort(new Set(this.reads.map(({ caller }) => caller.signal))));
  }
}

/**
 * The keys of one round trip. In `CUSTOMER_ID = ? AND STATUS = ?` the id may differ from key to key, while the status
 * is sent once, so keys with another status need another trip.
 */
interface RoundTrip {
  readonly index: KeyIndex;
  readonly keys: Key[];
}

/** Merges the reads of one statement that meet in a turn of the event loop, and sends each distinct key once. */
export function createStatementLoader(
  source: Pick<Source, "read">,
  statement: Statement,
  { maxRows, record, patterns }: Omit<ReadContext, "signal">,
  onFailure?: (error: unknown) => void,
): StatementLoader {
  const isFresh = makesNewRows(statement);
  const load = async (reads: readonly Read[]): Promise<SourceRow[][][]> => {
    const context = new BatchContext(reads, maxRows, record, patterns);
    if (isFresh) {
      const limit = pLimit(FRESH_READS_AT_ONCE);
      const readAlone = (key: Key): Promise<SourceRow[]> =>
        limit(async () => (await source.read(statement, [key], context))[0] ?? []);
      return Promise.all(reads.map(({ keys }) => Promise.all(keys.map(readAlone))));
    }
    const only = reads.length === 1 ? reads[0]?.keys : undefined;
    if (only?.length === 1) return [await source.read(statement, only, context)];
    const { trips, places } = planRoundTrips(statement, reads);
    const rows = await Promise.all(trips.map(({ keys }) => source.read(statement, keys, context)));
    return places.map((keys) => keys.map(([trip, key]) => rows[trip]?.[key] ?? []));
  };
  const failed = (error: unknown): never => {
    onFailure?.(error);
    throw error;
  };
  return new DataLoader((reads) => load(reads).catch(failed), {
    cache: false,
    batchScheduleFn: (send) => void afterInput().then(send),
  });
}

const isFreshByStatement = new WeakMap<Statement, boolean>();

/**
 * Whether the statement gives new values on every run, as a sequence does. Each key is then sent alone, since in a
 * batch a database may run it once for several.
 */
function makesNewRows(statement: Statement): boolean {
  const isFresh =
    isFreshByStatement.get(statement) ??
    someNode(
      statement.relation,
      (node) => node.kind === "table" && stabilityOf(node.table.statement?.text ?? "") === "fresh",
    );
  isFreshByStatement.set(statement, isFresh);
  return isFresh;
}

/** Sorts the keys into round trips. `places[read][key]` says which trip has that key, and where among its keys. */
function planRoundTrips(
  { binds }: Statement,
  reads: readonly Read[],
): { trips: RoundTrip[]; places: (readonly [trip: number, key: number])[][] } {
  const own: number[] = [];
  const shared: number[] = [];
  binds.forEach(({ perKey }, at) => (perKey ? own : shared).push(at));
  const tripIndex = new KeyIndex();
  const trips: RoundTrip[] = [];
  const intern = reads.length > 1 ? listInterner() : undefined;
  const places = reads.map(({ keys }) =>
    keys.map((given) => {
      const key = intern ? given.map(intern) : given;
      const tripNumber = tripIndex.numberOf(key, shared);
      const trip = (trips[tripNumber] ??= { index: new KeyIndex(), keys: [] });
      const keyNumber = trip.index.numberOf(key, own);
      trip.keys[keyNumber] ??= key;
      return [tripNumber, keyNumber] as const;
    }),
  );
  return { trips, places };
}

/** Makes equal lists from different callers one object. */
function listInterner(): (value: BindValue) => BindValue {
  const known = new Map<BindValue, BindValue>();
  return (value) => {
    if (value === null || typeof value === "string") return value;
    let list = known.get(value);
    if (!list) {
      const text = JSON.stringify(value);
      list = known.get(text) ?? value;
      known.set(text, list).set(value, list);
    }
    return list;
  };
}

/** A batch is still wanted for as long as any of its callers wants it. */
function whenAllAbort(signals: Set<AbortSignal>): AbortSignal {
  const [first] = signals;
  if (first && signals.size === 1) return first;
  const controller = new AbortController();
  for (const signal of [...signals]) {
    const leave = (): void => {
      if (signals.delete(signal) && signals.size === 0) controller.abort(signal.reason);
    };
    if (signal.aborted) leave();
    else signal.addEventListener("abort", leave, { once: true });
  }
  return controller.signal;
}
