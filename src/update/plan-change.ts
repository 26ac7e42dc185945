import { outerPlacesOf, type Place, type RecordLineage } from "../plan/lineage/lineage.js";
import type { ElementNode } from "../xml/node.js";
import { blankRecord, type ChangeSet } from "../xquery/change-set.js";
import type { Member } from "../xsd/schema.js";
import { changedValues, differs, reaches, type RecordChange } from "./changed-values.js";
import { linkMatch, relinkedUses } from "./links.js";
import { locate } from "./locate-record.js";
import {
  AT_ROOT,
  currentValues,
  lacksFields,
  readOld,
  stalePlaces,
  storedValues,
  type OldRecord,
  type Surroundings,
} from "./old-record.js";
import { planCreate } from "./plan-create.js";
import { BESIDE_LINK, RowPlanner, type ChangeTarget } from "./plan-rows.js";
import type { RecordReader } from "./record-reader.js";
import { isNil, nodesAt, recordsAt } from "./record-values.js";
import { checkAllowed, lockLookedUp } from "./row-rules.js";
import { childrenOf, conflict, dependents, mainTables, type TableWrite } from "./table-writes.js";

/** Whether a partial record expects nothing. */
function isBlank(record: ElementNode, { fields }: RecordLineage): boolean {
  return fields.every(({ path }) => nodesAt(record, path).length === 0);
}

