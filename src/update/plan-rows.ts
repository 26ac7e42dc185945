import type { Locking } from "../dataspace/locking.js";
import type { Column, Table } from "../dataspace/model.js";
import { startsWith, type FieldLineage, type Place, type TableUse } from "../plan/lineage/lineage.js";
import type { Member } from "../xsd/schema.js";
import { keyTexts, linkMatch } from "./links.js";
import type { RecordReader } from "./record-reader.js";
import { mainTables, type Known, type RowWrite, type TableWrite } from "./table-writes.js";

export interface ChangeTarget {
  /** The written service's own, which outranks those of its tables. */
  readonly locking: Locking | undefined;
  lockingOf(table: Table): Locking | undefined;
}

export const BESIDE_LINK = "cannot be set together with the field that chooses its row.";

/** One record of a change, and what it held when it was read. */
export interface OldRecord {
  readonly reader: RecordReader;
  /** From the service's element. */
  readonly path: readonly Member[];
  readonly outer: Known;
  /** With `outer`. */
  readonly known: Known;
  /** The stored values that each field may have stood for. */
  readonly old: ReadonlyMap<Place, (string | null)[]>;
}

/** Says what each row of a changed record must still hold, by its key, its links and the locking policy. */
export class RowPlanner {
  constructor(
    private readonly partial: boolean,
    private readonly target: ChangeTarget,
    private readonly writes: TableWrite[],
  ) {}

  updateRow(record: OldRecord, use: TableUse, changed: ReadonlyMap<Place, string | null>): void {
    const { lineage } = record.reader;
    const isRelinked =
      !use.isMain &&
      [...changed.keys()].some(
        (place) => place.use !== use && lineage.equalTo(place).some((other) => other.use === use),
      );
    const values = new Map(
      [...changed].filter(([place]) => place.use === use).map(([{ column }, text]) => [column, text]),
    );
    if (isRelinked) {
      const [lost] = values.keys();
      if (lost && this.partial) record.reader.refuse(`${record.reader.columnName(use, lost)} ${BESIDE_LINK}`);
      return;
    }
    const hasExpectations =
      (use.isMain && lineage.relationship !== "referenced") ||
      [...record.old.keys()].some((place) => place.use === use);
    const isGuarded = this.target.locking?.policy === "selected" && this.selected(record, use).length > 0;
    if (values.size > 0) this.addWrite("update", record, use, values);
    else if ((this.partial && hasExpectations) || isGuarded) this.addWrite("verify", record, use, values);
  }

  private selected({ reader, path }: OldRecord, use: TableUse): Place[] {
    const service = this.target.locking;
    const policy = service ?? this.target.lockingOf(use.table);
    if (policy?.policy !== "selected") return [];
    if (!service)
      return [...use.places.values()].filter(({ column }) =>
        policy.paths.some(([member]) => member === column.member),
      );
    const isSelected = (field: FieldLineage): boolean =>
      policy.paths.some((start) => startsWith([...path, ...field.path], start));
    return reader.lineage.fields
      .filter((field) => field.place.use === use && isSelected(field))
      .map(({ place }) => place);
  }

  addWrite(kind: RowWrite["kind"], record: OldRecord, use: TableUse, values: RowWrite["values"]): void {
    const { known, old } = record;
    const reader: RecordReader = record.reader;
    const { table } = use;
    const nameOf = (column: Column): string => reader.columnName(use, column);
    const match = linkMatch(reader.lineage, use, record.outer);
    const demand = (column: Column, texts: readonly (string | null)[]): void => {
      match.set(
        column,
        texts.filter((text) => match.get(column)?.includes(text) ?? true),
      );
    };

    const key = keyTexts(reader.lineage, use, known);
    for (const column of table.key) {
      const text = key.get(column) ?? (match.get(column)?.length === 1 ? match.get(column)?.[0] : undefined);
      if (typeof text !== "string")
        reader.refuse(`Its row in ${table.name} cannot be found without the old value of ${nameOf(column)}.`);
      demand(column, [text]);
    }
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
    this.writes.push({ kind, table, match, values, label: reader.label(known), nameOf });
  }

  /** Rows below a record are written only while it exists, and is still under its own parent. */
  holdInPlace({ reader, known, outer }: OldRecord, start: number, end: number): void {
    const { lineage } = reader;
    for (const use of mainTables(lineage)) {
      const { table } = use;
      const match = linkMatch(lineage, use, outer);
      const key = keyTexts(lineage, use, known);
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
        label: reader.label(known),
        nameOf,
      });
    }
  }
}
