import type { RowTest } from "../../dataspace/model/access-rule.js";
import type { Table, Column } from "../../dataspace/model/table.js";
import type { QName } from "../../xml/qname.js";
import type { Looseness } from "../../xquery/functions/bea/sql-equal.js";
import type { LinkedFunction, LinkedModule } from "../../xquery/library.js";
import type { Expr, SequenceType } from "../../xquery/syntax/ast.js";
import type { ElementDeclaration, ElementMember, Member, SimpleType } from "../../xsd/schema.js";
import type { Guess } from "../guesses.js";
import type { JsonTest } from "../json-test.js";
import type { ResultRestriction } from "../restrictions/result-restriction.js";
import type { Comparison, TextTest } from "../selection.js";

/**
 * The algebra: what view analysis makes of XQuery. Relations say which tuples there are, and values say which items
 * are built from each.
 *
 *     for $c in CUSTOMER() where $c/STATE eq "CA" return fn:data($c/NAME)
 *     each(relation(from CUSTOMER, where STATE eq "CA", order by its key), scalar(NAME))
 *
 * It has XQuery's meaning throughout: two-valued logic, strings by code point, exact decimals, NaN unequal to
 * everything. "Missing" is its word for no value, be that SQL's NULL or XQuery's `()`.
 */

/** Names one use of a table or other range, as an alias does in SQL. */
export type RangeId = number;

/**
 * An ordered list of tuples, like SQL's FROM, WHERE and ORDER BY. A tuple has one row of each range in `from`, and
 * meets all of `where`. A range may refer to those before it.
 */
export interface Relation {
  readonly kind: "relation";
  readonly from: readonly Range[];
  readonly where: readonly Condition[];
  /** Empty when order does not matter. Tie-breakers are spelled out. */
  readonly order: readonly OrderKey[];
}

/**
 * One key of an `order by`. Missing sorts before NaN, and NaN before every number; `descending` reverses all of it.
 */
export interface OrderKey {
  readonly kind: "orderKey";
  readonly term: Term;
  readonly descending: boolean;
  /** It only keeps the order steady, so a source may leave it out if it does not read the term anyway. */
  readonly isOptional?: true;
}

/** The rows of a table, of a file, or of a SQL statement that a service declares. */
export interface TableRange {
  readonly kind: "table";
  readonly id: RangeId;
  readonly table: Table;
  /** The values for the `?` markers of a declared SQL statement. They reach a source as literals and binds. */
  readonly arguments?: readonly Term[] | undefined;
  readonly occasion?: Occasion | undefined;
}

/**
 * Marks a call that may give other items when it is made again, such as a statement with `random()`. Two calls with
 * equal arguments may share a result only if these terms are equal too. With no terms they always may; with a number
 * for the call and the keys of the loops around it, each turn of the loops gets its own result.
 */
export type Occasion = readonly Term[];

/**
 * The relation cut by an offset and a limit, as by `fn:subsequence`. Terms outside can still read the columns of the
 * ranges inside.
 */
export interface SliceRange {
  readonly kind: "slice";
  readonly id: RangeId;
  readonly relation: Relation;
  /** Non-negative integers that refer to no range. */
  readonly offset: Term | undefined;
  readonly limit: Term | undefined;
}

/**
 * SQL's GROUP BY: one tuple per distinct combination of `keys`, missing being a value like any other. An empty
 * relation has no groups, even with no keys. Terms outside read it only through `groupKey` and `groupAggregate`.
 */
export interface GroupsRange {
  readonly kind: "groups";
  readonly id: RangeId;
  readonly relation: Relation;
  readonly keys: readonly Term[];
  /** Every `groupAggregate` that may be asked of it, for the planner to judge. A source can ignore them. */
  readonly measures?: readonly Term[];
}

/** One tuple per item of a value that only memory can compute, as in `for $word in fn:tokenize($text, " ")`. */
export interface ItemsRange {
  readonly kind: "items";
  readonly id: RangeId;
  readonly value: Value;
}

/**
 * The tuples of each branch in turn, as in `for $x in (CUSTOMER(), SUPPLIER())`. They are put together in memory, and
 * numbered by `position`. Terms outside can read the branches' ranges, which are missing on the tuples of other
 * branches. A union of one branch only numbers or counts tuples, as `at $i` needs, so no condition goes into it.
 */
export interface UnionRange {
  readonly kind: "union";
  readonly id: RangeId;
  readonly branches: readonly Relation[];
  /** How many tuples the planner has left out before these. Positions count them. */
  readonly skipped?: Term | undefined;
  /** How many tuples a declared type such as `element(A)?` allows. `of` names what is checked, for the error. */
  readonly occurrence: { readonly min: number; readonly max: number; readonly of: string } | undefined;
}

