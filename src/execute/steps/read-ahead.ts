import { DataspaceError } from "../../common/errors.js";
import type { ReadAhead, Rider } from "../../plan/level.js";
import type { Row } from "../../plan/row.js";
import type { BindValue, Statement } from "../../plan/statement.js";
import type { KeyRows, PartRows, SourceRow } from "../../sources/source.js";
import type { RowReader, RowsByKey, Runtime } from "../runtime.js";
import { allRows } from "./extend.js";

/**
 * With more parents than this, carrying their children along costs more than the round trips that it saves. The steps
 * then read for themselves, for as long as the last run had so many.
 */
const MAX_JOINT_ROWS = 2_000;

const NO_ROWS: SourceRow[] = [];

/** A key that the dataspace declares has proved not to be unique, so a join has repeated rows. */
class Repeated extends Error {}

/**
 * Gives a function that reads a step's rows by its joint statement, and leaves those of the riders in the runtime.
 * After a failure each step reads for itself, so that only the one that is to blame fails.
 */
export function compileHead(
  plan: ReadAhead,
  readKey: RowReader<BindValue[]>,
): (
  parents: readonly Row[],
  runtime: Runtime,
  readAlone: () => Promise<SourceRow[][]>,
) => Promise<SourceRow[][]> {
  const hasList = plan.riders.some(({ place }) => typeof place === "object" && place.isList);
  let wasLarge = false;
  const noteSize = (found: SourceRow[][]): SourceRow[][] => {
    wasLarge = found.reduce((count, rows) => count + rows.length, 0) > MAX_JOINT_ROWS;
    return found;
  };
  const readJointly = async (keys: BindValue[][], { run, readAhead }: Runtime): Promise<SourceRow[][]> => {
    const found = await run.session.read(plan.statement, keys, run);
    for (const byRider of unpackAll(plan, found)) {
      plan.riders.forEach(({ statement }, index) =>
        readAhead?.set(statement, [...(readAhead.get(statement) ?? []), byRider[index] ?? new Map()]),
      );
    }
    return noteSize(hasList ? found.map((rows) => rows.slice(0, 1)) : found);
  };
  return (parents, runtime, readAlone) => {
    // A joined list is that of one parent, and would be taken again for each further one.
    if (wasLarge || (hasList && parents.length > 1)) return readAlone().then(noteSize);
    let keys: BindValue[][];
    try {
      keys = parents.map((row) => readKey(row, runtime));
    } catch {
      return readAlone();
    }
    return readJointly(keys, runtime).catch((error: unknown) => {
      const isOutage = error instanceof DataspaceError && error.code === "SOURCE_UNAVAILABLE";
      if (isOutage || runtime.run.signal.aborted) throw error;
      return readAlone().then(noteSize);
    });
  };
}

/** Gives each key's rows: from what has been read ahead, and by `read` for the rest. */
export function compileRider(
  statement: Statement,
): (
  keys: BindValue[][],
  known: readonly RowsByKey[],
  read: (keys: BindValue[][]) => Promise<SourceRow[][]>,
) => SourceRow[][] | Promise<SourceRow[][]> {
  const own = statement.binds.flatMap(({ perKey }, index) => (perKey ? index : []));
  return (keys, known, read) => {
    const missed: BindValue[][] = [];
    const found = keys.map((key) => {
      const id = idOf(key, own);
      for (const rowsByKey of known) {
        const rows = rowsByKey.get(id);
        if (rows) return rows;
      }
      missed.push(key);
      return undefined;
    });
    if (missed.length === 0) return found as SourceRow[][];
    let next = 0;
    return read(missed).then((rest) => found.map((rows) => rows ?? rest[next++] ?? NO_ROWS));
  };
}

function idOf(cells: readonly BindValue[], positions: readonly number[]): unknown {
  return positions.length === 1 ? cells[positions[0] ?? 0] : JSON.stringify(positions.map((at) => cells[at]));
}

/** The runs of a plan in a loop share a reply. */
const unpacked = new WeakMap<readonly PartRows[], RowsByKey[]>();

/** For each reply that the rows came in, the rows of each rider. */
function unpackAll(plan: ReadAhead, found: readonly KeyRows[]): RowsByKey[][] {
  if (plan.identities.length === 1)
    return [unpack(plan, [{ rows: allRows(found as SourceRow[][]) as SourceRow[], byParent: found }])];
  return [...new Set(found.map(({ parts }) => parts))].flatMap((parts) => {
    if (!parts) return [];
    const byRider = unpacked.get(parts) ?? unpack(plan, parts);
    if (found.length < (parts[0]?.byParent.length ?? 0)) unpacked.set(parts, byRider);
    return [byRider];
  });
}

function unpack({ identities, riders }: ReadAhead, parts: readonly PartRows[]): RowsByKey[] {
  identities.forEach((identity, index) => {
    if (identity) for (const rows of parts[index]?.byParent ?? []) requireDistinct(rows, identity);
  });
  return riders.map((rider) => rowsOf(rider, parts));
}

function requireDistinct(rows: readonly SourceRow[], identity: readonly number[]): void {
  for (let index = 1; index < rows.length; index++) {
    const [row, previous] = [rows[index], rows[index - 1]];
    let same = 0;
    for (const at of identity) if (row?.[at] === previous?.[at]) same++;
    if (same === identity.length) throw new Repeated();
  }
}

/** Has an entry for each key that the statement has read the rider for, even if it found nothing. */
function rowsOf({ parent, keys, when, place }: Rider, parts: readonly PartRows[]): RowsByKey {
  const byKey = new Map<unknown, SourceRow[]>();
  parts[parent]?.rows.forEach((row, index) => {
    if (when !== undefined && row[when] === null) return;
    const id = idOf(row, keys);
    const known = byKey.get(id);
    if (typeof place === "number") {
      // Only one of the parents that share a key has the children.
      if (!known?.length) byKey.set(id, parts[place]?.byParent[index] ?? NO_ROWS);
    } else if (!known || place.isList) {
      if (place.isList && !known && byKey.size > 0) throw new Repeated();
      const rows = known ?? [];
      if (row[place.marker] !== null) rows.push(place.outputs.map((at) => row[at] ?? null));
      if (!known) byKey.set(id, rows);
    }
  });
  return byKey;
}
