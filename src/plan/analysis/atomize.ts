import { XS } from "../../xsd/builtin-types.js";
import { simpleTypeOf } from "../../xsd/members.js";
import type { SimpleType } from "../../xsd/schema.js";
import { compare, present } from "../algebra/conditions.js";
import type { Condition, Term, ElementValue, Value } from "../algebra/nodes.js";
import { hasAtMostOneTuple } from "../algebra/relations.js";
import {
  caseOf,
  cast,
  coalesce,
  guarded,
  isExactNumber,
  isMissingTerm,
  isText,
  keepsText,
  literal,
  missingTerm,
  operation,
} from "../algebra/terms.js";
import {
  EMPTY,
  isEmpty,
  isNodeValue,
  everyLeaf,
  firstOf,
  iterate,
  mapLeaves,
  occurrenceOf,
  scalar,
} from "../algebra/values.js";
import { asElement } from "./children.js";

/** Reading nodes as terms: `<Age>{ fn:data($c/AGE) }</Age>`, read as an integer, is the column `AGE`. */

const EMPTY_STRING = literal("", XS.string);

type LeafReader = (leaf: Value) => Term | undefined;

/** The term for the first item, where every leaf has one and they agree in type. */
function firstTerm(value: Value, read: LeafReader): Term | undefined {
  if (isEmpty(value)) return missingTerm(XS.string);
  if (value.kind === "if") {
    const [then, otherwise] = [firstTerm(value.then, read), firstTerm(value.otherwise, read)];
    if (!then || !otherwise) return undefined;
    const type = commonType(then, otherwise);
    return type && caseOf(value.condition, cast(then, type), cast(otherwise, type));
  }
  if (value.kind !== "each" && value.kind !== "sequence") return read(value);
  // A look-up keeps its own relation, so that the fields read from it share one statement.
  const isLookUp = value.kind === "each" && hasAtMostOneTuple(value.relation);
  const { relation, item } = isLookUp ? { relation: value.relation, item: value.body } : iterate(value);
  const term = firstTerm(item, read);
  return term && firstOf(relation, term);
}

function commonType(a: Term, b: Term): SimpleType | undefined {
  if (isMissingTerm(a) || isMissingTerm(b) || a.type === b.type) return isMissingTerm(a) ? b.type : a.type;
  if (a.type.primitive === b.type.primitive) return XS[a.type.primitive];
  return isExactNumber(a.type) && isExactNumber(b.type) ? XS.decimal : undefined;
}

/** The typed value of at most one item, when its type is known beforehand. */
export function termOf(value: Value): Term | undefined {
  return occurrenceOf(value).max <= 1 ? firstTerm(value, typedValue) : undefined;
}

/** `fn:data`, when every item's type is known beforehand. */
export function atomize(value: Value): Value | undefined {
  if (!everyLeaf(value, (leaf) => typedValue(leaf) !== undefined)) return undefined;
  const term = termOf(value);
  return term ? scalar(term) : mapLeaves(value, (leaf) => scalar(typedValue(leaf) ?? missingTerm(XS.string)));
}

/** Whether a term can hold values of the type. A QName or a union's value needs more than its canonical text. */
export function isTermType(type: SimpleType): boolean {
  const { primitive } = type;
  return primitive === "untypedAtomic"
    ? type === XS.untypedAtomic
    : primitive !== "QName" && primitive !== "NOTATION";
}

function typedValue(leaf: Value): Term | undefined {
  if (leaf.kind === "scalar") return leaf.term;
  let type: SimpleType | undefined;
  if (leaf.kind === "element")
    type = leaf.declaration ? simpleTypeOf(leaf.declaration.type) : XS.untypedAtomic;
  else if (leaf.kind === "attribute") type = leaf.declared ?? XS.untypedAtomic;
  else if (leaf.kind === "textNode") type = XS.untypedAtomic;
  return type && isTermType(type) ? readLeaf(leaf, type) : undefined;
}