/** Decomposes the update or deletion of one record into writes of rows. Nothing is written until all are known. */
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
    outer = AT_ROOT,
  ): Promise<void> {
    const { lineage } = reader;
    const { origins, partial } = this.changes;
    const change = { origins, partial, before, after };
    const changed = await changedValues(reader, change);
    const reached = childrenOf(lineage).filter((child) => reaches(change, child));
    if (outer === AT_ROOT && !partial && changed.size + reached.length === 0) return;
    const given = await readOld(reader, before, outer, partial, changed);
    for (const [place, text] of changed) checkAllowed(reader, place, text);

    const children = childrenOf(lineage).filter(
      (child) =>
        (reached.includes(child) || this.rows.locksOnFieldsOf(reader.child(child))) &&
        !this.isRelinked(reader, child, changed, change),
    );
    const relinked = relinkedUses(lineage, [...changed.keys()]);
    const used = this.rows.usedTables(given, changed, relinked);
    if (outer !== AT_ROOT && used.length + children.length === 0) return;
    const record = await locate(given, used, children);
    const start = this.writes.length;
    for (const use of used) this.rows.updateRow(record, use, changed);

    // New children take the keys as they will be.
    const current = new Map([
      ...[...currentValues(record)].filter(([{ use }]) => !relinked.has(use)),
      ...[...changed].map(([place, text]) => [place, { column: place.column, text }] as const),
    ]);
    if ([...changed.keys()].some(({ joined }) => joined)) await lockLookedUp(reader, current, outer.current);
    const afterOwn = this.writes.length;
    for (const child of children)
      await this.updateChildren(reader.child(child), change, { ...around(record, child), current });
    if (!partial && !record.found && this.writes.length > afterOwn)
      this.rows.holdInPlace(record, start, afterOwn);
  }

  private async updateChildren(
    reader: RecordReader,
    { before, after }: RecordChange,
    outer: Surroundings,
  ): Promise<void> {
    const child = reader.lineage;
    const removed = new Set(recordsAt(before, child.path));
    const isCleared = (record: ElementNode): boolean => nodesAt(record, child.path).some(isNil);
    const isNulled = this.changes.partial && isCleared(after) && !isCleared(before);
    if (isNulled && reader.isOneOfMany) reader.refuse("A list cannot be null. Name its items under delete.");
    if (this.changes.partial && child.relationship !== "referenced" && !reader.isOneOfMany) {
      // A partial change need not say whether a single element was there, so the database is asked.
      const [[was], [now]] = [nodesAt(before, child.path), nodesAt(after, child.path)];
      if (!now) return;
      const isThere = await isShown(reader, outer);
      if (was && isNil(was) && isThere) throw conflict(reader.label(undefined, outer.stated));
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
    for (const inner of removed) await this.delete(reader, inner, outer);
    for (const { inner, origin } of current) {
      if (origin) await this.update(reader, origin, inner, outer);
      else if (child.relationship === "referenced")
        reader.refuse("It is shared, so it cannot be replaced here. Change the field that refers to it.");
      else await planCreate(reader, inner, outer.current, this.writes);
    }
  }

  /** Whether the element now describes another row, which the client did not mean to change. */
  private isRelinked(
    reader: RecordReader,
    child: RecordLineage,
    changed: ReadonlyMap<Place, unknown>,
    change: RecordChange,
  ): boolean {
    const links = [...changed.keys()].flatMap((place) => child.equalTo(place));
    if (child.relationship !== "referenced" || !links.some(({ use }) => child.tables.includes(use)))
      return false;
    const isSet = (path: readonly Member[]): boolean =>
      recordsAt(change.after, child.path).length > 0 && differs(change, [...child.path, ...path]);
    const others = [...child.fields.filter(({ place }) => !links.includes(place)), ...child.children];
    const lost = change.partial && others.find(({ path }) => isSet(path));
    if (lost) reader.refuse(`${reader.pathName([...child.path, ...lost.path])} ${BESIDE_LINK}`);
    return true;
  }

  async delete(reader: RecordReader, before: ElementNode, outer = AT_ROOT): Promise<void> {
    const { lineage } = reader;
    const { partial } = this.changes;
    const tables = mainTables(lineage);
    if (tables.length === 0 && lineage.tables.length > 0)
      reader.refuse("It cannot be deleted, since no one table has a row for each record.");
    if (tables.length === 0 && partial)
      reader.refuse("It has no row of its own. Name the records to remove under delete, in an update.");
    reader.forbidHidden((field) => partial && nodesAt(before, field).length > 0);
    const given = await readOld(reader, before, outer, partial, new Map());
    const listed = childrenOf(lineage).filter(
      ({ relationship, path }) => relationship === "owned" && recordsAt(before, path).length > 0,
    );
    // A whole record lists its children, and one that has appeared since is the database's to object to.
    const unlisted = partial || lacksFields(reader, before) ? dependents(lineage) : [];
    const expected = partial
      ? this.rows.usedTables(given, new Map(), new Set()).filter(({ isMain }) => !isMain)
      : [];
    const record = await locate(given, [...tables, ...expected], [...listed, ...unlisted]);

    for (const use of expected) this.rows.updateRow(record, use, new Map());
    for (const child of listed) {
      for (const inner of recordsAt(before, child.path))
        await this.delete(reader.child(child), inner, around(record, child));
    }
    for (const child of unlisted)
      this.writes.push({
        kind: "cascade",
        record: child,
        known: around(record, child).current,
        label: record.label,
      });
    for (const use of tables.toReversed()) this.rows.addWrite("delete", record, use, new Map());
  }
}

/** What a record's children are found by. They are the ones that the client read only while its links are the same. */
function around(record: OldRecord, child: RecordLineage): Surroundings {
  const stale = stalePlaces(record);
  if (stale.length > 0 && outerPlacesOf(child).some((place) => stale.includes(place)))
    throw conflict(record.label);
  return {
    stored: storedValues(record),
    current: currentValues(record),
    stated: new Map([...record.outer.stated, ...record.stated]),
  };
}

async function isShown({ lineage, context }: RecordReader, { stored }: Surroundings): Promise<boolean> {
  const [use] = lineage.tables;
  return use && !lineage.hidesRows
    ? (await context.rows.lock(use.table, linkMatch(lineage, use, stored))) > 0
    : (await context.rows.find(lineage, lineage.source, [], stored)).length > 0;
}
