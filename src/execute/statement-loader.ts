import DataLoader from "dataloader";
import type { BindValue, Statement } from "../plan/statement.js";
import type { ReadContext, Source, SourceRow } from "../sources/source.js";
import { KeyIndex } from "./key-index.js";

type Key = readonly BindValue[];

/** Each caller brings all its keys at once, and gets the rows of each. */
export type StatementLoader = DataLoader<Read, SourceRow[][]>;

interface Read {
  readonly keys: readonly Key[];
  readonly signal: AbortSignal;
}

/** The keys that agree on every shared bind, and so fit one round trip. */
interface Trip {
  readonly index: KeyIndex;
  readonly keys: Key[];
}

/** Merges the reads of one statement that meet in a turn of the event loop, and sends each distinct key once. */
export function createStatementLoader(
  source: Pick<Source, "read">,
  statement: Statement,
  settings: Omit<ReadContext, "signal">,
): StatementLoader {
  const positions = (perKey: boolean): number[] =>
    statement.binds.flatMap((bind, at) => (bind.perKey === perKey ? [at] : []));
  const [own, shared] = [positions(true), positions(false)];

  const load = async (callers: readonly Read[]): Promise<SourceRow[][][]> => {
    const tripIndex = new KeyIndex();
    const trips: Trip[] = [];
    const intern = callers.length > 1 ? listInterner() : undefined;
    const places = callers.map(({ keys }) =>
      keys.map((given): readonly [number, number] => {
        const key = intern ? given.map(intern) : given;
        const tripNumber = tripIndex.numberOf(key, shared);
        const trip = (trips[tripNumber] ??= { index: new KeyIndex(), keys: [] });
        const keyNumber = trip.index.numberOf(key, own);
        trip.keys[keyNumber] ??= key;
        return [tripNumber, keyNumber];
      }),
    );
    const context = { ...settings, signal: whenAllAbort(new Set(callers.map(({ signal }) => signal))) };
    const rows = await Promise.all(trips.map(({ keys }) => source.read(statement, keys, context)));
    return places.map((keys) => keys.map(([trip, key]) => rows[trip]?.[key] ?? []));
  };
  // Sending after all waiting sockets have been read wakes the database once for many requests.
  return new DataLoader(load, { cache: false, batchScheduleFn: setImmediate });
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
function whenAllAbort(signals: Set<AbortSignal>): AbortSignal | undefined {
  if (signals.size === 1) return [...signals][0];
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
