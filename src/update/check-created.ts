import { DataspaceError, required } from "../common/errors.js";
import type { Place } from "../plan/lineage/lineage.js";
import type { RowFinder } from "./find-rows.js";
import { asTests, rowMatch } from "./links.js";
import { allInOrder } from "./side-by-side.js";
import { mainTables, type Insert, type Slot, type TableWrite } from "./table-writes.js";

/** Reads new records back, since only then do defaults and new children count, and refuses one that is not shown. */
export async function checkCreated(writes: readonly TableWrite[], rows: RowFinder): Promise<void> {
  const trees: Insert[][] = [];
  for (const write of writes) {
    if (write.kind !== "insert" || !write.mustShow) continue;
    const { record } = write.mustShow;
    const isRoot = record === trees[0]?.[0]?.mustShow?.record && record.source.outerPlaces.length === 0;
    if (isRoot || !trees.at(-1)?.push(write)) trees.push([write]);
  }
  await allInOrder(trees.map((tree) => checkTree(tree, rows)));
}

async function checkTree(writes: readonly Insert[], rows: RowFinder): Promise<void> {
  // A record comes before those nested in it, which may need what it looks up.
  const found = new Map<Place, Slot>();
  for (const write of writes) {
    const { record, known } = required(write.mustShow, "record to show");
    const tests = mainTables(record).flatMap((use) => asTests(use, rowMatch(record, use, known)));
    // Without its key, another record could pass for it.
    const isKnown = mainTables(record).every((use) =>
      use.table.key.every((column) => rowMatch(record, use, known).has(column)),
    );
    if (!isKnown)
      throw new DataspaceError(
        "SOURCE_ERROR",
        `${write.label} cannot be checked against the service's conditions, since the database does not give its key back.`,
      );
    const [row] = await rows.find(record, record.source, tests, new Map([...found, ...known]));
    if (!row) {
      const message = `${write.label} does not meet the conditions of the service's read function, so it cannot be created here.`;
      throw new DataspaceError("BAD_USER_INPUT", message);
    }
    for (const [place, slot] of row) found.set(place, slot);
  }
}
