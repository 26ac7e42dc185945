import { DataspaceError } from "../common/errors.js";
import { didYouMean } from "../common/suggest.js";
import { describeNamespace, isWhitespace } from "../xml/names.js";
import { appendAttribute, appendText, createAttribute, stringValue, type ElementNode } from "../xml/node.js";
import { nameKey, sameName, type QName } from "../xml/qname.js";
import { attributeValue, childElements, copyNode, findAttribute, inScopeNamespaces } from "../xml/tree.js";
import { namedInstanceType } from "./annotate.js";
import type { Atomic } from "./atomic.js";
import { derivesFrom, typeName, XS } from "./builtin-types.js";
import { sameValue } from "./compare.js";
import { matchContent } from "./content-matcher.js";
import { parseAtomic, parseStored } from "./lexical.js";
import { attributeMember, elementMember, membersOf, simpleTypeOf } from "./members.js";
import { occurrencesIn, WILDCARD } from "./occurrences.js";
import {
  XSI_NAMESPACE,
  type ComplexType,
  type ElementDeclaration,
  type SchemaSet,
  type SchemaType,
  type SimpleType,
} from "./schema.js";
import type { Namespaces } from "./values/qname.js";

export interface ValidationOptions {
  /** An element with attributes may lack its value, as `<weight unit="kg"/>` does. */
  readonly blankContent?: boolean;
  /** For `xsi:type`, and for the global elements that wildcards take. */
  readonly schemas?: SchemaSet | undefined;
  /** Takes child elements in any order, and checks only how many there are of each. */
  readonly anyOrder?: boolean;
}

/** A typed copy with defaults filled in. Throws `XQDY0027` for the first fault, naming its path and cause. */
export function validateElement(
  element: ElementNode,
  declaration: ElementDeclaration,
  options: ValidationOptions = {},
): ElementNode {
  const path = element.name.local;
  if (!sameName(element.name, declaration.name)) {
    throw invalid(
      path,
      `Expected the element "${nameKey(declaration.name)}", not "${nameKey(element.name)}".`,
    );
  }
  const copy = copyNode(element);
  checkElement(copy, declaration, path, options);
  return copy;
}

/** The text's value. Throws `XQDY0027`, naming `path` and the facet that is broken. */
function validateSimple(text: string, type: SimpleType, path: string, namespaces?: Namespaces): Atomic {
  try {
    return parseAtomic(text, type, namespaces);
  } catch (error) {
    throw error instanceof DataspaceError ? invalid(path, error.message) : error;
  }
}

function invalid(path: string, cause: string): DataspaceError {
  return new DataspaceError("XQDY0027", `${path}: ${cause}`);
}

function checkElement(
  element: ElementNode,
  declaration: ElementDeclaration,
  path: string,
  options: ValidationOptions,
): void {
  if (declaration.abstract) throw invalid(path, "The element is abstract: use one of its substitutes.");
  const type = instanceType(element, declaration.type, path, options.schemas);
  element.type = type;
  const nilled = checkNil(element, declaration, path);
  if (type === XS.anyType) return;
  checkAttributes(element, type, path);
  if (nilled) return;

  const simple = simpleTypeOf(type);
  if (simple) {
    const [child] = childElements(element);
    if (child) throw invalid(path, `Expected a value, not the element "${child.name.local}".`);
    if (stringValue(element) === "") appendText(element, declaration.defaultValue ?? "");
    if (options.blankContent && type.kind === "complex" && isWhitespace(stringValue(element))) return;
    checkValue(stringValue(element), simple, declaration, element, path);
  } else if (type.kind === "complex") {
    checkChildren(element, type, path, options);
  }
}

function instanceType(
  element: ElementNode,
  declared: SchemaType,
  path: string,
  schemas: SchemaSet | undefined,
): SchemaType {
  const written = attributeValue(element, "type", XSI_NAMESPACE);
  const type = written === undefined ? declared : namedInstanceType(element, schemas);
  if (!type) throw invalid(path, `The xsi:type "${written}" is not a known type.`);
  if (!derivesFrom(type, declared)) {
    throw invalid(path, `The xsi:type "${written}" is not derived from ${typeName(declared)}.`);
  }
  if (type.kind === "complex" && type.abstract) {
    throw invalid(path, `The type ${typeName(type)} is abstract: name a derived type with xsi:type.`);
  }
  return type;
}

/** Answers whether the element is nil. */
function checkNil(element: ElementNode, declaration: ElementDeclaration, path: string): boolean {
  const nil = attributeValue(element, "nil", XSI_NAMESPACE);
  if (nil === undefined || validateSimple(nil, XS.boolean, `${path}/@xsi:nil`).value === false) return false;
  if (!declaration.nillable) throw invalid(path, "The element is not nillable.");
  if (element.children.some(({ kind }) => kind === "element" || kind === "text")) {
    throw invalid(path, "A nil element must be empty.");
  }
  return true;
}

