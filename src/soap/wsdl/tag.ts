import type { QName } from "../../xml/qname.js";
import { escapeAttribute, escapeText } from "../../xml/write.js";

/** Names stay names until the document is printed, when every namespace has its prefix. */
export type AttributeValue = string | readonly (string | QName)[] | QName | undefined;

/** An element of a generated document. */
export interface Tag {
  readonly name: string;
  readonly attributes: Readonly<Record<string, AttributeValue>>;
  readonly children: readonly Tag[] | string;
}

export function tag(
  name: string,
  attributes: Tag["attributes"] = {},
  ...children: readonly (Tag | undefined)[]
): Tag {
  return { name, attributes, children: children.filter((child) => child !== undefined) };
}

export function textTag(name: string, text: string): Tag {
  return { name, attributes: {}, children: text };
}

export function childTags({ children }: Tag): readonly Tag[] {
  return typeof children === "string" ? [] : children;
}

/** The tag and all below it. */
export function allTags(root: Tag): Tag[] {
  return [root, ...childTags(root).flatMap(allTags)];
}

export function namesIn({ attributes }: Tag): QName[] {
  return Object.values(attributes)
    .flat()
    .filter((part) => typeof part === "object");
}

export function printTag(root: Tag, prefixOf: (namespace: string) => string, indent = ""): string {
  const spell = (part: string | QName): string =>
    typeof part === "string" ? part : part.uri === "" ? part.local : `${prefixOf(part.uri)}:${part.local}`;
  const attributes = Object.entries(root.attributes).map(([name, value]) =>
    value === undefined ? "" : ` ${name}="${escapeAttribute([value].flat().map(spell).join(""))}"`,
  );
  const start = `${indent}<${root.name}${attributes.join("")}`;
  const { children } = root;
  if (children.length === 0) return `${start}/>\n`;
  if (typeof children === "string") return `${start}>${escapeText(children)}</${root.name}>\n`;
  return `${start}>\n${children.map((child) => printTag(child, prefixOf, `${indent}  `)).join("")}${indent}</${root.name}>\n`;
}
