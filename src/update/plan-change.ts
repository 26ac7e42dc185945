import type { Locking } from "../dataspace/locking.js";
import type { Column, Table } from "../dataspace/model.js";
import {
  samePath,
  startsWith,
  type FieldLineage,
  type Place,
  type RecordLineage,
  type TableUse,
} from "../plan/lineage/lineage.js";
import type { RowMatch } from "../sources/transaction.js";
import type { ElementNode } from "../xml/node.js";
import { blankRecord, type ChangeSet } from "../xquery/change-set.js";
import type { Member } from "../xsd/schema.js";
import { keyTexts, linkMatch, referenceFields, unknownLinks } from "./links.js";
import { planCreate } from "./plan-create.js";
import type { RecordReader } from "./record-reader.js";
import { contentAt, isNil, nodesAt, recordsAt } from "./record-values.js";
import {
  dependents,
  childrenOf,
  conflict,
  mainTables,
  type Known,
  type RowWrite,
  type TableWrite,
} from "./table-writes.js";

export interface ChangeTarget {
  /** The written service's own, which outranks those of its tables. */
  readonly locking: Locking | undefined;
  lockingOf(table: Table): Locking | undefined;
  hasRow(table: Table, match: RowMatch): Promise<boolean>;
}

const BESIDE_LINK = "cannot be set together with the field that chooses its row.";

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

/** Whether a partial record expects nothing. */
function isBlank(record: ElementNode, { fields }: RecordLineage): boolean {
  return fields.every(({ path }) => nodesAt(record, path).length === 0);
}

/** Decomposes the update or deletion of one record into writes of rows. Nothing runs until all are known. */
export class ChangePlanner {
  constructor(
    private readonly changes: Pick<ChangeSet, "origins" | "partial">,
    private readonly target: ChangeTarget,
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
    const start = this.writes.length;
    for (const use of lineage.tables) this.updateRow(record, use, changed);

    // New children take the keys as they will be.
    const current = new Map([
      ...record.known,
      ...[...changed].map(([place, text]) => [place, { column: place.column, text }] as const),
    ]);
    const afterOwn = this.writes.length;
    for (const child of childrenOf(lineage)) {
      if (!this.isRelinked(reader, child, changed, before, after))
        await this.updateChildren({ ...record, known: current }, child, before, after);
    }
    if (!this.changes.partial && this.writes.length > afterOwn) this.holdInPlace(record, start, afterOwn);
  }

  private async updateChildren(
    parent: OldRecord,
    child: RecordLineage,
    before: ElementNode,
    after: ElementNode,
  ): Promise<void> {
    const { known } = parent;
    const [reader, path] = [parent.reader.child(child), [...parent.path, ...child.path]];
    const removed = new Set(recordsAt(before, child.path));
    if (this.changes.partial && child.relationship !== "referenced" && !child.path.some(({ many }) => many)) {
      // A partial change need not say whether a single element was there, so the database is asked.
      const [[was], [now]] = [nodesAt(before, child.path), nodesAt(after, child.path)];
      if (!now) return;
      const isThere = await this.isThere(reader, known);
      if (was && isNil(was) && isThere) throw conflict(reader.label(known));
      if (!isThere && [...removed].every((old) => isBlank(old, child))) removed.clear();
      else if (isNil(now) && removed.size === 0) removed.add(blankRecord(after.name));
    }
    const current = recordsAt(after, child.path).map((inner) => {
      const origin = this.changes.origins.get(inner);
      return { inner, origin: origin && removed.delete(origin) ? origin : undefined };
    });
    const isCleared = (record: ElementNode): boolean => nodesAt(record, child.path).some(isNil);
    if (
      child.relationship === "referenced" &&
      (removed.size > 0 || (isCleared(after) && !isCleared(before) && this.changes.partial))
    )
      reader.refuse("It is shared, so it cannot be removed here. Clear the field that refers to it.");
    // Deletions come first, so that a row that stays can take the number of one that goes.
    for (const inner of removed) await this.delete(reader, inner, known, path);
    for (const { inner, origin } of current) {
      if (origin) await this.update(reader, origin, inner, known, path);
      else if (child.relationship === "referenced")
        reader.refuse("It is shared, so it cannot be replaced here. Change the field that refers to it.");
      else await planCreate(reader, inner, known, this.writes);
    }
  }

