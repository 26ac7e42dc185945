import type { Place, RecordLineage } from "../plan/lineage/lineage.js";
import { appendChild, appendText, createElement, type ElementNode } from "../xml/node.js";
import { membersOf, simpleTypeOf } from "../xsd/members.js";
import type { ElementDeclaration, Member } from "../xsd/schema.js";
import type { RecordReader } from "./record-reader.js";
import { convertText } from "./record-values.js";
import { lookUp, type Known } from "./table-writes.js";

/** A create procedure returns the key, so it is of no use to a caller who may not see that. */
export function checkKeyIsVisible(declaration: ElementDeclaration, reader: RecordReader): void {
  for (const member of membersOf(declaration.type)) {
    if (member.kind !== "element") continue;
    const { local } = member.name;
    const isShown = reader.lineage.fields.some(({ path }) => isNamed(path, local));
    if (!isShown && reader.context.hidden.some((path) => isNamed(path, local)))
      reader.forbid(`It cannot be created, since its key ${local} is hidden from the caller.`);
  }
}

function isNamed(path: readonly Member[], local: string): boolean {
  return path.findLast((step) => "name" in step)?.name.local === local;
}

/** The column that a field of a key element shows. It is named as the record's field is, or else as the column. */
export function keyPlace(record: RecordLineage, local: string): Place | undefined {
  const fields = record.fields.filter(({ path }) => isNamed(path, local));
  const columns = record.tables
    .flatMap(({ places }) => [...places.values()])
    .filter(({ column }) => column.member.name.local === local);
  return fields.toSorted((a, b) => a.path.length - b.path.length)[0]?.place ?? columns[0];
}

/** What a create procedure returns for one record. */
export function createdKey(
  declaration: ElementDeclaration,
  record: RecordLineage,
  known: Known,
): ElementNode {
  const key = createElement(declaration.name, declaration.type);
  for (const member of membersOf(declaration.type)) {
    const type = member.kind === "element" ? simpleTypeOf(member.element.type) : undefined;
    if (member.kind !== "element" || !type) continue;
    const place = keyPlace(record, member.name.local);
    const slot = place && lookUp(record, known, place);
    if (typeof slot?.text !== "string") continue;
    const child = createElement(member.name, member.element.type);
    appendText(child, convertText(slot.text, slot.column.type, type));
    appendChild(key, child);
  }
  return key;
}
