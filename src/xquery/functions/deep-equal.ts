import type { ElementNode, ParentNode } from "../../xml/node.js";
import { sameName } from "../../xml/qname.js";
import { findAttribute } from "../../xml/tree.js";
import { sameValue } from "../../xsd/compare.js";
import { simpleTypeOf } from "../../xsd/members.js";
import { schemaTypeOf, typedValue } from "../../xsd/typed-value.js";
import type { Item, Sequence } from "../item.js";

type Pair = readonly [Sequence, Sequence];

function hasSimpleContent(element: ElementNode): boolean {
  const type = schemaTypeOf(element);
  return type !== undefined && (type.kind === "simple" || (!type.mixed && simpleTypeOf(type) !== undefined));
}

function significantChildren(node: ParentNode): Sequence {
  const type = schemaTypeOf(node);
  const ignoresText = type?.kind === "complex" && !type.mixed;
  return node.children.filter(({ kind }) => kind === "element" || (kind === "text" && !ignoresText));
}

function elementParts(a: ElementNode, b: ElementNode): Pair[] | false {
  const isSimple = hasSimpleContent(a);
  if (!sameName(a.name, b.name) || isSimple !== hasSimpleContent(b)) return false;
  if (a.attributes.length !== b.attributes.length) return false;
  const counterparts = a.attributes.flatMap(({ name }) => findAttribute(b, name.local, name.uri) ?? []);
  const content = isSimple ? typedValue : significantChildren;
  return [
    [a.attributes, counterparts],
    [content(a), content(b)],
  ];
}

/** The answer, or the sequences on whose equality it depends. */
function compareItems(a: Item, b: Item): Pair[] | boolean {
  switch (a.kind) {
    case "atomic":
      return b.kind === "atomic" && sameValue(a, b);
    case "document":
      return b.kind === "document" && [[significantChildren(a), significantChildren(b)]];
    case "element":
      return b.kind === "element" && elementParts(a, b);
    case "attribute":
      return b.kind === "attribute" && sameName(a.name, b.name) && [[typedValue(a), typedValue(b)]];
    case "processing-instruction":
      return b.kind === "processing-instruction" && a.target === b.target && a.value === b.value;
    default:
      return b.kind === a.kind && a.value === b.value;
  }
}

export function deepEqual(first: Sequence, second: Sequence, checkDeadline: () => void): boolean {
  const pending: Pair[] = [[first, second]];
  for (let pair = pending.pop(); pair; pair = pending.pop()) {
    const [left, right] = pair;
    if (left.length !== right.length) return false;
    for (const [index, item] of left.entries()) {
      checkDeadline();
      const other = right[index];
      const outcome = other !== undefined && compareItems(item, other);
      if (outcome === false) return false;
      if (outcome !== true) pending.push(...outcome);
    }
  }
  return true;
}
