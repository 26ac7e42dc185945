import type { Column } from "../dataspace/model.js";
import type { Place, RecordLineage, TableUse } from "../plan/lineage/lineage.js";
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

/** Holds a write to the rows that belong under the enclosing record. */
export function linkMatch(
  record: RecordLineage,
  use: TableUse,
  outer: Known,
): Map<Column, (string | null)[]> {
  const match = new Map<Column, (string | null)[]>();
  for (const place of use.places.values()) {
    const slot = linkedValue(record, outer, place);
    const text = slot && textFor(slot, place.column);
    // A join finds nothing through a missing value.
    if (text !== undefined) match.set(place.column, text === null ? [] : [text]);
  }
  return match;
}

/** The columns that tie the table to enclosing records, but whose values those records do not give. */
export function unknownLinks(record: RecordLineage, use: TableUse, outer: Known): Place[] {
  const isOuter = (place: Place): boolean => !record.tables.includes(place.use);
  return [...use.places.values()].filter(
    (place) => record.equalTo(place).some(isOuter) && !lookUp(record, outer, place),
  );
}
