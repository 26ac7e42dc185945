import { stringValue, type ElementNode } from "../../xml/node.js";
import { sameName } from "../../xml/qname.js";
import { membersOf } from "../../xsd/members.js";
import type { SchemaType } from "../../xsd/schema.js";

const TEXTS = ["string", "anyURI", "untypedAtomic", "hexBinary", "base64Binary"];

/** Whether the type has no empty value, as a number has not. */
function cannotBeBlank(type: SchemaType): boolean {
  return type.kind === "simple" && !TEXTS.includes(type.primitive);
}

/** An export writes `<tons/>` or `tons=""` where a number is missing. Takes those out, where the schema allows it. */
export function dropBlankValues(element: ElementNode, type: SchemaType): ElementNode {
  for (const member of membersOf(type)) {
    if (member.kind !== "element" && member.kind !== "attribute") continue;
    const declared = member.kind === "element" ? member.element : member;
    const mayGo = member.optional && declared.defaultValue === undefined && cannotBeBlank(declared.type);
    if (!mayGo && declared.type.kind === "simple") continue;
    const nodes = member.kind === "element" ? element.children : element.attributes;
    for (let index = nodes.length - 1; index >= 0; index--) {
      const node = nodes[index];
      if ((node?.kind !== "element" && node?.kind !== "attribute") || !sameName(node.name, member.name))
        continue;
      const isBare =
        node.kind === "attribute" ||
        (node.attributes.length === 0 && node.children.every(({ kind }) => kind !== "element"));
      if (mayGo && isBare && stringValue(node).trim() === "") nodes.splice(index, 1);
      else if (node.kind === "element") dropBlankValues(node, declared.type);
    }
  }
  return element;
}
