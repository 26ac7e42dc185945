import type { Locking } from "../dataspace/locking.js";
import type { Column, Table } from "../dataspace/model.js";
import {
  samePath,
  startsWith,
  type FieldLineage,
  type Place,
  type TableUse,
} from "../plan/lineage/lineage.js";
import type { ElementNode } from "../xml/node.js";
import type { ChangeSet } from "../xquery/change-set.js";
import type { Member } from "../xsd/schema.js";
import { linkMatch, textFor } from "./links.js";
import { planCreate } from "./plan-create.js";
import type { RecordReader } from "./record-reader.js";
import { contentAt, isNil, nodesAt, recordsAt } from "./record-values.js";
import {
  dependents,
  lookUp,
  mainTables,
  type Known,
  type RowWrite,
  type TableWrite,
} from "./table-writes.js";

export interface LockingPolicies {
  /** The written service's own, which outranks those of its tables. */
  readonly service: Locking | undefined;
  ofTable(table: Table): Locking | undefined;
}

/** One record of a change, and what it held when it was read. */
interface OldRecord {
  readonly reader: RecordReader;
  /** From the service's element. */
  readonly path: readonly Member[];
  readonly outer: Known;
  /** With `outer`. */
  readonly known: Known;
  /** The stored values that each field may have stood for. */
  readonly old: ReadonlyMap<Place, (string | null)[]>;
}

/** Decomposes the update or deletion of one record into writes of rows. Nothing runs until all are known. */
export class ChangePlanner {
  constructor(
    private readonly changes: Pick<ChangeSet, "origins" | "partial">,
    private readonly locking: LockingPolicies,
    private readonly writes: TableWrite[],
  ) {}

  async update(
    reader: RecordReader,
    before: ElementNode,
    after: ElementNode,
    outer: Known = new Map(),
    path: readonly Member[] = [],
  ): Promise<void> {
    const { lineage } = reader;
    this.refuseOtherChanges(reader, before, after);
    const changed = await this.changedValues(reader, before, after);
    const record = await this.readOld(reader, before, changed, outer, path);
    for (const use of lineage.tables) this.updateRow(record, use, changed);

    // New children take the keys as they will be.
    const current = new Map([
      ...record.known,
      ...[...changed].map(([place, text]) => [place, { column: place.column, text }] as const),
    ]);
    for (const child of lineage.children) {
      const [childReader, childPath] = [reader.child(child), [...path, ...child.path]];
      const removed = new Set(recordsAt(before, child.path));
      const isRelinked =
        child.relationship === "referenced" &&
        [...changed.keys()].some((place) =>
          child.equalTo(place).some(({ use }) => child.tables.includes(use)),
        );
      // The element now describes another row, which the client did not mean to change.
      if (isRelinked) continue;
      for (const inner of recordsAt(after, child.path)) {
        const origin = this.changes.origins.get(inner);
        if (origin && removed.delete(origin))
          await this.update(childReader, origin, inner, current, childPath);
        else if (child.relationship === "referenced")
          childReader.refuse(
            "It is shared, so it cannot be replaced here. Change the field that refers to it.",
          );
        else await planCreate(childReader, inner, current, this.writes);
      }
      if (this.changes.partial && nodesAt(after, child.path).some(isNil) && removed.size === 0)
        removed.add({ ...after, attributes: [], children: [] });
      if (removed.size > 0 && child.relationship === "referenced")
        childReader.refuse("It is shared, so it cannot be removed here. Clear the field that refers to it.");
      for (const inner of removed) await this.delete(childReader, inner, current, childPath);
    }
  }

  async delete(
    reader: RecordReader,
    before: ElementNode,
    outer: Known = new Map(),
    path: readonly Member[] = [],
  ): Promise<void> {
    const { lineage } = reader;
    const tables = mainTables(lineage);
    if (tables.length === 0)
      reader.refuse("It cannot be deleted, since no one table has a row for each record.");
    const record = await this.readOld(reader, before, new Map(), outer, path);
    const label = reader.label(record.known);
    for (const child of lineage.children.filter(({ relationship }) => relationship === "owned")) {
      for (const inner of recordsAt(before, child.path))
        await this.delete(reader.child(child), inner, record.known, [...path, ...child.path]);
    }
    // A whole record lists its children, and one that has appeared since is the database's to object to.
    if (this.isPartial(reader, before)) {
      for (const child of dependents(lineage))
        this.writes.push({ kind: "cascade", record: child, known: record.known, label });
    }
    for (const use of tables.toReversed()) this.addWrite("delete", record, use, new Map());
  }

  /** A record that lacks a field which is never missing cannot be all that was read. */
  private isPartial({ lineage }: RecordReader, record: ElementNode): boolean {
    const isRequired = ({ path, place }: FieldLineage): boolean =>
      !place.column.nullable && path.every(({ optional }) => !optional);
    return (
      this.changes.partial ||
      lineage.fields.some((field) => isRequired(field) && nodesAt(record, field.path).length === 0)
    );
  }

