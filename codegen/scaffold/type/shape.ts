import type { Location } from "../../../src/common/location.js";
import { isNumericType } from "../../../src/plan/filter/operands.js";
import { nameKey, type QName } from "../../../src/xml/qname.js";
import { derivesFrom, XS } from "../../../src/xsd/builtin-types.js";
import { simpleTypeOf } from "../../../src/xsd/members.js";
import { XSI_NIL, type ElementDeclaration, type Member, type SimpleType } from "../../../src/xsd/schema.js";
import { ancestry } from "../../effective-facets.js";

/** What is known of an expression's result without running it: one term for each name, and one for all values. */
export type Shape = readonly Term[];

export interface Count {
  readonly optional: boolean;
  readonly many: boolean;
}

export interface Term extends Count {
  readonly item: Item;
  /** Its elements may alternate with others', as in `A B A B`. */
  readonly alternates?: boolean;
  /** Child elements whose values together tell its records apart. */
  readonly key?: readonly QName[] | undefined;
}

export type Item =
  /** An untyped value is spelled like `type`, and is a double in arithmetic. */
  | { readonly kind: "value"; readonly type: SimpleType; readonly isUntyped?: boolean }
  | { readonly kind: "built" | "attribute"; readonly name: QName; readonly content: Shape }
  | { readonly kind: "declared"; readonly name: QName; readonly declaration: ElementDeclaration }
  /** The result of a function that is still being read. */
  | { readonly kind: "recursive"; readonly name: QName; readonly location: Location }
  /** It is an error only if it reaches the result. */
  | { readonly kind: "unknown"; readonly problem: string; readonly location: Location | undefined };

export const ONE: Count = { optional: false, many: false };
export const OPTIONAL: Count = { optional: true, many: false };
export const ANY_NUMBER: Count = { optional: true, many: true };

/** The result of raising an error. Unlike `[]`, it does not make the other branch optional. */
export const NEVER: Shape = [];

export function single(item: Item, { optional, many }: Count = ONE): Shape {
  return [{ item, optional, many }];
}

export function valueOf(type: SimpleType, count: Count = ONE): Shape {
  return single({ kind: "value", type }, count);
}

export function countOf(shape: Shape): Count {
  return {
    optional: shape.every(({ optional }) => optional),
    many: shape.length > 1 || shape.some(({ many }) => many),
  };
}

/** The shape as often as `count` says. */
export function repeated(shape: Shape, count: Count): Shape {
  if (!count.optional && !count.many) return shape;
  const alternate = count.many && shape.filter(({ item }) => isElement(item)).length > 1;
  return shape.map((term) => ({
    ...term,
    optional: term.optional || count.optional,
    ...(count.many && { many: true, key: undefined, alternates: alternate || (term.alternates ?? false) }),
  }));
}

/** Any one of the items. */
export function oneOf(shape: Shape): Shape {
  return shape.map(({ item }) => ({ item, optional: shape.length > 1, many: false }));
}

export function atMostOneOf(shape: Shape): Shape {
  return repeated(oneOf(shape), OPTIONAL);
}

export function isElement({ kind }: Item): boolean {
  return kind === "built" || kind === "declared" || kind === "recursive";
}

export function slotOf(item: Item): string {
  return "name" in item ? `${item.kind === "attribute" ? "@" : "<"}${nameKey(item.name)}` : item.kind;
}

export function sequenceOf(shapes: readonly Shape[]): Shape {
  const terms: Term[] = [];
  for (const term of shapes.flat()) {
    const index = terms.findIndex(({ item }) => slotOf(item) === slotOf(term.item));
    const earlier = terms[index];
    if (!earlier) {
      terms.push(term);
      continue;
    }
    const item = eitherItem(earlier.item, term.item);
    const isApart = isElement(item) && terms.slice(index + 1).some((later) => isElement(later.item));
    terms[index] = {
      item,
      optional: earlier.optional && term.optional,
      many: true,
      alternates: earlier.alternates === true || term.alternates === true,
    };
    if (isApart) terms.push(...terms.splice(index).map((each) => ({ ...each, alternates: true })));
  }
  return terms;
}