function checkValue(
  text: string,
  type: SimpleType,
  { fixed, defaultValue = "" }: Pick<ElementDeclaration, "fixed" | "defaultValue">,
  element: ElementNode,
  path: string,
): void {
  // Only names need the prefixes in scope, and a list or a union may hold names.
  const mayBeName = ["QName", "NOTATION", "untypedAtomic"].includes(type.primitive);
  const namespaces = mayBeName ? inScopeNamespaces(element) : undefined;
  const value = validateSimple(text, type, path, namespaces);
  if (fixed && !sameValue(value, parseStored(defaultValue, type, namespaces))) {
    throw invalid(path, `The value is fixed as "${defaultValue}".`);
  }
}

function checkAttributes(element: ElementNode, type: SchemaType, path: string): void {
  for (const attribute of element.attributes) {
    const member = attributeMember(type, attribute.name);
    attribute.type = member?.type;
    if (member) checkValue(attribute.value, member.type, member, element, `${path}/@${member.name.local}`);
    else if (attribute.name.uri !== XSI_NAMESPACE && !(type.kind === "complex" && type.anyAttribute)) {
      throw invalid(path, unknownMember("attribute", attribute.name, type));
    }
  }
  for (const member of membersOf(type)) {
    if (member.kind !== "attribute" || findAttribute(element, member.name.local, member.name.uri)) continue;
    if (!member.optional) throw invalid(path, `The attribute "${member.name.local}" is required.`);
    if (member.defaultValue !== undefined) {
      appendAttribute(element, createAttribute(member.name, member.defaultValue, member.type));
    }
  }
}

function checkChildren(
  element: ElementNode,
  type: ComplexType,
  path: string,
  options: ValidationOptions,
): void {
  if (!type.mixed && element.children.some((child) => child.kind === "text" && !isWhitespace(child.value))) {
    throw invalid(path, "Text is not allowed here.");
  }
  const children = childElements(element);
  const names = children.map(({ name }) => name);
  checkOccurrences(names, type, path);
  if (!options.anyOrder) checkOrder(names, type, path);

  const positions = new Map<string, number>();
  for (const child of children) {
    const member = elementMember(type, child.name);
    const declaration = member?.element ?? options.schemas?.element(child.name);
    const position = (positions.get(nameKey(child.name)) ?? 0) + 1;
    positions.set(nameKey(child.name), position);
    const step = member?.many === false ? child.name.local : `${child.name.local}[${position}]`;
    if (declaration) checkElement(child, declaration, `${path}/${step}`, options);
  }
}

function checkOccurrences(names: readonly QName[], type: ComplexType, path: string): void {
  const occurrences = occurrencesIn(type.content);
  const wildcard = occurrences.get(WILDCARD);
  const counts = new Map<string, number>();
  for (const name of names) {
    const key = nameKey(name);
    if (!occurrences.has(key) && !wildcard) throw invalid(path, unknownMember("element", name, type));
    counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  for (const [key, { term, min, max }] of occurrences) {
    if (term.kind === "any") continue;
    const count = counts.get(key) ?? 0;
    const subject = `The element "${term.element.name.local}"`;
    if (count === 0 && min > 0) throw invalid(path, `${subject} is required.`);
    if (count < min)
      throw invalid(path, `${subject} must occur at least ${times(min)}, not ${times(count)}.`);
    // A wildcard may take the surplus.
    if (count > max + (wildcard?.max ?? 0)) {
      throw invalid(path, `${subject} may occur at most ${times(max)}, not ${times(count)}.`);
    }
  }
}

function times(count: number): string {
  return count === 1 ? "once" : `${count} times`;
}

function checkOrder(names: readonly QName[], type: ComplexType, path: string): void {
  const mismatch = type.content && matchContent(type.content, names);
  if (!mismatch) return;
  const found = names[mismatch.index];
  const expected = mismatch.expected.join(" or ") || "no more elements";
  throw invalid(path, `Expected ${expected}, but found ${found ? `"${found.local}"` : "no more elements"}.`);
}

function unknownMember(kind: "element" | "attribute", name: QName, type: SchemaType): string {
  const known = membersOf(type).flatMap((member) => (member.kind === kind ? member.name : []));
  const namesake = known.find(({ local }) => local === name.local);
  if (namesake) return `The ${kind} "${name.local}" must be in ${describeNamespace(namesake.uri)}.`;
  const hint = didYouMean(
    name.local,
    known.map(({ local }) => local),
  );
  return `The ${kind} "${name.local}" is not allowed here.${hint}`;
}
