import type { RowTest } from "../../dataspace/model/access-rule.js";
import type { Table, Column } from "../../dataspace/model/table.js";
import type { QName } from "../../xml/qname.js";
import type { LinkedFunction, LinkedModule } from "../../xquery/library.js";
import type { Expr, SequenceType } from "../../xquery/syntax/ast.js";
import type { ElementDeclaration, ElementMember, Member, SimpleType } from "../../xsd/schema.js";
import type { ResultRestriction } from "../restrictions/result-restriction.js";
import type { Comparison, TextTest } from "../selection.js";

/**
 * The relational half of the algebra that functions are read into. It has XQuery's meaning throughout:
 * two-valued logic, strings by code point, exact decimals, NaN unequal to everything.
 */

/** Names one use of a table or other range, as an alias does in SQL. */
export type RangeId = number;

/** The tuples of `from` that meet all of `where`. A range may refer to those before it. */
export interface Relation {
  readonly kind: "relation";
  readonly from: readonly Range[];
  readonly where: readonly Condition[];
  /** Empty when order does not matter. Tie-breakers are spelled out. */
  readonly order: readonly OrderKey[];
}

/** Missing sorts before NaN, and NaN before every number; `descending` reverses all of it. */
export interface OrderKey {
  readonly kind: "orderKey";
  readonly term: Term;
  readonly descending: boolean;
}

export interface TableRange {
  readonly kind: "table";
  readonly id: RangeId;
  readonly table: Table;
  /** For the markers of a table that is a statement. They reach a source as literals and binds. */
  readonly arguments?: readonly Term[] | undefined;
  readonly occasion?: Occasion | undefined;
}

/**
 * Marks a call that may give other items when it is made again. Calls with equal arguments may share a result only
 * if these terms are equal too.
 */
export type Occasion = readonly Term[];

/** A run of the relation's tuples, in its order. The relation's own ranges stay visible outside. */
export interface SliceRange {
  readonly kind: "slice";
  readonly id: RangeId;
  readonly relation: Relation;
  /** Non-negative integers that refer to no range. */
  readonly offset: Term | undefined;
  readonly limit: Term | undefined;
}

/**
 * One tuple per distinct combination of `keys`, missing being a value like any other. An empty relation has
 * no groups, even with no keys. Only `groupKey` and `groupAggregate` see inside.
 */
export interface GroupsRange {
  readonly kind: "groups";
  readonly id: RangeId;
  readonly relation: Relation;
  readonly keys: readonly Term[];
  /** Every `groupAggregate` that may be asked of it, for the planner to judge. A source can ignore them. */
  readonly measures?: readonly Term[];
}

/** One tuple per item of a value that only memory can compute. */
export interface ItemsRange {
  readonly kind: "items";
  readonly id: RangeId;
  readonly value: Value;
}

/**
 * The tuples of each branch in turn, numbered by `position`, in memory. The branches' ranges stay visible
 * outside, and are missing on the tuples of other branches. With one branch it is a barrier to pushdown.
 */
export interface UnionRange {
  readonly kind: "union";
  readonly id: RangeId;
  readonly branches: readonly Relation[];
  /** A declared occurrence that the count of tuples must meet. */
  readonly occurrence: { readonly min: number; readonly max: number; readonly of: string } | undefined;
}

export type Range = TableRange | SliceRange | GroupsRange | ItemsRange | UnionRange;

/** Each is the XQuery operator or function of its name, except that a missing operand gives missing. */
export type Operator =
  | "add"
  | "subtract"
  | "multiply"
  | "divide"
  | "idiv"
  | "mod"
  | "negate"
  /** To the term's type. */
  | "cast"
  | "fn:abs"
  | "fn:ceiling"
  | "fn:floor"
  | "fn:round"
  | "fn:concat"
  | "fn:upper-case"
  | "fn:lower-case"
  | "fn:string-length"
  /** With integer positions. */
  | "fn:substring"
  | "fn:year-from-date"
  | "fn:month-from-date"
  | "fn:day-from-date"
  | "fn:year-from-dateTime"
  | "fn:month-from-dateTime"
  | "fn:day-from-dateTime"
  | "fn:hours-from-dateTime"
  | "fn:minutes-from-dateTime"
  | "fn-bea:trim"
  | "fn-bea:trim-left"
  | "fn-bea:trim-right"
  | "fn-bea:date-from-dateTime";

