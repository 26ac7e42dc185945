import type { Column, Table } from "../dataspace/model.js";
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

export function mainTables({ tables }: RecordLineage): TableUse[] {
  return tables.filter(({ isMain }) => isMain);
}

/** The children that go when a record does. Where the function hides some of their rows, none is presumed. */
export function dependents({ children }: RecordLineage): RecordLineage[] {
  return children.filter(
    (child) => child.relationship === "owned" && !child.isFiltered && mainTables(child).length > 0,
  );
}

export function sourcesWritten(writes: readonly TableWrite[]): Set<string> {
  const ofRecord = (record: RecordLineage): Table[] => [
    ...mainTables(record).map(({ table }) => table),
    ...dependents(record).flatMap(ofRecord),
  ];
  const tables = writes.flatMap((write) =>
    write.kind === "cascade" ? ofRecord(write.record) : write.kind === "verify" ? [] : [write.table],
  );
  return new Set(tables.map(({ source }) => source));
}
