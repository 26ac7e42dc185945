import { DataspaceError } from "../common/errors.js";
import { didYouMean } from "../common/suggest.js";
import { describeNamespace, isWhitespace } from "../xml/names.js";
import { stringValue, type ElementNode, type XmlNode } from "../xml/node.js";
import type { QName } from "../xml/qname.js";
import { attributeValue, childElements } from "../xml/tree.js";
import { clearedMark, isTextKnown, MARK_NAMESPACE } from "../xquery/change-set.js";
import { XS } from "../xsd/builtin-types.js";
import { castAtomic } from "../xsd/cast.js";
import { atomicText, parseStored } from "../xsd/lexical.js";
import { attributeMember, elementMember, membersOf, memberType, selectMember } from "../xsd/members.js";
import { XSI_NAMESPACE, type Member, type SchemaType, type SimpleType } from "../xsd/schema.js";

/** Reading the fields of a client's record. */

export function isNil(node: XmlNode): boolean {
  if (node.kind === "attribute") return node.name.uri === MARK_NAMESPACE;
  if (node.kind !== "element" || node.attributes.length === 0) return false;
  return /^\s*(true|1)\s*$/.test(attributeValue(node, "nil", XSI_NAMESPACE) ?? "");
}

/** The nodes at the end of the path. A nil element stands for everything below it. */
export function nodesAt(record: ElementNode, path: readonly Member[]): XmlNode[] {
  let nodes: XmlNode[] = [record];
  // Each write asks this of every field several times, and `flatMap` is slow.
  for (const member of path) {
    const below: XmlNode[] = [];
    for (const node of nodes) {
      if (node.kind !== "element" || isNil(node)) below.push(node);
      else for (const found of select(node, member)) below.push(found);
    }
    nodes = below;
  }
  return nodes;
}

function select(element: ElementNode, member: Member): XmlNode[] {
  if (member.kind === "text" && !isTextKnown(element)) return [];
  const cleared = member.kind === "attribute" && clearedMark(element, member.name);
  return cleared ? [cleared] : selectMember(element, member);
}

export function recordsAt(record: ElementNode | undefined, path: readonly Member[]): ElementNode[] {
  return record
    ? nodesAt(record, path).filter((node): node is ElementNode => node.kind === "element" && !isNil(node))
    : [];
}

export function removeMember(element: ElementNode, member: Member): void {
  for (const node of member.kind === "text" ? [...element.children] : selectMember(element, member)) {
    if (node.kind === "attribute") element.attributes.splice(element.attributes.indexOf(node), 1);
    else if (node.kind !== "document") element.children.splice(element.children.indexOf(node), 1);
  }
}

/** The field's text, null if the record says that it has none, and undefined if it does not say. */
export function textAt(
  record: ElementNode,
  path: readonly Member[],
  type: SimpleType,
): string | null | undefined {
  const [node] = nodesAt(record, path);
  if (!node) return undefined;
  const text = stringValue(node);
  return isNil(node) || (isWhitespace(text) && !holdsText(type)) ? null : text;
}

/** Equal for equal content, however a client spells its values. No value and no element are the same. */
export function contentAt(record: ElementNode, path: readonly Member[]): string {
  const describe = (parent: ElementNode, steps: readonly Member[]): unknown[] => {
    const last = steps.at(-1);
    const type = last && memberType(last);
    return nodesAt(parent, steps).flatMap((node): unknown[] => {
      if (isNil(node)) return [];
      if (type?.kind === "simple") return canonical(stringValue(node), type);
      return [
        type && node.kind === "element"
          ? membersOf(type).map((member) => describe(node, [member]))
          : stringValue(node),
      ];
    });
  };
  return JSON.stringify(describe(record, path));
}

function canonical(text: string, type: SimpleType): string[] {
  try {
    return isWhitespace(text) && !holdsText(type) ? [] : [atomicText(parseStored(text, type))];
  } catch {
    // It differs from every valid value, and is reported when it is written.
    return [text];
  }
}

function holdsText({ primitive }: SimpleType): boolean {
  return (
    primitive === "string" ||
    primitive === "untypedAtomic" ||
    primitive === "anyURI" ||
    primitive.endsWith("Binary")
  );
}

/** Canonical text of one type, as that of another. Refuses a number that the other cannot hold exactly. */
export function convertText(text: string, from: SimpleType, to: SimpleType): string {
  const value = parseStored(text, from);
  if (from.primitive === to.primitive) return atomicText(value);
  const converted = castAtomic(value, XS[to.primitive]);
  if (!holdsText(from) && atomicText(castAtomic(converted, XS[from.primitive])) !== atomicText(value)) {
    throw new DataspaceError("FORG0001", `"${text}" cannot be stored exactly as xs:${to.primitive}.`);
  }
  return atomicText(converted);
}

/** Refuses what the type has no place for, since a write would drop it without a word. */
export function checkMembers(element: ElementNode, type: SchemaType, path = element.name.local): void {
  const members = membersOf(type);
  const refuse = (what: string, { local, uri }: QName): never => {
    const names = members.flatMap((member) => ("name" in member ? [member.name] : []));
    const namesake = names.find((name) => name.local === local && name.uri !== uri);
    const hint = namesake
      ? ` It must be in ${describeNamespace(namesake.uri)}.`
      : didYouMean(
          local,
          names.map((name) => name.local),
        );
    throw new DataspaceError("BAD_USER_INPUT", `${path} has no ${what} "${local}".${hint}`);
  };
  for (const { name } of element.attributes) {
    if (
      name.uri !== XSI_NAMESPACE &&
      name.uri !== MARK_NAMESPACE &&
      !attributeMember(type, name) &&
      !(type.kind === "complex" && type.anyAttribute)
    )
      refuse("attribute", name);
  }
  const seen = new Set<Member>();
  for (const child of childElements(element)) {
    const member = elementMember(type, child.name);
    if (!member && !members.some(({ kind }) => kind === "wildcard")) refuse("element", child.name);
    if (!member) continue;
    if (seen.has(member) && !member.many)
      throw new DataspaceError("BAD_USER_INPUT", `${path} takes one ${child.name.local}.`);
    seen.add(member);
    checkMembers(child, member.element.type, `${path}/${child.name.local}`);
  }
}
