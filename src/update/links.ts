import { DataspaceError, required } from "../common/errors.js";
import type { Column } from "../dataspace/model/table.js";
import { someNode } from "../plan/algebra/walk.js";
import {
  placeTerm,
  type FieldLineage,
  type Place,
  type RecordLineage,
  type TableUse,
} from "../plan/lineage/lineage.js";
import type { ValueTest } from "../plan/lineage/plan-search.js";
import type { RowMatch } from "../sources/transaction.js";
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

function valueAt(record: RecordLineage, known: Known, place: Place): Slot | undefined {
  return lookUp(record, known, place) ?? linkedValue(record, known, place);
}

/** The values of the table's key, as far as they are known. */
export function keyTexts(record: RecordLineage, use: TableUse, known: Known): Map<Column, string> {
  const texts = new Map<Column, string>();
  for (const column of use.table.key) {
    const slot = valueAt(record, known, required(use.places.get(column), "key column"));
    const text = slot && textFor(slot, column);
    if (typeof text === "string") texts.set(column, text);
  }
  return texts;
}

export function hasKey(record: RecordLineage, use: TableUse, known: Known): boolean {
  return keyTexts(record, use, known).size === use.table.key.length;
}

/** Tells the row from all others: by its key, or without one by all the values that are known. */
export function rowMatch(record: RecordLineage, use: TableUse, known: Known): RowMatch {
  const { key, columns } = use.table;
  const match = new Map<Column, (string | null)[]>();
  for (const column of key.length > 0 ? key : columns) {
    const slot = valueAt(record, known, required(use.places.get(column), "column"));
    const text = slot && textFor(slot, column);
    if (text !== undefined) match.set(column, [text]);
  }
  return match;
}

export function asTests(use: TableUse, match: RowMatch): ValueTest[] {
  return [...match].map(([column, texts]) => ({
    term: placeTerm(required(use.places.get(column), "column")),
    texts,
  }));
}

/** The looked-up tables in which the changed columns choose another row, in one step or several. */
export function relinkedUses(record: RecordLineage, changed: readonly Place[]): Set<TableUse> {
  const relinked = new Set<TableUse>();
  const moved = new Set(changed);
  for (const place of moved) {
    const isChosenBy = (use: TableUse): boolean =>
      use.lookUp
        ? use.lookUp.outerPlaces.includes(place) ||
          (place.use.lookUp !== undefined && passesThrough(use, place))
        : record.equalTo(place).some((other) => other.use === use && use.table.key.includes(other.column));
    for (const use of [...record.tables, ...record.lookUps]) {
      if (use.isMain || use === place.use || relinked.has(use) || !isChosenBy(use)) continue;
      relinked.add(use);
      for (const other of use.places.values()) if (!use.table.key.includes(other.column)) moved.add(other);
    }
  }
  return relinked;
}

/** Whether a look-up goes by way of the column, in a row other than the one that it ends at. */
function passesThrough({ lookUp: source, range }: TableUse, { column }: Place): boolean {
  return (
    source !== undefined &&
    !source.outerPlaces.some((place) => place.column === column) &&
    someNode(
      source.relation,
      (node) => node.kind === "column" && node.column === column && node.range !== range,
    )
  );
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
