import { DataspaceError } from "../common/errors.js";
import type { Table } from "../dataspace/model/table.js";
import { leadsToRows, type RecordLineage, type TableUse } from "../plan/lineage/lineage.js";
import type { RowMatch } from "../sources/transaction.js";
import { canMatch, type RowFinder } from "./find-rows.js";
import { linkMatch, rowMatch, unknownLinks } from "./links.js";
import { allInOrder } from "./side-by-side.js";
import { dependents, mainTables, type Cascade, type Known } from "./table-writes.js";

type DeleteRows = (table: Table, matches: readonly RowMatch[]) => Promise<unknown>;

/** A deleted record, and what has been found of its rows in one list. */
interface Owner extends Pick<Cascade, "known" | "label"> {
  readonly locked: Map<TableUse, Known[]>;
  shown: Known[];
}

/** Deletes the rows of `record` that deleted records own and show, children first, and a table at a time. */
export async function cascade(
  record: RecordLineage,
  deleted: readonly Pick<Cascade, "known" | "label">[],
  rows: RowFinder,
  deleteRows: DeleteRows,
): Promise<void> {
  const tables = mainTables(record).toReversed();
  const owners = deleted.flatMap(({ known, label }): Owner[] => {
    const unlinked = tables.find((use) => unknownLinks(record, use, known).length > 0);
    if (unlinked) {
      const message = `${label} cannot be deleted, since it does not show which rows of ${unlinked.table.name} are its own.`;
      throw new DataspaceError("BAD_USER_INPUT", message);
    }
    const mayOwn = tables.every((use) => canMatch(linkMatch(record, use, known)));
    return mayOwn ? [{ known, label, locked: new Map(), shown: [] }] : [];
  });
  if (owners.length === 0) return;

  const below = dependents(record);
  for (const use of record.hidesRows || below.length > 0 ? tables : [])
    await lockLinked(record, use, owners, rows);
  const findShown = async (owner: Owner): Promise<void> => {
    owner.shown = record.hidesRows
      ? await rows.find(record, record.source, [], owner.known)
      : [...owner.locked.values()].flat();
  };
  await allInOrder(owners.map(findShown));
  for (const child of below) {
    const inner = owners.flatMap(({ known, label, shown }) =>
      shown.map((row) => ({ known: new Map([...known, ...row]), label })),
    );
    await cascade(child, inner, rows, deleteRows);
  }
  for (const use of tables) {
    const matches = owners.flatMap(({ known, locked, shown }) => {
      const link = linkMatch(record, use, known);
      const isAllShown = link.size > 0 && (!record.hidesRows || locked.get(use)?.length === shown.length);
      return isAllShown ? [link] : shown.map((row) => rowMatch(record, use, row));
    });
    if (matches.length > 0) await deleteRows(use.table, matches);
  }
}

async function lockLinked(
  record: RecordLineage,
  use: TableUse,
  owners: readonly Owner[],
  { transaction, context }: RowFinder,
): Promise<void> {
  const matches = owners.map(({ known }) => linkMatch(record, use, known));
  if (matches.some(({ size }) => size === 0)) return;
  const places = [...use.places.values()].filter(leadsToRows);
  const columns = places.map(({ column }) => column);
  for (const [at, rows] of (await transaction.lockEach(use.table, columns, matches, context)).entries()) {
    const known = rows.map(
      (row) => new Map(places.map((place, index) => [place, { column: place.column, text: row[index] }])),
    );
    owners[at]?.locked.set(use, known);
  }
}
