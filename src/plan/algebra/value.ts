import type { Table } from "../../dataspace/model/table.js";
import type { QName } from "../../xml/qname.js";
import type { LinkedFunction, LinkedModule } from "../../xquery/library.js";
import type { Expr, SequenceType } from "../../xquery/syntax/ast.js";
import type { ElementDeclaration, ElementMember, Member, SimpleType } from "../../xsd/schema.js";
import type { ResultRestriction } from "../restrictions/restrictions.js";
import type { Condition, Occasion, RangeId, Relation, Term } from "./nodes.js";

/** The other half of the algebra: a sequence of items, described by the shape that it takes over tuples. */
export type Value =
  /** No item when the term is missing. */
  | { readonly kind: "scalar"; readonly term: Term }
  | { readonly kind: "sequence"; readonly items: readonly Value[] }
  | { readonly kind: "if"; readonly condition: Condition; readonly then: Value; readonly otherwise: Value }
  | { readonly kind: "each"; readonly relation: Relation; readonly body: Value }
  | NodeValue
  | DynamicValue;

/** Exactly one node whose shape is known. */
export type NodeValue = RowValue | ElementValue | AttributeValue | TextValue;

export interface RowValue {
  readonly kind: "row";
  readonly range: RangeId;
  readonly table: Table;
  /** In a sequence that may hold the same row again. */
  readonly mayRepeat?: true;
}

export interface ElementValue {
  readonly kind: "element";
  readonly name: QName;
  readonly namespaces: ReadonlyMap<string, string> | undefined;
  /** One part per attribute, literal text or enclosed expression. */
  readonly content: readonly Value[];
  /** Gives the element and its descendants their types. */
  readonly declaration: ElementDeclaration | undefined;
  /** Each combination of these ranges has a node of its own, in document order. Unknown when undefined. */
  readonly identity: readonly RangeId[] | undefined;
  /** Taken from inside another element. Built alone, it lacks that parent. */
  readonly extracted: boolean;
}

export interface AttributeValue {
  readonly kind: "attribute";
  readonly name: QName;
  /** Its text is the attribute's value, and missing is the empty string. */
  readonly term: Term;
  readonly declared: SimpleType | undefined;
}

export interface TextValue {
  readonly kind: "textNode";
  readonly term: Term;
}

/** Items that exist only at run time. */
export type DynamicValue =
  | Evaluated
  /** The current item of an items range, or what a range from outside the plan is bound to. */
  | { readonly kind: "item"; readonly range: RangeId; readonly single: boolean }
  /** All copies of it give the same items on a tuple, though `value` would not. */
  | { readonly kind: "once"; readonly value: Value }
  | { readonly kind: "parameterItems"; readonly index: number }
  | { readonly kind: "members"; readonly parent: Value; readonly member: Member }
  /** The function conversion rules, with their errors. */
  | {
      readonly kind: "converted";
      readonly value: Value;
      readonly sequenceType: SequenceType;
      readonly module: LinkedModule;
      readonly what: string;
    }
  /** A copy of the element with other children in place of a member's. */
  | {
      readonly kind: "replaced";
      readonly parent: Value;
      readonly member: ElementMember;
      readonly children: Value;
    }
  /** The records that the caller's rules let through, without what they hide. */
  | { readonly kind: "restricted"; readonly value: Value; readonly restriction: ResultRestriction }
  | { readonly kind: "cellItems"; readonly slot: number }
  | { readonly kind: "cellRow"; readonly table: Table; readonly slots: readonly number[] };

export interface NodeName {
  readonly kind: "element" | "attribute";
  readonly name: QName;
}

/** A piece that the evaluator runs. */
export type Evaluated = {
  readonly operands: readonly Value[];
  readonly occasion: Occasion | undefined;
  /** For explain. */
  readonly reason: string;
  /** The elements and attributes that it can give, where that is known. */
  readonly names: readonly NodeName[] | undefined;
} & (
  | { readonly kind: "call"; readonly callee: LinkedFunction; readonly needsIdentity: boolean }
  | {
      readonly kind: "expression";
      readonly expr: Expr;
      readonly module: LinkedModule;
      /** Bound to the operands in order. An operand left over is the context item. */
      readonly variables: readonly QName[];
    }
);

export const EMPTY: Value = { kind: "sequence", items: [] };

export function isEmpty(value: Value): boolean {
  return value.kind === "sequence" && value.items.length === 0;
}

export function isNodeValue(value: Value): value is NodeValue {
  return (
    value.kind === "row" ||
    value.kind === "element" ||
    value.kind === "attribute" ||
    value.kind === "textNode"
  );
}