export function either(a: Shape, b: Shape): Shape {
  if (a === NEVER || a === b) return b;
  if (b === NEVER) return a;
  const terms = a.map((term): Term => {
    const other = b.find(({ item }) => slotOf(item) === slotOf(term.item));
    return {
      item: other ? eitherItem(term.item, other.item) : term.item,
      optional: term.optional || (other?.optional ?? true),
      many: term.many || (other?.many ?? false),
      alternates: term.alternates === true || other?.alternates === true,
    };
  });
  // What only `b` has goes before the term that follows it there.
  let next = terms.length;
  for (const term of b.toReversed()) {
    const index = terms.findIndex(({ item }) => slotOf(item) === slotOf(term.item));
    if (index < 0) terms.splice(next, 0, { ...term, optional: true, key: undefined });
    else next = index;
  }
  return terms;
}

function eitherItem(a: Item, b: Item): Item {
  if (a === b || a.kind === "unknown" || a.kind === "recursive") return a;
  if (b.kind === "unknown" || b.kind === "recursive") return b;
  if (a.kind === "value" || b.kind === "value") {
    if (a.kind !== "value" || b.kind !== "value") return a;
    return {
      kind: "value",
      type: commonType(a.type, b.type),
      isUntyped: a.isUntyped === true || b.isUntyped === true,
    };
  }
  if (a.kind === "declared" && b.kind === "declared" && a.declaration === b.declaration) return a;
  return {
    kind: a.kind === "attribute" ? a.kind : "built",
    name: a.name,
    content: either(contentOf(a), contentOf(b)),
  };
}

/** The narrowest type that can spell the values of both. */
export function commonType(a: SimpleType, b: SimpleType): SimpleType {
  const shared = ancestry(a).find((type) => derivesFrom(b, type));
  if (shared && shared.primitive !== "untypedAtomic") return shared;
  return isNumericType(a) && isNumericType(b) ? XS.double : XS.string;
}

const NIL: Item = { kind: "attribute", name: XSI_NIL, content: valueOf(XS.boolean) };

/** Attributes, child elements and text. */
export function contentOf(item: Item): Shape {
  if ("content" in item) return item.content;
  if (item.kind === "value") return [];
  if (item.kind === "unknown") return single(item);
  if (item.kind === "recursive")
    return single({
      kind: "unknown",
      problem: "This looks into the result of a recursive call.",
      location: item.location,
    });
  const { type, nillable, location } = item.declaration;
  const count = nillable ? OPTIONAL : ONE;
  const termsOf = (member: Member): Shape => {
    if (member.kind === "element")
      return single({ kind: "declared", name: member.name, declaration: member.element }, member);
    if (member.kind === "attribute")
      return single({ kind: "attribute", name: member.name, content: valueOf(member.type) }, member);
    if (member.kind === "text") return valueOf(member.type, simpleTypeOf(type) ? ONE : ANY_NUMBER);
    return single(
      { kind: "unknown", problem: `The schema does not say what ${item.name.local} holds.`, location },
      ANY_NUMBER,
    );
  };
  const content = type.kind === "simple" ? valueOf(type) : type.members.flatMap(termsOf);
  return [...(nillable ? single(NIL, OPTIONAL) : []), ...repeated(content, count)];
}

/** What `fn:data` gives. */
export function atomized(shape: Shape): Shape {
  return mapItems(shape, (item) => {
    if (item.kind === "value" || item.kind === "unknown") return single(item);
    const content = contentOf(item).filter((term) => term.item.kind !== "attribute");
    const [only, other] = content;
    const isUntyped = item.kind === "built";
    if (only?.item.kind !== "value" || other || only.many)
      return single({ kind: "value", type: XS.string, isUntyped: true });
    return [{ ...only, item: isUntyped ? { ...only.item, isUntyped } : only.item }];
  });
}

/** The results of `each` for all the items, as a path step gives them. */
export function mapItems(shape: Shape, each: (item: Item) => Shape): Shape {
  if (shape === NEVER) return shape;
  return sequenceOf(shape.map((term) => repeated(each(term.item), term)));
}
