import type { DataFunction } from "../dataspace/model/data-service.js";
import type { Sequence } from "../xquery/item.js";
import { memberType, simpleTypeOf } from "../xsd/members.js";
import type { SimpleType, Member } from "../xsd/schema.js";
import type { JsonTest } from "./json-test.js";

/**
 * What a client wants, whichever front end it came through. It holds no values, only numbered parameters,
 * so that one plan serves every request of the same shape.
 */
export interface Selection {
  /** Each takes a `call` or `result` step. */
  readonly fields: readonly Field[];
}

/** Canonical XSD text, a list of such texts for `in`, or the items of an argument that is not one atomic value. */
export type ParameterValue = string | null | readonly string[] | { readonly items: Sequence };

/** Refers to one of the request's parameters by its index. Only a function's argument may hold null. */
export interface Operand {
  readonly parameter: number;
  /** Absent when the parameter holds items. */
  readonly type?: SimpleType;
}

/**
 * Where a field's items come from, given its parent's item: a child element, a navigation function, a call, and so
 * on.
 */
export type FieldStep =
  /** With `shownAs`, the member's one value is cast to that type before anything else sees it. */
  | { readonly kind: "member"; readonly member: Member; readonly shownAs?: SimpleType }
  /** Calls a function of one parameter with the current element. */
  | { readonly kind: "navigation"; readonly function: DataFunction }
  | { readonly kind: "call"; readonly function: DataFunction; readonly arguments: readonly Operand[] }
  | { readonly kind: "self" }
  /** One value, of `type`: a measure of those items of `list` that pass `where`, such as the count of a customer's orders. */
  | {
      readonly kind: "measure";
      readonly list: FieldStep;
      readonly where: Predicate | undefined;
      readonly measure: ListMeasure;
      readonly type: SimpleType;
    }
  /** From a record that holds a key, to the records of a function without parameters that have that key. */
  | {
      readonly kind: "sameKey";
      readonly function: DataFunction;
      readonly key: readonly (readonly Member[])[];
      /** Where the holder has each of the key's fields, if it is of another type. */
      readonly heldAs?: readonly (readonly Member[])[];
    }
  /** Items of the function's type that are at hand already, such as a procedure's result. */
  | { readonly kind: "result"; readonly function: DataFunction; readonly items: Operand };

export type Comparison = "eq" | "ne" | "lt" | "le" | "gt" | "ge";

/** `like` and `ilike` escape with a backslash. `matches` takes an XQuery regular expression. */
export type TextTest = "like" | "ilike" | "matches" | "contains" | "startsWith" | "endsWith";

/**
 * A two-valued condition on the current item. `state: { eq: "CA" }` is `some(member State, test eq $1)`. A test is
 * false where there is no value, and `isNull` is `not(some(member State, hasValue))`.
 */
export type Predicate =
  | { readonly kind: "and" | "or"; readonly operands: readonly Predicate[] }
  | { readonly kind: "not"; readonly operand: Predicate }
  | { readonly kind: "some" | "every"; readonly step: FieldStep; readonly predicate: Predicate }
  | {
      readonly kind: "test";
      readonly operator: Comparison | TextTest | JsonTest | "in" | "notIn";
      readonly operand: Operand;
    }
  | { readonly kind: "hasValue" };

/** One key to sort a list by. Missing values come first when ascending. */
export interface Ordering {
  /** Single-valued steps that end at a simple value; none to order simple values themselves. */
  readonly path: readonly FieldStep[];
  readonly descending: boolean;
}

/** Applied per parent: the condition, then the order, then offset and limit (non-negative integers). */
export interface Criteria {
  readonly where?: Predicate | undefined;
  readonly orderBy?: readonly Ordering[] | undefined;
  readonly offset?: Operand | undefined;
  readonly limit?: Operand | undefined;
}

/**
 * Criteria for a list and for the lists nested in it, whether selected or not: what a FilterXQuery says.
 * It joins a field's own criteria: both conditions hold, the field's order comes first, and the field's
 * offset and limit apply to what the refinement's limit leaves. Conditions see unrefined children.
 */
export interface Refinement extends Omit<Criteria, "offset"> {
  readonly members: ReadonlyMap<Member, Refinement>;
}

interface FieldBase {
  readonly step: FieldStep;
  readonly refinement?: Refinement | undefined;
}

/** Gives canonical text or null. A wildcard, or an item of no known type, gives XML text. */
export interface ValueField extends FieldBase {
  readonly kind: "value";
}

/** Gives a list of what `value` gives. */
export interface ValuesField extends FieldBase, Criteria {
  readonly kind: "values";
}

/** Gives the first match as a `Row`, or null. A nilled element is null. */
export interface RecordField extends FieldBase {
  readonly kind: "record";
  readonly where?: Predicate | undefined;
  readonly fields: readonly Field[];
}

/** Gives a list of `Row`, without nilled elements. */
export interface RecordsField extends FieldBase, Criteria {
  readonly kind: "records";
  readonly fields: readonly Field[];
}

/** Gives a `Page`. The cursors are texts from an earlier page; any other text is `BAD_USER_INPUT`. */
export interface PageField extends FieldBase, Pick<Criteria, "where" | "orderBy"> {
  readonly kind: "page";
  readonly first?: Operand | undefined;
  readonly last?: Operand | undefined;
  readonly after?: Operand | undefined;
  readonly before?: Operand | undefined;
  readonly fields: readonly Field[];
}

/** Gives one `Row` of measures, or with `by` a list of them, one per group. */
export interface AggregateField extends FieldBase, Pick<Criteria, "where"> {
  readonly kind: "aggregate";
  readonly by?: readonly (readonly FieldStep[])[] | undefined;
  readonly measures: readonly Measure[];
  /** Sorts and cuts the groups. Ties come in the order of their keys. */
  readonly groups?: Pick<Criteria, "offset" | "limit"> & {
    readonly orderBy?: readonly GroupOrdering[] | undefined;
  };
}

export interface GroupOrdering {
  readonly measure: Measure;
  readonly descending: boolean;
}

/**
 * Gives canonical text. Over no values `count` is 0 and the others are null. The sum of integers is an
 * `xs:integer` and their average an `xs:decimal`; floats give `xs:double`.
 */
export type ListMeasure =
  | { readonly kind: "count" }
  | { readonly kind: "sum" | "avg" | "min" | "max"; readonly path: readonly FieldStep[] };

export type Measure = ListMeasure | { readonly kind: "groupKey"; readonly index: number };

/** Gives the items themselves, as XML nodes and atomic values, with the refinement applied inside them. */
export interface ItemsField extends FieldBase, Criteria {
  readonly kind: "items";
}

/** One thing that is wanted of an item. Its `step` finds the items, and its kind says what is made of them. */
export type Field =
  ValueField | ValuesField | RecordField | RecordsField | PageField | AggregateField | ItemsField;

/** The type of the simple values that a step gives, if it gives such. */
export function simpleTypeAt(step: FieldStep): SimpleType | undefined {
  if (step.kind === "self") return undefined;
  if (step.kind === "measure") return step.type;
  if (step.kind === "member") {
    if (step.shownAs) return step.shownAs;
    const type = memberType(step.member);
    return type && simpleTypeOf(type);
  }
  const { item } = step.function.returns;
  if (item.kind === "atomic") return item.type;
  return item.kind === "element" ? simpleTypeOf(item.element.type) : undefined;
}
