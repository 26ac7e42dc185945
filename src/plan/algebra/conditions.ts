import type { Atomic } from "../../xsd/atomic.js";
import { XS } from "../../xsd/builtin-types.js";
import { valueCompare } from "../../xsd/compare.js";
import { parseAtomic } from "../../xsd/lexical.js";
import { isJsonTest } from "../json-test.js";
import type { Comparison } from "../selection.js";
import { computedUnits, hasUnits, unitsOf, unshifted } from "./durations.js";
import { mayFail } from "./failure.js";
import { sameNode } from "./fingerprint.js";
import type { Condition, List, Relation, Term } from "./nodes.js";
import { freeRanges } from "./ranges.js";
import {
  cast,
  integer,
  operation,
  conjuncts,
  isMissingTerm,
  isText,
  mayBeMissing,
  presentUnder,
  unlabelled,
} from "./terms.js";
import { isUnstable } from "./walk.js";

/**
 * Builders of conditions. They simplify what views wrap around columns, so that indexes apply: `coalesce(NAME, "") eq
 * "Ann"` becomes `NAME eq "Ann"`.
 */

export const TRUE: Condition = { kind: "and", operands: [] };
export const FALSE: Condition = { kind: "or", operands: [] };

export function isTrue(condition: Condition): boolean {
  return condition.kind === "and" && condition.operands.length === 0;
}

export function isFalse(condition: Condition): boolean {
  return condition.kind === "or" && condition.operands.length === 0;
}

function distinct(conditions: readonly Condition[]): Condition[] {
  // Long lists come from clients, and are not worth a quadratic search.
  if (conditions.length > 32) return [...conditions];
  return conditions.filter((one, index) => conditions.findIndex((other) => sameNode(one, other)) === index);
}

/** Flattens and drops repeats, and null tests that other parts settle: `exists($n) and $n gt 1` is `$n gt 1`. */
export function and(...conditions: readonly Condition[]): Condition {
  const [only] = conditions;
  if (conditions.length <= 1 && only?.kind !== "and") return only ?? TRUE;
  const given = conditions.flatMap(conjuncts);
  const parts = distinct(
    given.flatMap((part, index) => {
      if (part.kind !== "or") return [part];
      const valued = presentAround(given, index);
      const isPossible = (choice: Condition): boolean =>
        !conjuncts(choice).some((inner) => asksIfMissing(inner, valued));
      return conjuncts(or(...part.operands.filter(isPossible)));
    }),
  );
  if (parts.some(isFalse)) {
    // It may be false only on an assumption, which must still be tested.
    const assumptions = parts.filter(({ kind }) => kind === "assumed");
    return assumptions.length > 0 ? { kind: "and", operands: [...assumptions, FALSE] } : FALSE;
  }
  const compared = parts.map((part) =>
    part.kind === "not" && part.operand.kind === "missing" ? TRUE : part,
  );
  const operands = parts.filter(
    (part, index) => compared[index] === part || !asksIfMissing(not(part), presentAround(compared, index)),
  );
  return operands.length === 1 && operands[0] ? operands[0] : { kind: "and", operands };
}

/**
 * The terms that must have a value for all the parts to hold. It stops at the first part from `index` on that may
 * fail: in `exists($n) and exactly-one($n) gt 1 and $n lt 9` the last part comes too late to replace the first.
 */
function presentAround(parts: readonly Condition[], index: number): Term[] {
  const end = parts.findIndex((part, at) => at >= index && mayFail(part));
  const failing = parts[end];
  if (!failing) return parts.flatMap(presentUnder);
  // A test stops at a missing first operand.
  return [...parts.slice(0, end).flatMap(presentUnder), ...presentUnder(failing).slice(0, 1)];
}

function asksIfMissing(condition: Condition, terms: readonly Term[]): boolean {
  return condition.kind === "missing" && terms.some((term) => sameNode(unlabelled(term), condition.term));
}

export function or(...conditions: readonly Condition[]): Condition {
  const operands = distinct(conditions.flatMap((part) => (part.kind === "or" ? part.operands : [part])));
  if (operands.some(isTrue)) return TRUE;
  return operands.length === 1 && operands[0] ? operands[0] : { kind: "or", operands };
}

export function not(condition: Condition): Condition {
  if (isTrue(condition)) return FALSE;
  if (isFalse(condition)) return TRUE;
  return condition.kind === "not" ? condition.operand : { kind: "not", operand: condition };
}

/** `if (condition) then … else …`, where both branches are conditions. */
export function either(condition: Condition, then: Condition, otherwise: Condition): Condition {
  if (sameNode(then, otherwise)) return then;
  if (isTrue(then)) return or(condition, otherwise);
  if (isTrue(otherwise)) return or(not(condition), then);
  return or(and(condition, then), and(not(condition), otherwise));
}

export function missing(labelled: Term): Condition {
  const term = unlabelled(labelled);
  if (!mayBeMissing(term)) return FALSE;
  if (isMissingTerm(term)) return TRUE;
  if (term.kind === "case") return not(either(term.condition, present(term.then), present(term.otherwise)));
  if (term.kind === "operation") return or(...term.operands.map(missing));
  return { kind: "missing", term };
}

export function present(term: Term): Condition {
  return not(missing(term));
}

/** Applies a test that is false for missing values to each value that the term may take. */
function testEach(term: Term, test: (term: Term) => Condition): Condition {
  if (isMissingTerm(term)) return FALSE;
  if (term.kind === "case" && [term.then, term.otherwise].some(({ kind }) => kind === "literal")) {
    return either(term.condition, testEach(term.then, test), testEach(term.otherwise, test));
  }
  const [first, fallback] = term.kind === "coalesce" ? term.operands : [];
  if (first && fallback?.kind === "literal" && unlabelled(first).kind === "column") {
    return or(test(bare(first)), and(missing(first), test(fallback)));
  }
  return test(bare(term));
}

