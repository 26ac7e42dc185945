import { DataspaceError } from "../common/errors.js";
import type { Column, Table } from "../dataspace/model/table.js";
import type { RowMatch } from "../sources/transaction.js";
import { conflict, type RowWrite, type TableWrite } from "./table-writes.js";

/**
 * Makes one write of those that reach one row through several records. All of them were read before any is written,
 * so the later ones would otherwise conflict with the first.
 */
export function mergeWrites(writes: readonly TableWrite[]): TableWrite[] {
  if (writes.length < 2) return [...writes];
  const merged: TableWrite[] = [];
  const positions = new Map<Table, Map<string, number>>();
  for (const write of writes) {
    if (write.kind === "insert" || write.kind === "cascade") {
      merged.push(write);
      continue;
    }
    const ofTable = positions.get(write.table) ?? new Map<string, number>();
    positions.set(write.table, ofTable);
    const row = rowName(write.table, write.match);
    const position = ofTable.get(row);
    const earlier = position === undefined ? undefined : (merged[position] as RowWrite);
    if (earlier && position !== undefined && !follows(write, earlier))
      merged[position] = merge(earlier, write);
    else if (write.kind === "verify") merged.push(write);
    else ofTable.set(row, merged.push(write) - 1);

    // Whatever names the new key afterwards means this row, and not one that had the key before.
    const newRow = rowName(write.table, new Map([...write.match, ...asMatch(write)]));
    if (newRow !== row) ofTable.delete(newRow);
  }
  return merged;
}

function asMatch({ values }: RowWrite): [Column, (string | null)[]][] {
  return [...values].map(([column, text]) => [column, [text]]);
}

export function rowName({ key, columns }: Table, match: RowMatch): string {
  return JSON.stringify((key.length > 0 ? key : columns).map((column) => match.get(column)));
}

/** Whether the write expects what the earlier one leaves in place of what that one found. */
function follows({ match }: RowWrite, earlier: RowWrite): boolean {
  return [...earlier.values].some(
    ([column, text]) => match.get(column)?.includes(text) && !earlier.match.get(column)?.includes(text),
  );
}

function merge(earlier: RowWrite, later: RowWrite): RowWrite {
  const refuse = (what: string): never => {
    const who =
      earlier.label === later.label
        ? `${later.label} is given twice, and its changes`
        : `${earlier.label} and ${later.label}`;
    throw new DataspaceError(
      "BAD_USER_INPUT",
      `${who} ${what} one row of ${later.table.name}. Nothing was written.`,
    );
  };
  if (later.kind !== "verify" && later.kind !== earlier.kind) refuse("both change and delete");
  for (const [column, text] of later.values)
    if (earlier.values.has(column) && earlier.values.get(column) !== text)
      refuse(`give different values to ${later.nameOf(column)} in`);

  const match = new Map(earlier.match);
  for (const [column, texts] of later.match) {
    const both = texts.filter((text) => match.get(column)?.includes(text) ?? true);
    if (both.length === 0) throw conflict(later.label);
    match.set(column, both);
  }
  return { ...earlier, match, values: new Map([...earlier.values, ...later.values]) };
}
