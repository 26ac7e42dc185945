import { DataspaceError } from "../common/errors.js";
import type { HiddenMember, NamedMember, RowTest } from "../dataspace/model/access-rule.js";
import type { ResultRestriction } from "../plan/restrictions/result-restriction.js";
import {
  appendAttribute,
  appendText,
  createAttribute,
  createElement,
  stringValue,
  type ElementNode,
  type XmlNode,
} from "../xml/node.js";
import { sameName } from "../xml/qname.js";
import { copyNode } from "../xml/tree.js";
import type { Item, Sequence } from "../xquery/item.js";
import { equalityKey } from "../xsd/compare.js";
import { parseStored } from "../xsd/lexical.js";
import { membersOf, selectMember } from "../xsd/members.js";
import type { SchemaType } from "../xsd/schema.js";
import type { CallerAccess } from "./caller-access.js";

/** What `restrictResult` does to a plan, done to items that exist only at run time. */
export function restrictItems(
  items: Sequence,
  { element, tests, hidden }: ResultRestriction,
  access: CallerAccess,
): Sequence {
  const checks = tests.map(({ test, hiddenAs }) => {
    const texts = [
      ...access.allowedBy(test),
      ...(hiddenAs?.replacement === undefined ? [] : [hiddenAs.replacement]),
    ];
    const keys = new Set<string | undefined>(texts.map((text) => equalityKey(parseStored(text, test.type))));
    if (hiddenAs && hiddenAs.replacement === undefined) keys.add(undefined);
    return (record: ElementNode): boolean => keys.has(keyAt(record, test));
  });
  return items.flatMap((item): Item[] => {
    if (item.kind !== "element" || !sameName(item.name, element.name)) return [item];
    if (!checks.every((passes) => passes(item))) return [];
    // The record may have a parent that holds the others, and a copy has none.
    if (hidden.length === 0 && !item.parent) return [item];
    const copy = copyNode(item);
    for (const member of hidden) hide(copy, element.type, member);
    return [copy];
  });
}

function keyAt(record: ElementNode, { path, type }: RowTest): string | undefined {
  let node: XmlNode | undefined = record;
  for (const member of path) node = node?.kind === "element" ? selectMember(node, member)[0] : undefined;
  if (!node) return undefined;
  try {
    return equalityKey(parseStored(stringValue(node), type));
  } catch (error) {
    if (error instanceof DataspaceError) return "";
    throw error;
  }
}

function hide(
  parent: ElementNode,
  type: SchemaType,
  { path: [member, ...below], replacement }: HiddenMember,
): void {
  if (!member) return;
  if (below.length > 0 && member.kind === "element") {
    for (const child of selectMember(parent, member))
      if (child.kind === "element") hide(child, member.element.type, { path: below, replacement });
    return;
  }
  const siblings: XmlNode[] = member.kind === "element" ? parent.children : parent.attributes;
  const first = siblings.findIndex((node) => isMember(node, member));
  for (const node of siblings.splice(0)) if (!isMember(node, member)) siblings.push(node);
  if (replacement === undefined) return;
  if (member.kind === "attribute")
    return appendAttribute(parent, createAttribute(member.name, replacement, member.type));

  const substitute = createElement(member.name, member.element.type);
  substitute.parent = parent;
  appendText(substitute, replacement);
  const members = membersOf(type);
  const earlier = members.slice(0, members.indexOf(member)).filter((other) => other.kind === "element");
  const place = siblings.findLastIndex((node) => earlier.some((other) => isMember(node, other))) + 1;
  siblings.splice(first < 0 ? place : first, 0, substitute);
}

function isMember(node: XmlNode, member: NamedMember): boolean {
  return node.kind === member.kind && sameName(node.name, member.name);
}
