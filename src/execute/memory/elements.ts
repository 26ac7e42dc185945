import type { ElementValue, Value } from "../../plan/algebra/nodes.js";
import { appendChild, type ElementNode } from "../../xml/node.js";
import { sameName } from "../../xml/qname.js";
import { copyNode } from "../../xml/tree.js";
import { ContentBuilder, startElement } from "../../xquery/evaluate/construct.js";
import type { Item, Sequence } from "../../xquery/item.js";
import { annotate } from "../../xsd/annotate.js";
import { selectMember } from "../../xsd/members.js";
import type { ElementMember, Member } from "../../xsd/schema.js";
import { isNilled } from "../../xsd/typed-value.js";
import type { RowReader } from "../runtime.js";

/** The step `$parent/member`. A nilled record has no fields to show, so it counts as absent. */
export function childrenFor(parent: Item, member: Member): Sequence {
  if (parent.kind !== "element") return [];
  const children = selectMember(parent, member);
  const holdsRecords =
    member.kind === "element" && member.element.nillable && member.element.type.kind === "complex";
  return holdsRecords ? children.filter((child) => !isNilled(child)) : children;
}

const COPY_RULES = { construction: "preserve", preserveNamespaces: true, inheritNamespaces: true } as const;

/** Builds the element of a constructor, such as `<NAME>{ $c/LAST_NAME }</NAME>`, anew for each row. */
export function compileElement(
  { name, namespaces, content, declaration }: ElementValue,
  compileValue: (value: Value) => RowReader<Sequence>,
): RowReader<Sequence> {
  const parts = content.map((part) => ({ read: compileValue(part), fresh: isBuiltHere(part) }));
  return (row, runtime) => {
    const element = startElement(name, namespaces);
    const builder = new ContentBuilder(element, COPY_RULES, runtime.run);
    for (const { read, fresh } of parts) builder.add(read(row, runtime), fresh);
    return [declaration ? annotate(element, declaration) : element];
  };
}

/**
 * Whether the value's nodes are new. Those from cells may be shared between rows, and must be copied into a parent.
 */
function isBuiltHere(value: Value): boolean {
  if (value.kind === "if") return isBuiltHere(value.then) && isBuiltHere(value.otherwise);
  return value.kind === "sequence"
    ? value.items.every(isBuiltHere)
    : value.kind === "element" || value.kind === "scalar";
}

/** A copy of the element, with `replacements` where its children of that member stood. */
export function replaceChildren(
  original: ElementNode,
  member: ElementMember,
  replacements: Sequence,
): ElementNode {
  const copy = copyNode(original);
  let pending = replacements;
  for (const child of copy.children.splice(0)) {
    if (child.kind !== "element" || !sameName(child.name, member.name)) appendChild(copy, child);
    else {
      for (const item of pending) if (item.kind === "element") appendChild(copy, copyNode(item));
      pending = [];
    }
  }
  return copy;
}
