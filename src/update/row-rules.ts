import type { Place, RecordLineage, TableUse } from "../plan/lineage/lineage.js";
import { allowedAt, keyTexts, linkMatch, textFor, unknownLinks } from "./links.js";
import type { RecordReader } from "./record-reader.js";
import { lookUp, type Known, type Slot } from "./table-writes.js";

/** Holds writes to the records that the caller's row rules let through, both before and after the write. */

export function hasRowRules(record: RecordLineage): boolean {
  return record.allowed.size > 0 || record.hasUntracedRule || record.children.some(hasRowRules);
}

/** Locks the rows that a new or changed record looks up, which must pass the rules. */
export async function lockLookedUp(reader: RecordReader, known: Known, outer: Known): Promise<void> {
  for (const use of rowRuleUses(reader).filter(({ isMain }) => !isMain))
    if (!(await lock(reader, use, known, outer)))
      reader.forbid("It would refer to a record that the caller cannot see.");
}

/** The tables whose rows must stay as they are for the rules to hold. */
export function rowRuleUses(reader: RecordReader): readonly TableUse[] {
  const { tables, allowed, hasUntracedRule } = reader.lineage;
  if (hasUntracedRule)
    reader.forbid("It cannot be written by this caller, since a row rule tests a value that is no column.");
  return [...allowed.keys()].some(({ use }) => !use.isMain && !use.lookUp)
    ? tables
    : tables.filter(({ isMain }) => isMain);
}

async function lock(reader: RecordReader, use: TableUse, known: Known, outer: Known): Promise<boolean> {
  const { lineage } = reader;
  const places = [...use.places.values()];
  const checked = rowRuleUses(reader);
  const isLink = (place: Place): boolean =>
    lineage.equalTo(place).some((other) => other.use !== use && checked.includes(other.use));
  const key = keyTexts(lineage, use, known);
  const lacking = [
    ...unknownLinks(lineage, use, outer).map(({ column }) => column),
    ...use.table.key.filter((column) => !key.has(column)),
    ...places
      .filter((place) => isLink(place) && textAt(lineage, known, place) === undefined)
      .map(({ column }) => column),
  ];
  if (lacking[0])
    reader.refuse(
      `The caller's row rules cannot be checked without the value of ${reader.columnName(use, lacking[0])}.`,
    );

  const match = linkMatch(lineage, use, outer);
  for (const place of places.filter(({ joined, column }) => joined || key.has(column))) {
    const text = textAt(lineage, known, place);
    if (text !== undefined)
      match.set(place.column, (match.get(place.column)?.includes(text) ?? true) ? [text] : []);
  }
  // A table with no key, link or rule has nothing to check.
  return match.size === 0 || (await reader.context.rows.lock(use.table, match)) > 0;
}

function textAt(lineage: RecordLineage, known: Known, place: Place): string | null | undefined {
  const slot = lookUp(lineage, known, place);
  return slot && textFor(slot, place.column);
}

export function checkAllowed(reader: RecordReader, place: Place, text: string | null | undefined): void {
  const allowed = allowedAt(reader.lineage, place);
  if (allowed && (typeof text !== "string" || !allowed.includes(text)))
    reader.forbid(
      `${reader.columnName(place.use, place.column)} must have a value that the caller's row rules allow.`,
    );
}

/** A new row that gives no value where a rule allows just one, such as the caller's tenant, gets that one. */
export function allowedSlot(reader: RecordReader, place: Place, given: Slot | undefined): Slot | undefined {
  const { column } = place;
  const allowed = allowedAt(reader.lineage, place);
  const slot = given ?? (allowed?.length === 1 ? { column, text: allowed[0] } : undefined);
  checkAllowed(reader, place, slot && textFor(slot, column));
  return slot;
}