/**
 * The first item, read as a field whose schema declares this type. Lists, unions and QNames are read as strings, and
 * a field of no simple type as XML text.
 */
export function fieldTerm(value: Value, declared: SimpleType | undefined): Term {
  if (!declared) return { kind: "atomized", type: XS.string, value, mode: "xml" };
  const type = isTermType(declared) && declared !== XS.untypedAtomic ? declared : XS.string;
  const known = everyLeaf(value, (leaf) => leaf.kind === "scalar" || isNodeValue(leaf));
  const term = known ? firstTerm(value, (leaf) => readLeaf(leaf, type)) : undefined;
  return term ? cast(term, type) : { kind: "atomized", type, value, mode: "declared" };
}

function readLeaf(leaf: Value, type: SimpleType): Term {
  const text = leafText(leaf);
  if (!text || (isText(type) && collapsesSpace(type) && text.type !== type)) {
    return { kind: "atomized", type, value: leaf, mode: "declared" };
  }
  if (isText(type)) {
    const string = cast(text, XS.string);
    return cast(leaf.kind === "scalar" ? string : coalesce(string, EMPTY_STRING), type);
  }
  if (keepsText(text.type, type)) return cast(text, type);
  if (!isText(text.type)) return cast(cast(text, XS.string), type);
  if (text.kind === "literal" && text.value?.trim() === "") return missingTerm(type);
  const trimmed = operation("fn-bea:trim", [cast(text, XS.string)], XS.string);
  return text.kind === "literal" ? cast(text, type) : guarded(hasText(trimmed), cast(text, type));
}

export function collapsesSpace(type: SimpleType | undefined): boolean {
  if (!type || type === XS.string || type === XS.untypedAtomic) return false;
  return (
    type.primitive === "anyURI" ||
    (type.facets.whiteSpace ?? "preserve") !== "preserve" ||
    collapsesSpace(type.base)
  );
}

/** A term whose text is the string value of at most one item. Missing stands for the empty string too. */
export function textOf(value: Value): Term | undefined {
  if (occurrenceOf(value).max > 1) return undefined;
  const asString: LeafReader = (leaf) => {
    const term = leafText(leaf);
    return term && cast(term, XS.string);
  };
  return firstTerm(value, leafText) ?? firstTerm(value, asString);
}

function leafText(leaf: Value): Term | undefined {
  if (leaf.kind === "row" || leaf.kind === "element") return contentText(asElement(leaf));
  return leaf.kind === "scalar" || leaf.kind === "attribute" || leaf.kind === "textNode"
    ? leaf.term
    : undefined;
}

function contentText({ content }: ElementValue): Term | undefined {
  const parts = content.map((part) => mapLeaves(part, (leaf) => (leaf.kind === "attribute" ? EMPTY : leaf)));
  return joinText(parts.filter((part) => !isEmpty(part)).map(textOf));
}

/**
 * Concatenates the parts of a node's text. A single part keeps its type, which lets a condition on a view's field
 * reach the column.
 */
export function joinText(parts: readonly (Term | undefined)[]): Term | undefined {
  const terms = parts.filter((part) => part !== undefined);
  if (terms.length < parts.length) return undefined;
  if (terms.length <= 1) return terms[0] ?? missingTerm(XS.string);
  return operation("fn:concat", terms.map(stringOrEmpty), XS.string);
}

export function stringOrEmpty(term: Term): Term {
  return coalesce(cast(term, XS.string), EMPTY_STRING);
}

/** Whether the term's text is not empty. That decides if `<A?>{ … }</A>` is built. */
export function hasText(term: Term): Condition {
  const { primitive } = term.type;
  if (isText(term.type)) return compare("ne", cast(term, XS.string), EMPTY_STRING);
  return primitive === "hexBinary" || primitive === "base64Binary"
    ? compare("ne", term, literal("", term.type))
    : present(term);
}
