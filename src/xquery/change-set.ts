import {
  appendAttribute,
  createAttribute,
  createElement,
  type AttributeNode,
  type ElementNode,
} from "../xml/node.js";
import { sameName, type QName } from "../xml/qname.js";
import { childElements, copyNode } from "../xml/tree.js";
import { annotate } from "../xsd/annotate.js";
import { membersOf, simpleTypeOf } from "../xsd/members.js";
import type { ElementDeclaration, SchemaType } from "../xsd/schema.js";

/**
 * A change to one record, whether it came as a data graph, as a mutation's input or from `fn-bea:` functions.
 * `after` is also the item that XQuery knows as a `changed-element`.
 */
export interface ChangeSet {
  /** The record as it was read. */
  readonly before: ElementNode;
  readonly after: ElementNode;
  /** For each element below `after` that was there before, the one that it was. The others are new. */
  readonly origins: ReadonlyMap<ElementNode, ElementNode>;
  /**
   * Whether the trees show only part of the record. What they leave out is then unknown and stays as it is,
   * and `xsi:nil` says that there is no value.
   */
  readonly partial: boolean;
}

const changeSets = new WeakMap<object, ChangeSet>();

export function changeSetOf(item: object): ChangeSet | undefined {
  return changeSets.get(item);
}

/** Gives the `changed-element` item. */
export function changedElement(changes: ChangeSet): ElementNode {
  changeSets.set(changes.after, changes);
  return changes.after;
}

/** For each element of a tree, its like in a copy. */
function counterparts(original: ElementNode, copy: ElementNode): Map<ElementNode, ElementNode> {
  const pairs = new Map([[original, copy]]);
  for (const [from, to] of pairs) {
    const copies = childElements(to);
    childElements(from).forEach((child, index) => copies[index] && pairs.set(child, copies[index]));
  }
  return pairs;
}

/** The same change on copies of its trees, with the declaration's types if one is given. */
export function copyChangeSet(changes: ChangeSet, declaration?: ElementDeclaration): ChangeSet {
  const copy = (tree: ElementNode): ElementNode =>
    declaration ? annotate({ ...tree, type: undefined }, declaration) : copyNode(tree);
  const [before, after] = [copy(changes.before), copy(changes.after)];
  const [befores, afters] = [counterparts(changes.before, before), counterparts(changes.after, after)];
  const origins = new Map(
    [...changes.origins].map(([now, was]) => [afters.get(now) ?? now, befores.get(was) ?? was]),
  );
  return { before, after, origins, partial: changes.partial };
}

export function unchanged(element: ElementNode): ChangeSet {
  const [before, after] = [copyNode(element), copyNode(element)];
  return {
    before,
    after,
    origins: counterparts(after, before),
    partial: changeSetOf(element)?.partial ?? false,
  };
}

/** SDO's name for the text of an element with simple content. */
export const TEXT_PROPERTY = "value";

/** Whether `TEXT_PROPERTY` means this element's text. An attribute or a child of that name comes first. */
export function hasTextProperty(element: ElementNode, type: SchemaType | undefined): boolean {
  const holdsText = type ? simpleTypeOf(type) !== undefined : childElements(element).length === 0;
  const others = [...element.attributes, ...(type ? membersOf(type) : [])];
  return holdsText && !others.some((other) => "name" in other && other.name.local === TEXT_PROPERTY);
}

/** `xsi:nil` serves only elements, so a partial tree says the like of attributes and text with these. */
export const MARK_NAMESPACE = "urn:dataspace-gateway:partial";
const UNKNOWN_TEXT: QName = { uri: MARK_NAMESPACE, local: "unknown-text" };
const clearedName = ({ local }: QName): QName => ({ uri: MARK_NAMESPACE, local: `no-${local}` });

function markNamed(element: ElementNode, name: QName): AttributeNode | undefined {
  return element.attributes.find((attribute) => sameName(attribute.name, name));
}

function setMark(element: ElementNode, name: QName, isSet: boolean): void {
  const mark = markNamed(element, name);
  if (mark) element.attributes.splice(element.attributes.indexOf(mark), 1);
  if (isSet) appendAttribute(element, createAttribute(name, ""));
}

export function markCleared(element: ElementNode, attribute: QName, isCleared: boolean): void {
  setMark(element, clearedName(attribute), isCleared);
}

export function clearedMark(element: ElementNode, attribute: QName): AttributeNode | undefined {
  return markNamed(element, clearedName(attribute));
}

export function markTextKnown(element: ElementNode, isKnown: boolean): void {
  setMark(element, UNKNOWN_TEXT, !isKnown);
}

/** A partial record that says nothing, not even of its text. */
export function blankRecord(name: QName): ElementNode {
  const element = createElement(name);
  markTextKnown(element, false);
  return element;
}

export function isTextKnown(element: ElementNode): boolean {
  return !markNamed(element, UNKNOWN_TEXT);
}