/** Something to loop over: one entry of a FROM clause. */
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
  /** A date or dateTime plus the duration of so many units. */
  | "add-seconds"
  | "add-months"
  /** The first date or dateTime minus the second. */
  | "seconds-between"
  /** From a duration to its seconds or months, and back. These two never reach a source. */
  | "units"
  | "duration"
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
  | "fn:substring-before"
  | "fn:substring-after"
  | "fn:normalize-space"
  /** In these four, all operands but the first are literals that cause no error. */
  | "fn:translate"
  | "fn:replace"
  | "fn-bea:pad-left"
  | "fn-bea:pad-right"
  | "fn:year-from-date"
  | "fn:month-from-date"
  | "fn:day-from-date"
  | "fn:year-from-dateTime"
  | "fn:month-from-dateTime"
  | "fn:day-from-dateTime"
  | "fn:hours-from-dateTime"
  | "fn:minutes-from-dateTime"
  | "fn:seconds-from-dateTime"
  | "fn:hours-from-time"
  | "fn:minutes-from-time"
  | "fn:seconds-from-time"
  | "fn-bea:trim"
  | "fn-bea:trim-left"
  | "fn-bea:trim-right"
  | "fn-bea:date-from-dateTime"
  | "fn-bea:time-from-dateTime"
  | "fn-bea:remove-timezone-from-dateTime";

/** `count` counts tuples, or with an argument its values. The others skip missing values, and are missing over none. */
export type AggregateFunction = "count" | "sum" | "min" | "max";

/**
 * A scalar expression, such as a column, a literal or `PRICE * 2`. It gives one atomic value as canonical text, or is
 * missing.
 */
export type Term = { readonly type: SimpleType } & (
  | { readonly kind: "literal"; readonly value: string | null }
  | { readonly kind: "column"; readonly range: RangeId; readonly column: Column }
  | { readonly kind: "operation"; readonly operator: Operator; readonly operands: readonly Term[] }
  | { readonly kind: "coalesce"; readonly operands: readonly Term[] }
  | { readonly kind: "case"; readonly condition: Condition; readonly then: Term; readonly otherwise: Term }
  | {
      readonly kind: "aggregate";
      /**
       * A subquery. `first` gives the argument on the relation's first tuple; with at most one tuple, that is a
       * look-up.
       */
      readonly function: AggregateFunction | "first";
      readonly relation: Relation;
      readonly argument: Term | undefined;
      /** For `count`: values that are equal as group keys count once. */
      readonly distinct?: true | undefined;
    }
  | { readonly kind: "groupKey"; readonly range: RangeId; readonly index: number }
  | {
      readonly kind: "groupAggregate";
      readonly range: RangeId;
      /** `position` ranks the group by where its first tuple stands in the grouped relation's order. */
      readonly function: AggregateFunction | "position";
      /** Over the ranges inside the groups. */
      readonly argument: Term | undefined;
      readonly distinct?: true | undefined;
    }
  /** A parameter of a statement, whose value is computed in memory before the statement is sent. */
  | { readonly kind: "bind"; readonly index: number }
  // The rest never reach a source.
  /** One of the request's values. */
  | { readonly kind: "parameter"; readonly index: number; readonly optional: boolean }
  /** The tuple's number in an items or union range, or which of the union's branches it came from. */
  | { readonly kind: "position" | "branch"; readonly range: RangeId }
  | {
      readonly kind: "cursorValue";
      readonly parameter: number;
      /** Undefined takes the keys of any order that has `size` of them. */
      readonly signature: string | undefined;
      readonly size: number;
      /** The guesses that a cursor proves wrong by holding a position, or by having another signature. */
      readonly ifPosition?: Guess | undefined;
      readonly ifOther?: Guess | undefined;
      readonly index: number;
      readonly optional: boolean;
    }
  /** What the row in hand holds at that slot. Only a level's steps have these. */
  | { readonly kind: "cell"; readonly slot: number }
  | {
      readonly kind: "atomized";
      readonly value: Value;
      /**
       * How `value`, whose items are known only at run time, becomes a term. `declared` reads the first item's text
       * as the term's type, `xml` writes it out, and `sortKey` keeps its own type. The other two guess that the value
       * will compare like the term's type in such a comparison, and throw `SpeculationFailed` when it does not.
       */
      readonly mode: "declared" | "xml" | "sortKey" | "valueComparison" | "generalComparison";
      readonly guess?: Guess | undefined;
    }
);

