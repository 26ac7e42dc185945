import { sameMembers } from "../dataspace/keys.js";
import type { FieldLineage, Place, RecordLineage } from "../plan/lineage/lineage.js";
import type { ElementNode } from "../xml/node.js";
import { blankRecord, type ChangeSet } from "../xquery/change-set.js";
import type { Member } from "../xsd/schema.js";
import { linkMatch, referenceFields, unknownLinks } from "./links.js";
import { planCreate } from "./plan-create.js";
import { BESIDE_LINK, RowPlanner, type ChangeTarget, type OldRecord } from "./plan-rows.js";
import type { RecordReader } from "./record-reader.js";
import { contentAt, isNil, nodesAt, recordsAt } from "./record-values.js";
import { checkAllowed, lockLookedUp, lockVisible } from "./row-rules.js";
import { childrenOf, conflict, dependents, mainTables, type Known, type TableWrite } from "./table-writes.js";

/** Whether a partial record expects nothing. */
function isBlank(record: ElementNode, { fields }: RecordLineage): boolean {
  return fields.every(({ path }) => nodesAt(record, path).length === 0);
}

/** Decomposes the update or deletion of one record into writes of rows. Nothing runs until all are known. */
export class ChangePlanner {
  private readonly rows: RowPlanner;

  constructor(
    private readonly changes: Pick<ChangeSet, "origins" | "partial">,
    target: ChangeTarget,
    private readonly writes: TableWrite[],
  ) {
    this.rows = new RowPlanner(changes.partial, target, writes);
  }

  async update(
    reader: RecordReader,
    before: ElementNode,
    after: ElementNode,
    outer: Known = new Map(),
    path: readonly Member[] = [],
  ): Promise<void> {
    const { lineage } = reader;
    const { partial } = this.changes;
    reader.forbidHidden(
      (field) => this.differs(field, before, after) || (partial && nodesAt(before, field).length > 0),
    );
    this.refuseOtherChanges(reader, before, after);
    const changed = await this.changedValues(reader, before, after);
    const record = await this.readOld(reader, before, changed, outer, path);
    for (const [place, text] of changed) checkAllowed(reader, place, text);
    // A partial change asks the database about children, which must not answer for a record that is hidden.
    if (partial) await lockVisible(reader, record.known, outer);
    const start = this.writes.length;
    for (const use of lineage.tables) this.rows.updateRow(record, use, changed);

    // New children take the keys as they will be.
    const current = new Map([
      ...record.known,
      ...[...changed].map(([place, text]) => [place, { column: place.column, text }] as const),
    ]);
    if ([...changed.keys()].some(({ joined }) => joined)) await lockLookedUp(reader, current, outer);
    const afterOwn = this.writes.length;
    for (const child of childrenOf(lineage)) {
      if (!this.isRelinked(reader, child, changed, before, after))
        await this.updateChildren({ ...record, known: current }, child, before, after);
    }
    if (partial) return;
    if (this.writes.length > start) await lockVisible(reader, record.known, outer);
    if (this.writes.length > afterOwn) this.rows.holdInPlace(record, start, afterOwn);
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
    const isList = child.path.some(({ many }) => many);
    const isCleared = (record: ElementNode): boolean => nodesAt(record, child.path).some(isNil);
    const isNulled = this.changes.partial && isCleared(after) && !isCleared(before);
    if (isNulled && isList) reader.refuse("A list cannot be null. Name its items under delete.");
    if (this.changes.partial && child.relationship !== "referenced" && !isList) {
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
    if (child.relationship === "referenced" && (removed.size > 0 || isNulled))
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
    return reader.context.hasRow(use.table, linkMatch(lineage, use, outer));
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
    reader.forbidHidden((field) => this.changes.partial && nodesAt(before, field).length > 0);
    const record = await this.readOld(reader, before, new Map(), outer, path);
    await lockVisible(reader, record.known, outer);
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
    for (const use of tables.toReversed()) this.rows.addWrite("delete", record, use, new Map());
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
      const isMapped = reader.mappings.some(({ inputs }) => inputs.some((input) => sameMembers(input, path)));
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
}
