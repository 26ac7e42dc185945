import { sameMembers } from "../dataspace/look-up/member-path.js";
import type { Place, RecordLineage } from "../plan/lineage/lineage.js";
import type { ElementNode } from "../xml/node.js";
import type { ChangeSet } from "../xquery/change-set.js";
import type { Member } from "../xsd/schema.js";
import { referenceFields } from "./links.js";
import type { RecordReader } from "./record-reader.js";
import { contentAt, nodesAt, recordsAt } from "./record-values.js";

/** The two states of one record. */
export interface RecordChange extends Pick<ChangeSet, "origins" | "partial"> {
  readonly before: ElementNode;
  readonly after: ElementNode;
}

export function differs({ before, after, partial }: RecordChange, path: readonly Member[]): boolean {
  if (partial && nodesAt(after, path).length === 0) return false;
  return (
    (partial && nodesAt(before, path).length === 0) || contentAt(before, path) !== contentAt(after, path)
  );
}

/** Whether the change has anything to say of the nested records. */
export function reaches(change: RecordChange, child: RecordLineage): boolean {
  const { before, after, origins, partial } = change;
  if (partial) return nodesAt(before, child.path).length + nodesAt(after, child.path).length > 0;
  if (differs(change, child.path)) return true;
  // Equal lists may still have had their items replaced or exchanged.
  const olds = recordsAt(before, child.path);
  return recordsAt(after, child.path).some((inner, index) => {
    const origin = origins.get(inner);
    if (!origin || origin !== olds[index]) return true;
    return child.children.some((below) => reaches({ ...change, before: origin, after: inner }, below));
  });
}

/** The new values of the record's own columns. Refuses a change of anything else. */
export async function changedValues(
  reader: RecordReader,
  change: RecordChange,
): Promise<Map<Place, string | null>> {
  const { lineage, mappings } = reader;
  const { before, after, partial } = change;
  const isChanged = ({ path }: { readonly path: readonly Member[] }): boolean => differs(change, path);
  const isMapped = (path: readonly Member[]): boolean =>
    mappings.some(({ inputs }) => inputs.some((input) => sameMembers(input, path)));
  reader.forbidHidden((path) => differs(change, path) || (partial && nodesAt(before, path).length > 0));
  for (const { path, reason } of lineage.refused.filter(isChanged))
    if (!isMapped(path)) reader.refuse(`${reader.pathName(path)} cannot be changed: ${reason}.`);

  const changed = new Map<Place, string | null>();
  for (const field of lineage.fields.filter(isChanged)) {
    // A map says what the change means, such as choosing the row that has the new value.
    if (field.place.use.lookUp && isMapped(field.path)) continue;
    const value = reader.stored(after, field) ?? null;
    reader.validate(after, field, value);
    reader.assign(changed, field.place, value);
  }
  for (const field of referenceFields(lineage).filter(isChanged)) {
    const value = reader.stored(after, field) ?? null;
    if (value !== null) reader.assign(changed, field.place, value);
    else if (field.place.column.nullable && !changed.has(field.place)) changed.set(field.place, null);
  }
  for (const mapping of mappings.filter(({ inputs }) => inputs.some((path) => differs(change, path)))) {
    const unknown = partial && mapping.inputs.find((path) => nodesAt(after, path).length === 0);
    if (unknown)
      reader.refuse(
        `${reader.pathName(unknown)} must be given too, since ${mapping.place.column.name} is computed from it.`,
      );
    reader.assign(changed, mapping.place, await reader.mapped(mapping, after));
  }
  return changed;
}