/** The right side of `in`: values of one type, none missing. Only `bindList` reaches a source. */
export type List = { readonly type: SimpleType } & (
  | { readonly kind: "bindList"; readonly index: number }
  | { readonly kind: "parameterList"; readonly index: number }
  /** What a row rule allows the caller. */
  | { readonly kind: "ruleList"; readonly test: RowTest }
  /** The term's distinct values over a relation, read beforehand: the keys of a semi-join. */
  | { readonly kind: "collected"; readonly relation: Relation; readonly term: Term }
  /** The atomized items, guessed to compare like the list's type with `=`. */
  | { readonly kind: "atomizedList"; readonly value: Value; readonly guess: Guess }
  | { readonly kind: "cellList"; readonly slot: number }
);

/** A test on a tuple. It is true or false, never unknown: a comparison or test with a missing operand is false. */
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
  /**
   * `sqlLike` is `like` with no escape character. `ilike` is `like` on both sides in lower case. `equalIgnoring` is a
   * column's own `=`. It is no `compare`, since one side cannot stand in for the other.
   */
  | {
      readonly kind: "text";
      readonly operator: TextTest | JsonTest | "sqlLike" | `equalIgnoring ${Looseness}`;
      readonly term: Term;
      readonly pattern: Term;
    }
  | { readonly kind: "exists"; readonly relation: Relation }
  // The rest never reach a source.
  /** The effective boolean value. With `guess` it is a predicate's, and is guessed not to be a position. */
  | { readonly kind: "truth"; readonly value: Value; readonly guess?: Guess }
  /** True, or else it throws `SpeculationFailed`. */
  | { readonly kind: "assumed"; readonly operand: Condition; readonly guess: Guess };

/**
 * A description of an XQuery sequence. `sequence`, `if` and `each` (a loop over a relation) give it its structure,
 * and the other kinds are its leaves: `for $c in CUSTOMER() return <A/>` is an `each` whose one leaf is an `element`.
 */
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

/** The element for the current row of a table range: `$c` in `for $c in CUSTOMER()`. */
export interface RowValue {
  readonly kind: "row";
  readonly range: RangeId;
  readonly table: Table;
  /** Set in a sequence that may hold the same row again, such as `($c, $c)`. */
  readonly mayRepeat?: true;
}

/** An element that a constructor builds, such as `<Name>{ fn:data($c/NAME) }</Name>`, or a column's element. */
export interface ElementValue {
  readonly kind: "element";
  readonly name: QName;
  readonly namespaces: ReadonlyMap<string, string> | undefined;
  /** One part per attribute, literal text or enclosed expression. */
  readonly content: readonly Value[];
  /** Gives the element and its descendants their types. */
  readonly declaration: ElementDeclaration | undefined;
  /**
   * The ranges that it is built anew for: each combination of their rows has a node of its own, in document order. A
   * path from such nodes has no duplicates to remove. Undefined when that is not known.
   */
  readonly identity: readonly RangeId[] | undefined;
  /** Whether a path took it from inside another element. The plan builds it alone, so it lacks that parent. */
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

/** Items whose number and shape show only at run time. */
export type DynamicValue =
  | Piece
  /** The current item of an items range, or what a range from outside the plan is bound to. */
  | { readonly kind: "item"; readonly range: RangeId; readonly single: boolean }
  /** A sealed value: it is computed once for a tuple, however many copies of it there are. See `analysis/once.ts`. */
  | { readonly kind: "once"; readonly value: Value }
  /** A parameter of the request that holds items rather than one atomic value. */
  | { readonly kind: "parameterItems"; readonly index: number }
  /** The children or attribute of `parent` that a member of its schema names. */
  | { readonly kind: "members"; readonly parent: Value; readonly member: Member }
  /** The value checked and cast to a function's declared argument or return type. `what` names it in errors. */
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
  /** The items in a cell of the row in hand. Only a level's steps have this and `cellRow`. */
  | { readonly kind: "cellItems"; readonly slot: number }
  /** A table's element, built from one cell for each column. */
  | { readonly kind: "cellRow"; readonly table: Table; readonly slots: readonly number[] };

export interface NodeName {
  readonly kind: "element" | "attribute";
  readonly name: QName;
}

/**
 * A call or expression that analysis cannot read, and that the XQuery evaluator runs. The plan computes its operands:
 * `fn:tokenize($c/NAME, " ")` is a piece whose one operand is `$c/NAME`.
 */
export type Piece = {
  readonly operands: readonly Value[];
  readonly occasion: Occasion | undefined;
  /** Why the evaluator runs it, for explain. */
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
