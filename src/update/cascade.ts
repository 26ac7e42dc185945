import { DataspaceError } from "../common/errors.js";
import { leadsToRows, type TableUse } from "../plan/lineage/lineage.js";
import type { RowMatch } from "../sources/transaction.js";
import { canMatch, type RowFinder } from "./find-rows.js";
import { linkMatch, rowMatch, unknownLinks } from "./links.js";
import { dependents, mainTables, type Cascade, type Known, type RowWrite } from "./table-writes.js";

type DeleteRows = (write: Pick<RowWrite, "table" | "match" | "label">) => Promise<unknown>;

/** Deletes the rows that a deleted record owns and shows, children first. */
export async function cascade(
  { record, known, label }: Cascade,
  rows: RowFinder,
  deleteRows: DeleteRows,
): Promise<void> {
  const tables = mainTables(record).toReversed();
  const linked = new Map(tables.map((use) => [use, linkMatch(record, use, known)]));
  const unlinked = tables.find((use) => unknownLinks(record, use, known).length > 0);
  if (unlinked) {
    const message = `${label} cannot be deleted, since it does not show which rows of ${unlinked.table.name} are its own.`;
    throw new DataspaceError("BAD_USER_INPUT", message);
  }
  if (![...linked.values()].every(canMatch)) return;

  const below = dependents(record);
  const locked = new Map<TableUse, Known[]>();
  for (const [use, match] of record.hidesRows || below.length > 0 ? linked : [])
    if (match.size > 0) locked.set(use, await lockLinked(use, match, rows));
  const shown = record.hidesRows
    ? await rows.find(record, record.source, [], known)
    : [...locked.values()].flat();
  for (const row of shown) {
    for (const child of below)
      await cascade(
        { kind: "cascade", record: child, known: new Map([...known, ...row]), label },
        rows,
        deleteRows,
      );
  }
  for (const [use, link] of linked) {
    const isAllShown = link.size > 0 && (!record.hidesRows || locked.get(use)?.length === shown.length);
    for (const match of isAllShown ? [link] : shown.map((row) => rowMatch(record, use, row)))
      await deleteRows({ table: use.table, match, label });
  }
}

async function lockLinked(
  use: TableUse,
  match: RowMatch,
  { transaction, context }: RowFinder,
): Promise<Known[]> {
  const places = [...use.places.values()].filter(leadsToRows);
  const rows = await transaction.lock(
    use.table,
    places.map(({ column }) => column),
    match,
    context,
  );
  return rows.map(
    (row) => new Map(places.map((place, index) => [place, { column: place.column, text: row[index] }])),
  );
}
