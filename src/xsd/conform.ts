import { isWhitespace } from "../xml/names.js";
import {
  createAttribute,
  createElement,
  stringValue,
  type AttributeNode,
  type ChildNode,
  type ElementNode,
} from "../xml/node.js";
import { sameName, type QName } from "../xml/qname.js";
import { findAttribute } from "../xml/tree.js";
import { namedInstanceType } from "./annotate.js";
import { derivesFrom, XS } from "./builtin-types.js";
import { matchContent } from "./content-matcher.js";
import { attributeMember, elementMember, simpleTypeOf } from "./members.js";
import {
  XSI_NAMESPACE,
  type ComplexType,
  type ElementDeclaration,
  type ElementMember,
  type Member,
  type Particle,
  type SchemaSet,
  type SchemaType,
  type SimpleType,
} from "./schema.js";
import { schemaTypeOf } from "./typed-value.js";
import { hasNil } from "./nil.js";

const NIL = createAttribute({ uri: XSI_NAMESPACE, local: "nil", prefix: "xsi" }, "true");

/**
 * A result as its schema wants it, where that changes no value: children in schema order, `xsi:nil` or nothing
 * in place of an empty number or date, and `xsi:type` on a derived type. Functions are seldom that careful,
 * and generated clients are. The original is shared, so it is never changed; the copy is only for writing.
 */
export function conform(
  element: ElementNode,
  declaration: ElementDeclaration,
  schemas: SchemaSet,
): ElementNode {
  const actual = namedInstanceType(element, schemas) ?? schemaTypeOf(element);
  const type =
    actual && actual !== XS.untyped && derivesFrom(actual, declaration.type) ? actual : declaration.type;
  const isPlainValue = type.kind === "simple" && type === declaration.type && element.attributes.length === 0;
  if (isPlainValue && !declaration.nillable) return element;

  let result = withInstanceType(element, type, declaration.type);
  if (hasNil(element)) return result;
  // PHP reads even xsi:nil="false" as null.
  if (!result.attributes.every(isData)) result = { ...result, attributes: result.attributes.filter(isData) };
  if (declaration.nillable && lacksValue(element, type))
    result = { ...result, attributes: [...result.attributes, NIL], children: [] };
  if (type.kind === "simple") return result;

  const attributes = result.attributes.filter(({ name, value }) => {
    const member = attributeMember(type, name);
    return !member?.optional || !isBlankValue(value, member.type);
  });
  return {
    ...result,
    attributes,
    children: simpleTypeOf(type) ? result.children : conformChildren(element, type, schemas),
  };
}

function withInstanceType(element: ElementNode, type: SchemaType, declared: SchemaType): ElementNode {
  if (type === declared || !type.name || findAttribute(element, "type", XSI_NAMESPACE)) return element;
  const { uri, local } = type.name;
  const attribute = createAttribute(
    { uri: XSI_NAMESPACE, local: "type", prefix: "xsi" },
    uri === "" ? local : `actual:${local}`,
  );
  const namespaces = new Map(element.namespaces).set(uri === "" ? "" : "actual", uri);
  return { ...element, namespaces, attributes: [...element.attributes, attribute] };
}

function isData({ name }: AttributeNode): boolean {
  return !sameName(name, NIL.name);
}

function isBlankValue(text: string, { primitive, memberTypes }: SimpleType): boolean {
  if (memberTypes) return memberTypes.every((member) => isBlankValue(text, member));
  return isWhitespace(text) && primitive !== "string" && primitive !== "untypedAtomic";
}

function lacksValue(element: ElementNode, type: SchemaType): boolean {
  const simple = simpleTypeOf(type);
  return simple !== undefined && isBlankValue(stringValue(element), simple);
}

function conformChildren(parent: ElementNode, type: ComplexType, schemas: SchemaSet): ChildNode[] {
  const children: ChildNode[] = [];
  let inOrder = true;
  let lastRank = 0;
  for (const child of parent.children) {
    const member = child.kind === "element" ? elementMember(type, child.name) : undefined;
    if (child.kind !== "element" || !member) {
      children.push(child);
      continue;
    }
    const { element: declaration, optional } = member;
    const isVoid = (hasNil(child) || lacksValue(child, declaration.type)) && !child.attributes.some(isData);
    if (optional && !declaration.nillable && isVoid) continue;
    children.push(conform(child, declaration, schemas));
    const rank = rankOf(child, type);
    inOrder &&= rank >= lastRank;
    lastRank = rank;
  }

  const absent = layoutOf(type).requiredNillables.filter(
    ({ name }) => !children.some((child) => child.kind === "element" && sameName(child.name, name)),
  );
  if ((inOrder && absent.length === 0) || type.mixed) return children;
  const names = children.flatMap((child) => (child.kind === "element" ? [child.name] : []));
  // A repeating group allows orders of its own, which mean something.
  if (type.content && !matchContent(type.content, names)) return children;
  const nils = absent.map(({ name }) => ({ ...createElement(name), attributes: [NIL] }));
  return [...children, ...nils].sort((a, b) => rankOf(a, type) - rankOf(b, type));
}

interface Layout {
  readonly ranks: ReadonlyMap<Member, number>;
  readonly requiredNillables: readonly ElementMember[];
}

const layouts = new WeakMap<ComplexType, Layout>();

function layoutOf(type: ComplexType): Layout {
  let layout = layouts.get(type);
  if (!layout) {
    const elements = type.members.filter((member) => member.kind === "element");
    const ranks = new Map(type.members.map((member, rank) => [member, rank]));
    for (const choice of type.content ? repeatingChoices(type.content) : []) {
      const members = namesIn(choice).flatMap((name) => elementMember(type, name) ?? []);
      const shared = Math.min(...members.flatMap((member) => ranks.get(member) ?? []));
      for (const member of members) ranks.set(member, shared);
    }
    layout = {
      ranks,
      requiredNillables: elements.filter(({ optional, element }) => !optional && element.nillable),
    };
    layouts.set(type, layout);
  }
  return layout;
}

/** Their elements keep the order that the function gave them. A substitution group is such a choice too. */
function repeatingChoices(particle: Particle, inRepetition = false): Particle[] {
  const { term, max } = particle;
  if (!("particles" in term)) return [];
  const repeats = inRepetition || max > 1;
  return term.kind === "choice" && repeats
    ? [particle]
    : term.particles.flatMap((inner) => repeatingChoices(inner, repeats));
}

function namesIn({ term }: Particle): QName[] {
  if (term.kind === "element") return [term.element.name];
  return term.kind === "any" ? [] : term.particles.flatMap(namesIn);
}

function rankOf(child: ChildNode, type: ComplexType): number {
  const member =
    (child.kind === "element" && elementMember(type, child.name)) ||
    type.members.find(({ kind }) => kind === "wildcard");
  return (member && layoutOf(type).ranks.get(member)) ?? type.members.length;
}
