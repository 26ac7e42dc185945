import type { Locking } from "../dataspace/model/data-service.js";
import type { Column, Table } from "../dataspace/model/table.js";
import { startsWith, type FieldLineage, type Place, type TableUse } from "../plan/lineage/lineage.js";
import { keyTexts, linkMatch, rowMatch } from "./links.js";
import { currentValues, oldValuesIn, type OldRecord } from "./old-record.js";
import type { RecordReader } from "./record-reader.js";
import { mainTables, type RowWrite, type TableWrite } from "./table-writes.js";

export interface ChangeTarget {
  /** The written service's own, which outranks those of its tables. */
  readonly locking: Locking | undefined;
  lockingOf(table: Table): Locking | undefined;
}

export const BESIDE_LINK = "cannot be set together with the field that chooses its row.";

/** Says what each row of a changed record must still hold, by its key, its links and the locking policy. */
export class RowPlanner {
  constructor(
    private readonly partial: boolean,
    private readonly target: ChangeTarget,
    private readonly writes: TableWrite[],
  ) {}

  /** The tables whose rows the change writes or checks. What it says of a row that it no longer leads to is left out. */
  usedTables(
    record: OldRecord,
    changed: ReadonlyMap<Place, unknown>,
    relinked: ReadonlySet<TableUse>,
  ): TableUse[] {
    const { reader } = record;
    const { tables, lookUps, relationship } = reader.lineage;
    return [...tables, ...lookUps].filter((use) => {
      const written = [...changed.keys()].find((place) => place.use === use);
      if (relinked.has(use)) {
        if (written && this.partial)
          reader.refuse(`${reader.columnName(use, written.column)} ${BESIDE_LINK}`);
        return false;
      }
      const hasExpectations =
        (use.isMain && relationship !== "referenced") || oldValuesIn(record, use).length > 0;
      const isGuarded = this.target.locking?.policy === "selected" && this.selected(record, use).length > 0;
      return written !== undefined || (this.partial && hasExpectations) || isGuarded;
    });
  }

  /** Whether the service's own policy checks a field of these records, changed or not. */
  locksOnFieldsOf({ path }: RecordReader): boolean {
    const { locking } = this.target;
    return (
      !this.partial &&
      locking?.policy === "selected" &&
      locking.paths.some((field) => startsWith(field, path) || startsWith(path, field))
    );
  }

  updateRow(record: OldRecord, use: TableUse, changed: ReadonlyMap<Place, string | null>): void {
    const { reader, found } = record;
    const values = new Map(
      [...changed].filter(([place]) => place.use === use).map(([{ column }, text]) => [column, text]),
    );
    const [first] = values.keys();
    const isAbsent = use.lookUp && ![...use.places.values()].some((place) => found?.has(place));
    if (!isAbsent) this.addWrite(first ? "update" : "verify", record, use, values);
    else if (first)
      reader.refuse(
        `${reader.columnName(use, first)} cannot be set, since the record leads to no row of ${use.table.name}.`,
      );
  }

  private selected({ reader }: OldRecord, use: TableUse): Place[] {
    const service = this.target.locking;
    const policy = service ?? this.target.lockingOf(use.table);
    if (policy?.policy !== "selected") return [];
    if (!service)
      return [...use.places.values()].filter(({ column }) =>
        policy.paths.some(([member]) => member === column.member),
      );
    const isSelected = (field: FieldLineage): boolean =>
      policy.paths.some((start) => startsWith([...reader.path, ...field.path], start));
    return reader.lineage.fields
      .filter((field) => field.place.use === use && isSelected(field))
      .map(({ place }) => place);
  }

  addWrite(kind: RowWrite["kind"], record: OldRecord, use: TableUse, values: RowWrite["values"]): void {
    const { found, label, old } = record;
    const reader: RecordReader = record.reader;
    const { lineage } = reader;
    const { table } = use;
    const nameOf = (column: Column): string => reader.columnName(use, column);
    const match = linkMatch(lineage, use, record.outer.current);
    const demand = (column: Column, texts: readonly (string | null)[]): void => {
      match.set(
        column,
        texts.filter((text) => match.get(column)?.includes(text) ?? true),
      );
    };

    if (table.key.length > 0)
      for (const [column, texts] of rowMatch(lineage, use, currentValues(record))) demand(column, texts);
    else if (found) for (const [column, texts] of rowMatch(lineage, use, found)) demand(column, texts);
    const unknown = table.key.find((column) => !match.has(column));
    if (unknown)
      reader.refuse(`Its row in ${table.name} cannot be found without the old value of ${nameOf(unknown)}.`);
    const selected = this.selected(record, use);
    const lacking =
      kind === "verify" && !this.target.locking ? [] : selected.filter((place) => !old.has(place));
    if (lacking.length > 0)
      reader.refuse(
        `The locking policy needs the old value of ${lacking.map(({ column }) => nameOf(column)).join(" and ")}.`,
      );

    // Whatever a partial change expects is checked. A row without a key can be found by its values alone.
    const policy =
      this.partial || table.key.length === 0
        ? "projected"
        : ((this.target.locking ?? this.target.lockingOf(table))?.policy ?? "projected");
    for (const [place, texts] of old) {
      const isChecked =
        policy === "projected" ||
        (policy === "updated" ? values.has(place.column) : selected.includes(place));
      if (place.use === use && isChecked) demand(place.column, texts);
    }
    if (match.size === 0)
      reader.refuse(`${table.name} has no key, so the row must be named by its old values.`);
    this.writes.push({ kind, table, match, values, label, nameOf });
  }

  /** Rows below a record are written only while it exists, and is still under its own parent. */
  holdInPlace(record: OldRecord, start: number, end: number): void {
    const { reader, outer, label } = record;
    const { lineage } = reader;
    for (const use of mainTables(lineage)) {
      const { table } = use;
      const match = linkMatch(lineage, use, outer.current);
      const key = keyTexts(lineage, use, currentValues(record));
      const isWritten = this.writes
        .slice(start, end)
        .some((write) => "table" in write && write.table === table);
      if (isWritten || key.size === 0 || key.size < table.key.length) continue;
      for (const [column, text] of key)
        match.set(column, match.get(column)?.includes(text) === false ? [] : [text]);
      const nameOf = (column: Column): string => reader.columnName(use, column);
      this.writes.splice(start, 0, {
        kind: "verify",
        table,
        match,
        values: new Map(),
        label,
        nameOf,
      });
    }
  }
}