/** `count` counts tuples, or with an argument its values. The others skip missing values, and are missing over none. */
export type AggregateFunction = "count" | "sum" | "min" | "max";

/** At most one atomic value, held as canonical text. */
export type Term = { readonly type: SimpleType } & (
  | { readonly kind: "literal"; readonly value: string | null }
  | { readonly kind: "column"; readonly range: RangeId; readonly column: Column }
  | { readonly kind: "operation"; readonly operator: Operator; readonly operands: readonly Term[] }
  | { readonly kind: "coalesce"; readonly operands: readonly Term[] }
  | { readonly kind: "case"; readonly condition: Condition; readonly then: Term; readonly otherwise: Term }
  | {
      readonly kind: "aggregate";
      /** `first` is the argument on the relation's first tuple. */
      readonly function: AggregateFunction | "first";
      readonly relation: Relation;
      readonly argument: Term | undefined;
    }
  | { readonly kind: "groupKey"; readonly range: RangeId; readonly index: number }
  | {
      readonly kind: "groupAggregate";
      readonly range: RangeId;
      /** `position` ranks the group by where its first tuple stands in the grouped relation's order. */
      readonly function: AggregateFunction | "position";
      /** Over the ranges inside the groups. */
      readonly argument: Term | undefined;
    }
  /** In a statement, a value computed beforehand. */
  | { readonly kind: "bind"; readonly index: number }
  // The rest never reach a source.
  | { readonly kind: "parameter"; readonly index: number; readonly optional: boolean }
  | { readonly kind: "position" | "branch"; readonly range: RangeId }
  | {
      readonly kind: "cursorValue";
      readonly parameter: number;
      readonly signature: string;
      readonly index: number;
      readonly optional: boolean;
    }
  | { readonly kind: "cell"; readonly slot: number }
  | {
      readonly kind: "atomized";
      readonly value: Value;
      /**
       * `declared` reads the first item's text as the term's type, `xml` writes it out, and `sortKey` keeps
       * its own type. The others guess that the value will compare like the term's type under such a
       * comparison, and abandon the plan when it does not.
       */
      readonly mode: "declared" | "xml" | "sortKey" | "valueComparison" | "generalComparison";
    }
);

/** The right side of `in`: values of one type, none missing. Only `bindList` reaches a source. */
export type List = { readonly type: SimpleType } & (
  | { readonly kind: "bindList"; readonly index: number }
  | { readonly kind: "parameterList"; readonly index: number }
  /** What a row rule allows the caller. */
  | { readonly kind: "ruleList"; readonly test: RowTest }
  | { readonly kind: "collected"; readonly relation: Relation; readonly term: Term }
  | { readonly kind: "cellList"; readonly slot: number }
);

/** True or false, never unknown: a comparison or test with a missing operand is false. */
export type Condition =
  /** `and` of nothing is true, `or` of nothing false. */
  | { readonly kind: "and" | "or"; readonly operands: readonly Condition[] }
  | { readonly kind: "not"; readonly operand: Condition }
  /** The sides have one primitive type, or are integer and decimal, or string and anyURI. */
  | { readonly kind: "compare"; readonly operator: Comparison; readonly left: Term; readonly right: Term }
  /** Equal as group keys are: both missing, both NaN, or equal. */
  | { readonly kind: "same"; readonly left: Term; readonly right: Term }
  | { readonly kind: "missing"; readonly term: Term }
  | { readonly kind: "in"; readonly term: Term; readonly list: List }
  /** `sqlLike` is `like` with no escape character. `ilike` is `like` on both sides in lower case. */
  | {
      readonly kind: "text";
      readonly operator: TextTest | "sqlLike";
      readonly term: Term;
      readonly pattern: Term;
    }
  | { readonly kind: "exists"; readonly relation: Relation }
  /** The effective boolean value. Never reaches a source. */
  | { readonly kind: "truth"; readonly value: Value };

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
  | Piece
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
export type Piece = {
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
