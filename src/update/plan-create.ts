import type { Column } from "../dataspace/model/table.js";
import { leadsToRows, type Place } from "../plan/lineage/lineage.js";
import type { ElementNode } from "../xml/node.js";
import { linkedValue, textFor, unknownLinks } from "./links.js";
import type { RecordReader } from "./record-reader.js";
import { nodesAt, recordsAt } from "./record-values.js";
import { allowedSlot, lockLookedUp } from "./row-rules.js";
import { lookUp, mainTables, type Known, type Slot, type TableWrite } from "./table-writes.js";

/** Leaves room between the ranks of a record and its children, for its several tables and what it refers to. */
const RANK_STEP = 1024;

/**
 * Adds the inserts for a new record and all in it, and gives its values. Fields that are computed or looked up
 * are passed over: a schema may force a client to send them, and they are not the record's to store.
 */
export async function planCreate(
  reader: RecordReader,
  record: ElementNode,
  outer: Known,
  writes: TableWrite[],
  rank = 0,
): Promise<Known> {
  const { lineage } = reader;
  const tables = mainTables(lineage);
  if (tables.length === 0)
    reader.refuse("It cannot be created, since no one table has a row for each record.");
  const given = await givenValues(reader, record);
  const known = new Map(outer);

  for (const child of lineage.children.filter(({ relationship }) => relationship === "referenced")) {
    for (const target of recordsAt(record, child.path)) {
      const theirs = await reference(reader.child(child), target, writes, rank - RANK_STEP / 2);
      for (const place of tables.flatMap(({ places }) => [...places.values()])) {
        const slot = lookUp(child, theirs, place);
        if (slot) known.set(place, slot);
      }
    }
  }

  const label = `The new ${reader.label(undefined, new Map([...given].map(([place, text]) => [place, { column: place.column, text }])))}`;
  for (const [index, use] of tables.entries()) {
    const unlinked =
      lineage.relationship === "referenced"
        ? undefined
        : unknownLinks(lineage, use, outer).find((place) => !given.has(place));
    if (unlinked)
      reader.refuse(
        `It cannot be created, since the enclosing record does not show the value for ${unlinked.column.name}.`,
      );
    const values = new Map<Column, Slot>();
    const generated: Slot[] = [];
    for (const place of use.places.values()) {
      const { column } = place;
      const slot = allowedSlot(
        reader,
        place,
        valueFor(reader, place, given.get(place), linkedValue(lineage, known, place)),
      );
      if (slot) values.set(column, slot);
      // The database has the last word on keys, and on whatever else a child may need.
      const isWanted = leadsToRows(place);
      if (isWanted) generated.push({ column, text: slot && textFor(slot, column) });
      const kept = isWanted ? generated.at(-1) : slot;
      if (kept) known.set(place, kept);
    }
    const nameOf = (column: Column): string => reader.columnName(use, column);
    const { table, depth } = use;
    const mayBeHidden = index === 0 && lineage.hidesRows && lineage.relationship !== "referenced";
    const mustShow = mayBeHidden ? { record: lineage, known } : undefined;
    writes.push({
      kind: "insert",
      table,
      values,
      generated,
      rank: rank + index,
      depth,
      label,
      nameOf,
      mustShow,
    });
  }

  await lockLookedUp(reader, known, outer);
  for (const child of lineage.children.filter(({ relationship }) => relationship !== "referenced")) {
    const childReader = reader.child(child);
    for (const inner of recordsAt(record, child.path))
      await planCreate(childReader, inner, known, writes, rank + RANK_STEP);
  }
  return known;
}

/** Schemas require generated keys, so clients send 0 or a negative number in their place. */
export function isPlaceholder(text: string | null): boolean {
  return text === null || /^(0|-.*)$/.test(text);
}

async function givenValues(reader: RecordReader, record: ElementNode): Promise<Map<Place, string | null>> {
  reader.forbidHidden((path) => nodesAt(record, path).length > 0);
  const given = new Map<Place, string | null>();
  for (const field of reader.lineage.fields.filter(({ place }) => place.use.isMain)) {
    const value = reader.stored(record, field);
    if (value === undefined) continue;
    const asksForKey = value === null || (reader.context.hasPlaceholders && isPlaceholder(value));
    if (field.place.column.autoNumber && asksForKey) continue;
    reader.validate(record, field, value);
    reader.assign(given, field.place, value);
  }
  for (const mapping of reader.mappings.filter(({ place }) => !given.has(place))) {
    const hasInput = mapping.inputs.some((path) => nodesAt(record, path).length > 0);
    if (!hasInput && mapping.isInverse) continue;
    const value = await reader.mapped(mapping, record);
    // Where nothing comes of nothing, the database's default stands.
    if (hasInput || value || (value === "" && mapping.inputs.length === 0))
      reader.assign(given, mapping.place, value);
  }
  return given;
}

function valueFor(
  reader: RecordReader,
  { use, column }: Place,
  given: string | null | undefined,
  linked: Slot | undefined,
): Slot | undefined {
  if (!linked) return given === undefined ? undefined : { column, text: given };
  const demanded = textFor(linked, column);
  if (given !== undefined && demanded !== undefined && given !== demanded && !isPlaceholder(given)) {
    reader.refuse(
      `${reader.columnName(use, column)} must be ${JSON.stringify(demanded)} here, not ${JSON.stringify(given)}.`,
    );
  }
  return linked;
}

/** A record that the new one refers to exists already if its key is given, and is created first if not. */
async function reference(
  reader: RecordReader,
  record: ElementNode,
  writes: TableWrite[],
  rank: number,
): Promise<Known> {
  const given = await givenValues(reader, record);
  const hasKey = mainTables(reader.lineage).some(({ table, places }) =>
    table.key.every((column) => given.has(places.get(column) as Place)),
  );
  if (!hasKey) return planCreate(reader, record, new Map(), writes, rank);
  return new Map([...given].map(([place, text]) => [place, { column: place.column, text }]));
}