  private differs(path: readonly Member[], before: ElementNode, after: ElementNode): boolean {
    if (this.changes.partial && nodesAt(after, path).length === 0) return false;
    return (
      (this.changes.partial && nodesAt(before, path).length === 0) ||
      contentAt(before, path) !== contentAt(after, path)
    );
  }

  private refuseOtherChanges(reader: RecordReader, before: ElementNode, after: ElementNode): void {
    for (const { path, reason } of reader.lineage.refused) {
      const isMapped = reader.mappings.some(({ inputs }) => inputs.some((input) => samePath(input, path)));
      if (!isMapped && this.differs(path, before, after))
        reader.refuse(`${reader.pathName(path)} cannot be changed: ${reason}.`);
    }
  }

  private async changedValues(
    reader: RecordReader,
    before: ElementNode,
    after: ElementNode,
  ): Promise<Map<Place, string | null>> {
    const changed = new Map<Place, string | null>();
    for (const field of reader.lineage.fields.filter(({ path }) => this.differs(path, before, after))) {
      const value = reader.stored(after, field) ?? null;
      reader.validate(after, field, value);
      reader.assign(changed, field.place, value);
    }
    for (const mapping of reader.mappings.filter(({ inputs }) =>
      inputs.some((path) => this.differs(path, before, after)),
    )) {
      const unknown =
        this.changes.partial && mapping.inputs.find((path) => nodesAt(after, path).length === 0);
      if (unknown)
        reader.refuse(
          `${reader.pathName(unknown)} must be given too, since ${mapping.place.column.name} is computed from it.`,
        );
      reader.assign(changed, mapping.place, await reader.mapped(mapping, after));
    }
    return changed;
  }

  private async readOld(
    reader: RecordReader,
    before: ElementNode,
    changed: ReadonlyMap<Place, unknown>,
    outer: Known,
    path: readonly Member[],
  ): Promise<OldRecord> {
    const isPartial = this.isPartial(reader, before);
    const [known, old] = [new Map(outer), new Map<Place, (string | null)[]>()];
    const remember = (place: Place, text: string | null, blursEmpty: boolean): void => {
      known.set(place, { column: place.column, text });
      old.set(place, blursEmpty && !text && place.column.type.primitive === "string" ? [null, ""] : [text]);
    };
    for (const field of reader.lineage.fields) {
      const { place, blursEmpty } = field;
      const isKnownMissing =
        (place.column.nullable || blursEmpty) && !this.changes.partial && (!isPartial || changed.has(place));
      const text = reader.stored(before, field);
      if (text !== undefined || isKnownMissing) remember(place, text ?? null, blursEmpty);
    }
    for (const mapping of reader.mappings) {
      const isKnown = !isPartial || mapping.inputs.every((input) => nodesAt(before, input).length > 0);
      if (isKnown && !old.has(mapping.place))
        remember(mapping.place, await reader.mapped(mapping, before), true);
    }
    return { reader, path, outer, known, old };
  }

  private updateRow(record: OldRecord, use: TableUse, changed: ReadonlyMap<Place, string | null>): void {
    const { lineage } = record.reader;
    const isRelinked =
      !use.isMain &&
      [...changed.keys()].some(
        (place) => place.use !== use && lineage.equalTo(place).some((other) => other.use === use),
      );
    if (isRelinked) return;
    const values = new Map(
      [...changed].filter(([place]) => place.use === use).map(([{ column }, text]) => [column, text]),
    );
    const hasExpectations =
      (use.isMain && lineage.relationship !== "referenced") ||
      [...record.old.keys()].some((place) => place.use === use);
    const isGuarded = this.locking.service?.policy === "selected" && this.selected(record, use).length > 0;
    if (values.size > 0) this.addWrite("update", record, use, values);
    else if ((this.changes.partial && hasExpectations) || isGuarded)
      this.addWrite("verify", record, use, values);
  }

  private selected({ reader, path }: OldRecord, use: TableUse): Place[] {
    const { service } = this.locking;
    const policy = service ?? this.locking.ofTable(use.table);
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

  private addWrite(
    kind: RowWrite["kind"],
    record: OldRecord,
    use: TableUse,
    values: RowWrite["values"],
  ): void {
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

    for (const place of [...use.places.values()].filter(({ column }) => table.key.includes(column))) {
      const slot = lookUp(reader.lineage, known, place);
      const text = (slot && textFor(slot, place.column)) ?? match.get(place.column)?.[0];
      if (typeof text !== "string")
        reader.refuse(
          `Its row in ${table.name} cannot be found without the old value of ${nameOf(place.column)}.`,
        );
      demand(place.column, [text]);
    }
    const selected = this.selected(record, use);
    const lacking =
      kind === "verify" && !this.locking.service ? [] : selected.filter((place) => !old.has(place));
    if (lacking.length > 0)
      reader.refuse(
        `The locking policy needs the old value of ${lacking.map(({ column }) => nameOf(column)).join(" and ")}.`,
      );

    // Whatever a partial change expects is checked. A row without a key can be found by its values alone.
    const policy =
      this.changes.partial || table.key.length === 0
        ? "projected"
        : ((this.locking.service ?? this.locking.ofTable(table))?.policy ?? "projected");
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
}
