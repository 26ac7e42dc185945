import { DataspaceError } from "../common/errors.js";
import type { Column, Table } from "../dataspace/model/table.js";
import type { Place, RecordLineage, TableUse } from "../plan/lineage/lineage.js";
import type { RowMatch } from "../sources/transaction.js";

/** A column's value. For one that the database generates, `text` is set once its row is inserted. */
export interface Slot {
  text: string | null | undefined;
  readonly column: Column;
}

/** The values of a record and of those around it. */
export type Known = ReadonlyMap<Place, Slot>;

/** The value of the place, or of any that a join makes equal to it. */
export function lookUp(record: RecordLineage, known: Known, place: Place): Slot | undefined {
  for (const equal of record.equalTo(place)) {
    const slot = known.get(equal);
    if (slot) return slot;
  }
  return undefined;
}

interface WriteBase {
  readonly table: Table;
  /** Names the record, for errors. */
  readonly label: string;
  /** Names a column as the client knows it. */
  nameOf(column: Column): string;
}

export interface Insert extends WriteBase {
  readonly kind: "insert";
  readonly values: ReadonlyMap<Column, Slot>;
  readonly generated: readonly Slot[];
  /** A row is inserted after all those of a lower rank, whose keys it may need. */
  readonly rank: number;
  /** Orders the tables within a rank. */
  readonly depth: number;
  /** On the first row of a record that the read function's conditions might hide. */
  readonly mustShow: { readonly record: RecordLineage; readonly known: Known } | undefined;
}

/** `verify` only checks that the row is as the client read it. Each must match exactly one row. */
export interface RowWrite extends WriteBase {
  readonly kind: "update" | "delete" | "verify";
  readonly match: RowMatch;
  readonly values: ReadonlyMap<Column, string | null>;
}

/** Deletes the rows that a deleted record owns and the client did not list. */
export interface Cascade {
  readonly kind: "cascade";
  readonly record: RecordLineage;
  readonly known: Known;
  readonly label: string;
}

export type TableWrite = Insert | RowWrite | Cascade;

export function conflict(label: string): DataspaceError {
  return new DataspaceError(
    "CONFLICT",
    `${label} has been changed or deleted since it was read, or never existed.`,
  );
}

/** In the order of insertion. Where no relationship decides, a generated key is taken to be the original. */
export function mainTables({ tables }: RecordLineage): TableUse[] {
  const generatesKey = ({ table }: TableUse): number =>
    Number(table.key.some(({ autoNumber }) => autoNumber));
  return tables
    .filter(({ isMain }) => isMain)
    .sort((a, b) => generatesKey(b) - generatesKey(a) || a.depth - b.depth);
}

/** The tables whose keys tell one record from another. */
export function ownTables(record: RecordLineage): readonly TableUse[] {
  const main = mainTables(record);
  return main.length > 0 ? main : record.tables;
}

/** In the order of deletion: those that may refer to their siblings come first. */
export function childrenOf({ children }: RecordLineage): RecordLineage[] {
  const depth = ({ tables }: RecordLineage): number => Math.max(...tables.map((use) => use.depth));
  return children.toSorted((a, b) => depth(b) - depth(a));
}

/** The children that go when a record does. Where the function hides some of their rows, none is presumed. */
export function dependents(record: RecordLineage): RecordLineage[] {
  return childrenOf(record).filter(
    (child) => child.relationship === "owned" && !child.isFiltered && mainTables(child).length > 0,
  );
}

export function tablesWritten(write: TableWrite): Table[] {
  const ofRecord = (record: RecordLineage): Table[] => [
    ...mainTables(record).map(({ table }) => table),
    ...dependents(record).flatMap(ofRecord),
  ];
  return write.kind === "cascade" ? ofRecord(write.record) : write.kind === "verify" ? [] : [write.table];
}

export function sourcesWritten(writes: readonly TableWrite[]): Set<string> {
  return new Set(writes.flatMap(tablesWritten).map(({ source }) => source));
}
