import type { ElementNode } from "../../../xml/node.js";
import { membersOf, simpleTypeOf } from "../../../xsd/members.js";
import type { ElementDeclaration, ElementMember } from "../../../xsd/schema.js";
import { attribute } from "../../files/pragma.js";
import type { DataType } from "../../model/data-type.js";
import type { Output, ResultPart, RoutineResult, RowsShape } from "../../model/routine.js";
import type { Column } from "../../model/table.js";
import { memberColumn } from "../columns.js";

type ColumnsByElement = ReadonlyMap<ElementDeclaration, readonly Column[]>;

export function isRowSet(param: ElementNode): boolean {
  return /^(rowset|ref ?cursor|sys_refcursor|cursor)$/i.test(attribute(param, "nativeType") ?? "");
}

function isOutput(param: ElementNode): boolean {
  return /out|return/i.test(attribute(param, "kind") ?? "");
}

function childElements({ type }: ElementDeclaration): ElementMember[] {
  return membersOf(type).filter((member) => member.kind === "element");
}

export function isFlat(element: ElementDeclaration): boolean {
  const members = childElements(element);
  return members.length > 0 && members.every((member) => simpleTypeOf(member.element.type));
}

function rowsOf(element: ElementDeclaration, described: ColumnsByElement): RowsShape {
  const columns =
    described.get(element) ??
    childElements(element).flatMap((member) => {
      const type = simpleTypeOf(member.element.type);
      return type ? [memberColumn(member, type, undefined)] : [];
    });
  return { element, columns };
}

/** Undoes the `_xHHHH_` that stands for a character which an XML name cannot hold. */
export function nativeSpelling(name: string): string {
  return name.replace(/_x([\da-f]{4})_/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
}

/**
 * Pairs a child element of the result with the parameter of its name, or else by position: row sets among row sets,
 * values among values.
 */
function outputFor(member: ElementMember, place: number, params: readonly ElementNode[]): Output {
  const own = nativeSpelling(member.name.local);
  const names = params.map((param) => attribute(param, "name"));
  const named = names.findIndex((name) => name?.toLowerCase() === own.toLowerCase());
  const position = named < 0 ? place : named;
  return { name: names[position] ?? own, position };
}

/** How the declared type is filled from a call, or else why it cannot be. */
export function resultShape(
  { item, many }: DataType,
  params: readonly ElementNode[],
  described: ColumnsByElement,
): RoutineResult | string {
  if (item.kind === "empty") return { kind: "none" };
  if (item.kind === "atomic") return { kind: "atomic", type: item.type };
  if (item.kind === "any") return "no imported schema describes its result";
  const { element } = item;
  const outputs = params.filter(isOutput);
  const cursors = outputs.filter(isRowSet);
  // The routine's own outputs have the return value first.
  const isReturn = (param: ElementNode): number => Number(/return/i.test(attribute(param, "kind") ?? ""));
  const values = outputs.filter((param) => !isRowSet(param)).sort((a, b) => isReturn(b) - isReturn(a));
  if (isFlat(element) && (values.length === 0 || (many && cursors.length > 0)))
    return { kind: "rows", rows: rowsOf(element, described) };

  const parts: ResultPart[] = [];
  const countOf = (kind: ResultPart["kind"]): number => parts.filter((part) => part.kind === kind).length;
  for (const member of childElements(element)) {
    const type = simpleTypeOf(member.element.type);
    if (type) {
      parts.push({ kind: "value", member, type, output: outputFor(member, countOf("value"), values) });
      continue;
    }
    const [only, other] = childElements(member.element);
    const row = isFlat(member.element) ? member : other ? undefined : only;
    if (!row || !isFlat(row.element))
      return `${member.name.local} in its result is neither a simple value nor a set of flat rows`;
    parts.push({
      kind: "rows",
      member,
      rows: rowsOf({ ...row.element, name: row.name }, described),
      isWrapped: row !== member,
      output: outputFor(member, countOf("rows"), cursors),
    });
  }
  return { kind: "record", element, parts };
}