  private async isThere(reader: RecordReader, outer: Known): Promise<boolean> {
    const { lineage } = reader;
    const [use] = mainTables(lineage);
    if (!use || unknownLinks(lineage, use, outer).length > 0)
      return reader.refuse(
        "Its row cannot be found, since the enclosing record does not give the values that lead to it.",
      );
    return this.target.hasRow(use.table, linkMatch(lineage, use, outer));
  }

  /** Whether the element now describes another row, which the client did not mean to change. */
  private isRelinked(
    reader: RecordReader,
    child: RecordLineage,
    changed: ReadonlyMap<Place, unknown>,
    before: ElementNode,
    after: ElementNode,
  ): boolean {
    const links = [...changed.keys()].flatMap((place) => child.equalTo(place));
    if (child.relationship !== "referenced" || !links.some(({ use }) => child.tables.includes(use)))
      return false;
    const isSet = (path: readonly Member[]): boolean =>
      recordsAt(after, child.path).length > 0 && this.differs([...child.path, ...path], before, after);
    const others = [...child.fields.filter(({ place }) => !links.includes(place)), ...child.children];
    const lost = this.changes.partial && others.find(({ path }) => isSet(path));
    if (lost) reader.refuse(`${reader.pathName([...child.path, ...lost.path])} ${BESIDE_LINK}`);
    return true;
  }

  /** Rows below a record are written only while it exists, and is still under its own parent. */
  private holdInPlace({ reader, known, outer }: OldRecord, start: number, end: number): void {
    const { lineage } = reader;
    for (const use of mainTables(lineage)) {
      const { table } = use;
      const match = linkMatch(lineage, use, outer);
      const key = keyTexts(lineage, use, known);
      const isWritten = this.writes
        .slice(start, end)
        .some((write) => "table" in write && write.table === table);
      if (isWritten || key.size === 0 || key.size < table.key.length) continue;
      for (const [column, text] of key) if (!match.has(column)) match.set(column, [text]);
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
    for (const child of childrenOf(lineage).filter(({ relationship }) => relationship === "owned")) {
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
    for (const field of referenceFields(reader.lineage).filter(({ path }) =>
      this.differs(path, before, after),
    )) {
      const value = reader.stored(after, field) ?? null;
      if (value !== null) reader.assign(changed, field.place, value);
      else if (field.place.column.nullable && !changed.has(field.place)) changed.set(field.place, null);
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
    for (const field of referenceFields(reader.lineage)) {
      const text = reader.stored(before, field);
      const isStated =
        typeof text === "string" || (text === null && this.changes.partial && field.place.column.nullable);
      if (isStated && !old.has(field.place)) remember(field.place, text, false);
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
    const values = new Map(
      [...changed].filter(([place]) => place.use === use).map(([{ column }, text]) => [column, text]),
    );
    if (isRelinked) {
      const [lost] = values.keys();
      if (lost && this.changes.partial)
        record.reader.refuse(`${record.reader.columnName(use, lost)} ${BESIDE_LINK}`);
      return;
    }
    const hasExpectations =
      (use.isMain && lineage.relationship !== "referenced") ||
      [...record.old.keys()].some((place) => place.use === use);
    const isGuarded = this.target.locking?.policy === "selected" && this.selected(record, use).length > 0;
    if (values.size > 0) this.addWrite("update", record, use, values);
    else if ((this.changes.partial && hasExpectations) || isGuarded)
      this.addWrite("verify", record, use, values);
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

    const key = keyTexts(reader.lineage, use, known);
    for (const column of table.key) {
      const text = key.get(column) ?? match.get(column)?.[0];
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
      this.changes.partial || table.key.length === 0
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
}
