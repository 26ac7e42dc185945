import { DataspaceError } from "../common/errors.js";
import type { RowMatch } from "../sources/transaction.js";
import type { ElementNode } from "../xml/node.js";
import { hasKey, rowMatch } from "./links.js";
import { locate } from "./locate-record.js";
import { AT_ROOT, readOld, type OldRecord } from "./old-record.js";
import type { RecordReader } from "./record-reader.js";
import { allInOrder } from "./side-by-side.js";
import { ownTables } from "./table-writes.js";

/** Locks the own rows of partial records that hold their keys. A record that is gone by now is passed over. */
export async function lockRecords(reader: RecordReader, elements: readonly ElementNode[]): Promise<void> {
  const { lineage } = reader;
  const { rows } = reader.context;
  const uses = ownTables(lineage);
  const records = await allInOrder(elements.map((each) => readOld(reader, each, AT_ROOT, true, new Map())));
  const showsRowKeys = ({ stated }: OldRecord): boolean => uses.every((use) => hasKey(lineage, use, stated));
  const [keyed, others] = [records.filter(showsRowKeys), records.filter((each) => !showsRowKeys(each))];
  await allInOrder(others.map((record) => locate(record, uses, []).catch(ignoreConflict)));
  for (const use of uses) {
    const matches = keyed.map(({ stated }) => rowMatch(lineage, use, stated)).filter(({ size }) => size > 0);
    await rows.transaction.lockEach(use.table, [], inFixedOrder(matches), rows.context);
  }
}

function ignoreConflict(error: unknown): void {
  if (!(error instanceof DataspaceError) || error.code !== "CONFLICT") throw error;
}

/** Clients that lock in the same order cannot deadlock, however the service sorts its records. */
function inFixedOrder(matches: readonly RowMatch[]): RowMatch[] {
  return matches
    .map((match) => ({ match, name: JSON.stringify([...match.values()]) }))
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .map(({ match }) => match);
}
