import { DataspaceError } from "../common/errors.js";
import type { Place } from "../plan/lineage/lineage.js";
import type { RowFinder } from "./find-rows.js";
import { asTests, rowMatch } from "./links.js";
import { mainTables, type Slot, type TableWrite } from "./table-writes.js";

/** Reads new records back, since only then do defaults and new children count, and refuses one that is not shown. */
export async function checkCreated(writes: readonly TableWrite[], rows: RowFinder): Promise<void> {
  // A record comes before those nested in it, which may need what it looks up.
  const found = new Map<Place, Slot>();
  for (const write of writes) {
    if (write.kind !== "insert" || !write.mustShow) continue;
    const { record, known } = write.mustShow;
    const tests = mainTables(record).flatMap((use) => asTests(use, rowMatch(record, use, known)));
    const [row] = await rows.find(record, record.source, tests, new Map([...found, ...known]));
    if (!row) {
      const message = `${write.label} does not meet the conditions of the service's read function, so it cannot be created here.`;
      throw new DataspaceError("BAD_USER_INPUT", message);
    }
    for (const [place, slot] of row) found.set(place, slot);
  }
}
