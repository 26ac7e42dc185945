import type { QName } from "../../../xml/qname.js";
import { attributeMember, elementMember, simpleTypeOf } from "../../../xsd/members.js";
import type { ElementDeclaration, Member, SchemaSet, SchemaType } from "../../../xsd/schema.js";
import type { SequenceType } from "../../syntax/ast.js";
import {
  allOf,
  atomic,
  atomized,
  computedFrom,
  EMPTY,
  isSure,
  ITEM,
  NEVER,
  nodeKey,
  oneOf,
  optional,
  present,
  single,
  UNKNOWN,
  type NodeName,
  type NodeOutline,
  type Outline,
} from "./outline.js";

/** Outlines that follow from declared types and schemas. */

/** Whether no characters at all are a value of the type. */
export function mayBeBlank(type: SchemaType): boolean {
  const primitive = simpleTypeOf(type)?.primitive;
  return primitive === "string" || primitive === "anyURI" || primitive === "untypedAtomic";
}

export function typedElement({ name, type, nillable }: ElementDeclaration): Outline {
  return single({ kind: "element", name, type, hasText: !nillable && !mayBeBlank(type) });
}

export function declaredElement(
  declared: SequenceType | undefined,
  schemas: SchemaSet,
): ElementDeclaration | undefined {
  const item = declared?.item;
  if (item?.kind !== "element" && item?.kind !== "schema-element") return undefined;
  if (!item.name) return undefined;
  const global = schemas.element(item.name);
  if (item.kind !== "element" || !item.typeName) return global;
  const type = schemas.type(item.typeName);
  return type && { name: item.name, type, global: false, nillable: item.nillable };
}

function oneItem(declared: SequenceType, schemas: SchemaSet): Outline {
  const { item } = declared;
  if (item.kind === "empty") return EMPTY;
  const type = item.kind === "atomic" ? schemas.type(item.name) : undefined;
  if (type) return atomic(!mayBeBlank(type));
  const element = declaredElement(declared, schemas);
  return element ? typedElement(element) : UNKNOWN;
}

function mayBeEmpty({ occurrence }: SequenceType): boolean {
  return occurrence === "?" || occurrence === "*";
}

/** What comes from outside: an argument, or the result of an external function. */
export function ofType(declared: SequenceType | undefined, schemas: SchemaSet): Outline {
  if (!declared) return UNKNOWN;
  const item = oneItem(declared, schemas);
  return mayBeEmpty(declared) ? optional(item) : item;
}

/** The value once it has passed for one of the type. */
export function converted(value: Outline, declared: SequenceType, schemas: SchemaSet): Outline {
  if (value === NEVER || value.constant !== undefined) return value;
  const { item } = declared;
  const isThere = isSure(value, ITEM) || !mayBeEmpty(declared);
  if (item.kind === "atomic") {
    if (!isThere) return atomized(value);
    return isSure(value, ITEM) ? castTo(value, item.name, schemas) : atomic(true);
  }
  if (!value.isOpen) return isSure(value, ITEM) || !isThere ? value : present(value);
  const items = allOf([{ ...EMPTY, nodes: value.nodes }, oneItem(declared, schemas)]);
  return isThere ? items : optional(items);
}

export function castTo(value: Outline, typeName: QName, schemas: SchemaSet): Outline {
  const type = schemas.type(typeName);
  return type && mayBeBlank(type) ? atomized(value) : computedFrom([value]);
}

/** A child or attribute step from one of the parents. `isRemoved` tells which members a caller may not get. */
export function stepFrom(parents: Outline, step: NodeName, isRemoved: (member: Member) => boolean): Outline {
  const found = parents.nodes.map((parent) =>
    parent.content ? builtChildren(parent.content, step) : typedChildren(parent, step, isRemoved),
  );
  return oneOf(parents.isOpen || found.length === 0 ? [...found, UNKNOWN] : found);
}

function builtChildren(content: Outline, step: NodeName): Outline {
  const key = nodeKey(step);
  const known = content.nodes
    .filter((node) => nodeKey(node) === key)
    .map((node) => single({ ...node, site: undefined }));
  const children = oneOf(content.isOpen ? [...known, UNKNOWN] : known);
  return isSure(content, key) ? children : optional(children);
}

function typedChildren(
  { type }: NodeOutline,
  { kind, name }: NodeName,
  isRemoved: (member: Member) => boolean,
): Outline {
  const member = type && (kind === "element" ? elementMember(type, name) : attributeMember(type, name));
  if (!member) return UNKNOWN;
  const child =
    member.kind === "element"
      ? typedElement(member.element)
      : single({ kind, name, hasText: !mayBeBlank(member.type) });
  return member.optional || isRemoved(member) ? optional(child) : child;
}