/**
 * Drops the casts that change no comparison, such as `xs:int` to `xs:integer`. Text is always compared as a string.
 */
function bare(term: Term): Term {
  const inner = unlabelled(term);
  return isText(inner.type) && inner.type.primitive !== "string" ? cast(term, term.type) : inner;
}

export function compare(operator: Comparison, leftSide: Term, rightSide: Term): Condition {
  return testEach(leftSide, (left) =>
    testEach(rightSide, (right) => {
      const asksForAny = countAsExists(operator, left, right);
      if (asksForAny) return asksForAny;
      if (comparesByUnits(left, right)) return compare(operator, unitsOf(left), unitsOf(right));
      if (left.kind !== "literal" || right.kind !== "literal") {
        const exact: Condition = { kind: "compare", operator, left, right };
        const bounds = [
          ...(operator === "eq"
            ? [...boundsOfTruncated(left, right), ...boundsOfTruncated(right, left)]
            : []),
          ...boundsOfShifted(left, right, /^(eq|g)/.test(operator), /^(eq|l)/.test(operator)),
          ...boundsOfShifted(right, left, /^(eq|l)/.test(operator), /^(eq|g)/.test(operator)),
        ];
        return bounds.length > 0 ? and(...bounds, exact) : exact;
      }
      // A facet that a literal breaks must not fail the plan: its branch may never be taken.
      const read = ({ value, type }: typeof left): Atomic => parseAtomic(value ?? "", XS[type.primitive]);
      return valueCompare(operator, read(left), read(right)) ? TRUE : FALSE;
    }),
  );
}

const MEANS_ANY: Readonly<Record<string, boolean>> = {
  "gt 0": true,
  "ne 0": true,
  "ge 1": true,
  "eq 0": false,
  "le 0": false,
  "lt 1": false,
};

/** `count($orders) gt 0` is `exists($orders)`, which stops at the first, and can be a semi-join. */
function countAsExists(operator: Comparison, count: Term, number: Term): Condition | undefined {
  if (count.kind !== "aggregate" || count.function !== "count" || count.argument || number.kind !== "literal")
    return undefined;
  const isAny = MEANS_ANY[`${operator} ${number.value}`];
  if (isAny === undefined) return undefined;
  return isAny ? exists(count.relation) : not(exists(count.relation));
}

/**
 * For `xs:integer(ID) eq 7`, where `ID` is a double, gives `ID ge 6` and `ID le 8`. Oracle's keys are doubles, which
 * views cast to integers. No source does that cast exactly, but an index can find the rows within these bounds.
 */
function boundsOfTruncated(term: Term, whole: Term): Condition[] {
  const [column] =
    term.kind === "operation" && term.operator === "cast" && term.type.primitive === "integer"
      ? term.operands
      : [];
  if (column?.kind !== "column" || column.type.primitive !== "double") return [];
  const bound = (operator: "add" | "subtract"): Term =>
    cast(operation(operator, [whole, integer(1)], whole.type), column.type);
  return [compare("ge", column, bound("subtract")), compare("le", column, bound("add"))];
}

const isConstant = (term: Term): boolean => freeRanges(term).size === 0 && !isUnstable(term);

/** A stored duration is compared as it is, since no source gives its units. */
function comparesByUnits(...sides: readonly Term[]): boolean {
  return (
    sides.some(computedUnits) &&
    sides.every((side) => hasUnits(side.type) && (computedUnits(side) ?? isConstant(side)))
  );
}

/** For `DUE + 14 days lt $day`, gives a bound on `DUE` itself, which an index can serve. */
function boundsOfShifted(shifted: Term, other: Term, hasLow: boolean, hasHigh: boolean): Condition[] {
  const near = unshifted(shifted, other);
  if (!near || !isConstant(other) || freeRanges(near.point).size === 0 || isUnstable(near.point)) return [];
  return [
    ...(hasLow ? [compare("ge", near.point, near.low)] : []),
    ...(hasHigh ? [compare("le", near.point, near.high)] : []),
  ];
}

export function isIn(term: Term, list: List): Condition {
  return testEach(term, (value) => ({ kind: "in", term: value, list }));
}

export function textTest(
  operator: (Condition & { kind: "text" })["operator"],
  term: Term,
  pattern: Term,
): Condition {
  if (isMissingTerm(pattern)) return FALSE;
  const isNoJson = (value: Term): boolean =>
    isJsonTest(operator) && value.kind === "literal" && value.value === "";
  return testEach(term, (value) =>
    isNoJson(value) ? FALSE : { kind: "text", operator, term: value, pattern },
  );
}

export function exists(relation: Relation): Condition {
  const where = and(...relation.where);
  if (relation.from.length === 0 || isFalse(where)) return where;
  return { kind: "exists", relation: { ...relation, where: conjuncts(where), order: [] } };
}

/** The two sides of an equality, each way round. */
export function equalSides(condition: Condition): (readonly [Term, Term])[] {
  if (condition.kind !== "compare" || condition.operator !== "eq") return [];
  return [
    [condition.left, condition.right],
    [condition.right, condition.left],
  ];
}

export function isLooseEquality(operator: string): operator is `equalIgnoring ${string}` {
  return operator.startsWith("equalIgnoring ");
}

/** Like `equalSides`, also for texts that a column takes for equal. These link rows, but may be spelled differently. */
export function linkedSides(condition: Condition): (readonly [Term, Term])[] {
  if (condition.kind !== "text" || !isLooseEquality(condition.operator)) return equalSides(condition);
  return [
    [condition.term, condition.pattern],
    [condition.pattern, condition.term],
  ];
}
