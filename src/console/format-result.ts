import type { PlainValue } from "../execute/query-result.js";
import { appendChild, appendText, type ElementNode } from "../xml/node.js";
import { copyNode } from "../xml/tree.js";
import type { Sequence } from "../xquery/item.js";
import { serialize } from "../xquery/serialize.js";
import { xsDouble } from "../xsd/atomic.js";
import { atomicText } from "../xsd/lexical.js";

/** What a JSON number cannot hold is a string, as in GraphQL. */
export function jsonText(values: readonly PlainValue[]): string {
  const exact = (_key: string, value: unknown): unknown => {
    if (typeof value === "bigint") return String(value);
    return typeof value === "number" && !Number.isFinite(value) ? atomicText(xsDouble(value)) : value;
  };
  return JSON.stringify(values, exact, 2);
}

/** Each item starts a line. */
export function xmlText(items: Sequence): string {
  return items
    .map((item) => serialize([item.kind === "element" ? indent(copyNode(item), "\n") : item]))
    .join("\n");
}

/** An element that holds text stays as it is, since space would change that text. */
function indent(element: ElementNode, margin: string): ElementNode {
  if (element.children.length === 0 || element.children.some(({ kind }) => kind === "text")) return element;
  for (const child of element.children.splice(0)) {
    appendText(element, `${margin}  `);
    appendChild(element, child.kind === "element" ? indent(child, `${margin}  `) : child);
  }
  appendText(element, margin);
  return element;
}
