import { DataspaceError, required } from "../common/errors.js";
import type { Column } from "../dataspace/model.js";
import type { FieldLineage, Place, RecordLineage, TableUse } from "../plan/lineage/lineage.js";
import type { SimpleType } from "../xsd/schema.js";
import { convertText } from "./record-values.js";
import { lookUp, type Known, type Slot } from "./table-writes.js";

export function textFor({ text, column: from }: Slot, column: Column): string | null | undefined {
  return typeof text === "string" && from !== column ? convertText(text, from.type, column.type) : text;
}

/** What the read function demands of a column: an enclosing record's value, or a constant. */
export function linkedValue(record: RecordLineage, outer: Known, place: Place): Slot | undefined {
  const constant = record.constants.get(place);
  const { column } = place;
  return constant
    ? { column, text: convertText(constant.text, constant.type, column.type) }
    : lookUp(record, outer, place);
}

/** The values that all of the caller's row rules allow in a column, if there are any rules on it. */
export function allowedAt(record: RecordLineage, place: Place): string[] | undefined {
  return record.allowed
    .get(place)
    ?.map(({ texts, type }) => texts.flatMap((text) => storable(text, type, place.column)))
    .reduce((all, texts) => all.filter((text) => texts.includes(text)));
}

function storable(text: string, type: SimpleType, column: Column): string[] {
  try {
    return [convertText(text, type, column.type)];
  } catch (error) {
    if (error instanceof DataspaceError) return [];
    throw error;
  }
}

/** Holds a write to the rows that belong under the enclosing record, and that the caller may see. */
export function linkMatch(
  record: RecordLineage,
  use: TableUse,
  outer: Known,
): Map<Column, (string | null)[]> {
  const match = new Map<Column, (string | null)[]>();
  for (const place of use.places.values()) {
    const slot = linkedValue(record, outer, place);
    const text = slot && textFor(slot, place.column);
    const allowed = allowedAt(record, place);
    // A join finds nothing through a missing value.
    if (text !== undefined)
      match.set(place.column, text === null || allowed?.includes(text) === false ? [] : [text]);
    else if (allowed) match.set(place.column, allowed);
  }
  return match;
}

/** The values of the table's key, as far as they are known. */
export function keyTexts(record: RecordLineage, use: TableUse, known: Known): Map<Column, string> {
  const texts = new Map<Column, string>();
  for (const column of use.table.key) {
    const slot = lookUp(record, known, required(use.places.get(column), "key column"));
    const text = slot && textFor(slot, column);
    if (typeof text === "string") texts.set(column, text);
  }
  return texts;
}

/** The key of a shared nested record, as a field of the record that refers to it: changing it chooses another row. */
export function referenceFields({ children, tables }: RecordLineage): FieldLineage[] {
  return children
    .filter(({ relationship }) => relationship === "referenced")
    .flatMap((child) =>
      child.fields.flatMap((field) => {
        const place = child.equalTo(field.place).find(({ use }) => use.isMain && tables.includes(use));
        return place ? [{ ...field, path: [...child.path, ...field.path], place }] : [];
      }),
    );
}

/** The columns that tie the table to enclosing records, but whose values those records do not give. */
export function unknownLinks(record: RecordLineage, use: TableUse, outer: Known): Place[] {
  const isOuter = (place: Place): boolean => !record.tables.includes(place.use);
  return [...use.places.values()].filter(
    (place) => record.equalTo(place).some(isOuter) && !lookUp(record, outer, place),
  );
}
