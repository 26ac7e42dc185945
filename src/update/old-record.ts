import type { FieldLineage, Place, TableUse } from "../plan/lineage/lineage.js";
import type { ElementNode } from "../xml/node.js";
import { referenceFields } from "./links.js";
import type { RecordReader } from "./record-reader.js";
import { nodesAt } from "./record-values.js";
import type { Known, Slot } from "./table-writes.js";

/** The values of the records around one. */
export interface Surroundings {
  /** As they are stored, before the change. */
  readonly stored: Known;
  /** As they will be when the record's own statements run. */
  readonly current: Known;
  /** Only what the client said, which is all that an error may quote. */
  readonly stated: Known;
}

export const AT_ROOT: Surroundings = { stored: new Map(), current: new Map(), stated: new Map() };

/** One record of a change, and what it held when it was read. */
export interface OldRecord {
  readonly reader: RecordReader;
  readonly element: ElementNode;
  /** Whether all that it gives is expected, whatever the locking policy. */
  readonly partial: boolean;
  readonly outer: Surroundings;
  readonly label: string;
  /** Its own values, as the client gave them. */
  readonly stated: Known;
  /** The stored values that each field may have stood for. */
  readonly old: ReadonlyMap<Place, (string | null)[]>;
  /** The keys and links of its rows, once they have been read through the service. */
  readonly found?: Known;
}

/** A record that lacks a field which is never missing cannot be all that was read. */
export function lacksFields({ lineage }: RecordReader, record: ElementNode): boolean {
  const isRequired = ({ path, place }: FieldLineage): boolean =>
    !place.column.nullable && !place.use.lookUp && path.every(({ optional }) => !optional);
  return lineage.fields.some((field) => isRequired(field) && nodesAt(record, field.path).length === 0);
}

export async function readOld(
  reader: RecordReader,
  element: ElementNode,
  outer: Surroundings,
  partial: boolean,
  changed: ReadonlyMap<Place, unknown>,
): Promise<OldRecord> {
  const isWhole = !partial && !lacksFields(reader, element);
  const [stated, old] = [new Map<Place, Slot>(), new Map<Place, (string | null)[]>()];
  const remember = (place: Place, given: string | null, blursEmpty: boolean): void => {
    const text = given && (place.column.member.normalForm?.(given) ?? given);
    stated.set(place, { column: place.column, text });
    old.set(place, blursEmpty && !text && place.column.type.primitive === "string" ? [null, ""] : [text]);
  };
  for (const field of reader.lineage.fields) {
    const { place, blursEmpty } = field;
    const isKnownMissing =
      (place.column.nullable || blursEmpty) && !partial && (isWhole || changed.has(place));
    const text = reader.stored(element, field);
    if (text !== undefined || isKnownMissing) remember(place, text ?? null, blursEmpty);
  }
  for (const field of referenceFields(reader.lineage)) {
    const text = reader.stored(element, field);
    const isStated = typeof text === "string" || (text === null && partial && field.place.column.nullable);
    if (isStated && !old.has(field.place)) remember(field.place, text, false);
  }
  for (const mapping of reader.mappings) {
    const { place, inputs, isInverse } = mapping;
    // The client has never seen a column that the view hides, so nothing is expected of it.
    const isImplied = isInverse || (inputs.length > 0 && place.use.table.key.includes(place.column));
    const isKnown = isWhole || inputs.every((input) => nodesAt(element, input).length > 0);
    if (isImplied && isKnown && !old.has(place)) remember(place, await reader.mapped(mapping, element), true);
  }
  const label = reader.label(element, new Map([...outer.stated, ...stated]));
  return { reader, element, partial, outer, label, stated, old };
}

/** The record's values with those around it, before the change. */
export function storedValues({ outer, stated, found }: OldRecord): Known {
  return new Map([...outer.stored, ...stated, ...(found ?? [])]);
}

/** The same once the enclosing records are written, which may have changed the keys that lead to it. */
export function currentValues({ reader: { lineage }, outer, stated, found }: OldRecord): Known {
  const unlinked = [...(found ?? [])].filter(
    ([place]) => !lineage.equalTo(place).some((other) => outer.current.has(other)),
  );
  return new Map([...outer.current, ...stated, ...unlinked]);
}

/** The links that hold another value than the client read. The record's own key is what found it. */
export function stalePlaces({ old, found }: OldRecord): Place[] {
  return [...(found ?? [])]
    .filter(([place, { text }]) => old.get(place)?.includes(text ?? null) === false)
    .map(([place]) => place)
    .filter(({ use, column }) => !(use.isMain && use.table.key.includes(column)));
}

export function oldValuesIn({ old }: OldRecord, use: TableUse): (string | null)[][] {
  return [...old].filter(([place]) => place.use === use).map(([, texts]) => texts);
}
