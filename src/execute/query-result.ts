import { stringValue, type ElementNode, type XmlNode } from "../xml/node.js";
import { childElements } from "../xml/tree.js";
import type { Item, Sequence } from "../xquery/item.js";
import { serialize } from "../xquery/serialize.js";
import type { Atomic } from "../xsd/atomic.js";
import { atomicText } from "../xsd/lexical.js";
import { elementMember, membersOf, simpleTypeOf } from "../xsd/members.js";
import { XSI_NAMESPACE } from "../xsd/schema.js";
import { isNilled, schemaTypeOf, typedValue } from "../xsd/typed-value.js";

export type PlainValue =
  string | number | bigint | boolean | null | PlainValue[] | { [name: string]: PlainValue };

/** The items that a query or a call gave. */
export class QueryResult {
  constructor(readonly items: Sequence) {}

  /** XQuery serialization: no declaration, no indent, and a space between atomic values. */
  toXml(): string {
    return serialize(this.items);
  }

  /**
   * One plain value for each item. Decimals, dates and durations stay text, and an integer that a number
   * cannot hold is a bigint. An element with children or attributes is an object keyed by local name.
   */
  toValues(): PlainValue[] {
    return this.items.map(plainValue);
  }
}

function plainValue(item: Item): PlainValue {
  if (item.kind === "atomic") return plainAtomic(item);
  if (item.kind === "element") return plainElement(item);
  const [root] = item.kind === "document" ? childElements(item) : [];
  return root ? plainElement(root) : simpleContent(item);
}

function plainAtomic(atomic: Atomic): PlainValue {
  const { value } = atomic;
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  return typeof value === "object" ? atomicText(atomic) : value;
}

function simpleContent(node: XmlNode): PlainValue {
  const type = schemaTypeOf(node);
  const simple = type && simpleTypeOf(type);
  if (!simple) return stringValue(node);
  const values = typedValue(node).map(plainAtomic);
  return simple.itemType ? values : (values[0] ?? null);
}

function plainElement(element: ElementNode): PlainValue {
  if (isNilled(element)) return null;
  const type = schemaTypeOf(element);
  const members = type
    ? membersOf(type).filter(({ kind }) => kind === "element" || kind === "attribute")
    : [];
  const children = childElements(element);
  const attributes = element.attributes.filter(({ name }) => name.uri !== XSI_NAMESPACE);
  if (members.length + children.length + attributes.length === 0) return simpleContent(element);

  const entries = new Map<string, PlainValue>(
    attributes.map((node) => [`@${node.name.local}`, simpleContent(node)]),
  );
  const groups = new Map<string, ElementNode[]>();
  for (const child of children) {
    if (!groups.get(child.name.local)?.push(child)) groups.set(child.name.local, [child]);
  }
  // This gives empty lists, and puts the keys in the schema's order.
  for (const member of members) {
    if (member.kind === "element" && (member.many || groups.has(member.name.local)))
      entries.set(member.name.local, []);
  }
  for (const [local, group] of groups) {
    const values = group.map(plainElement);
    const isList = values.length > 1 || group.some(({ name }) => type && elementMember(type, name)?.many);
    entries.set(local, isList ? values : (values[0] ?? null));
  }
  if (element.children.some((child) => child.kind === "text" && child.value.trim() !== "")) {
    entries.set("#text", simpleContent(element));
  }
  return Object.fromEntries(entries);
}
