import { FN_NAMESPACE } from "../../xquery/namespaces.js";
import type { Expr } from "../../xquery/syntax/ast.js";
import { childExpressions, mapChildren } from "../../xquery/syntax/walk.js";
import { XS } from "../../xsd/builtin-types.js";
import { and, compare, FALSE } from "../algebra/conditions.js";
import { sizeOf, ZERO } from "../algebra/counts.js";
import { sameNode } from "../algebra/fingerprint.js";
import type { Condition, Relation, Term, Value } from "../algebra/nodes.js";
import {
  flipped,
  isReversible,
  MIRRORED,
  positionTest,
  spanOf,
  within,
  withinFromEnd,
} from "../algebra/positions.js";
import { boundBy } from "../algebra/ranges.js";
import { filtered, numbered } from "../algebra/relations.js";
import { conjuncts, integer, isNumber, operation } from "../algebra/terms.js";
import { each, everyLeaf, isStatic, iterate, scalar } from "../algebra/values.js";
import { isUnstable, someNode, type Node } from "../algebra/walk.js";
import type { Analyser } from "./analyser.js";
import { calculate } from "./arithmetic.js";
import { termOf } from "./atomize.js";
import { compareTerms } from "./comparison.js";
import { outOfDocumentOrder } from "./flwor.js";
import { truthOf } from "./logic.js";
import { inside, withVariable, type Scope } from "./scope.js";

/** The variables that stand for `position()` and `last()`. No query can spell their namespace. */
const POSITION = { uri: "\0focus", local: "position" };
const LAST = { uri: "\0focus", local: "last" };

export function isCall(expr: Expr, name: string): boolean {
  return expr.kind === "call" && expr.name.uri === FN_NAMESPACE && expr.name.local === name;
}

/**
 * Whether the expression calls `position()` or `last()` on its own focus. A predicate inside it has another focus.
 */
export function usesPosition(expr: Expr): boolean {
  if (isCall(expr, "position") || isCall(expr, "last")) return true;
  if (expr.kind === "filter") return usesPosition(expr.base);
  return expr.kind !== "step" && childExpressions(expr).some(usesPosition);
}

function withFocusVariables(expr: Expr): Expr {
  const name = [POSITION, LAST].find(({ local }) => isCall(expr, local));
  if (name) return { kind: "variable", name, start: expr.start, end: expr.end };
  if (expr.kind === "filter") return { ...expr, base: withFocusVariables(expr.base) };
  if (expr.kind === "path") return { ...expr, left: withFocusVariables(expr.left) };
  return expr.kind === "step" ? expr : mapChildren(expr, withFocusVariables);
}

/**
 * Reads a predicate that is a number, or uses `position()` or `last()`. `isBoolean` says that it cannot be a number.
 * Undefined leaves it to the evaluator.
 */
export function positionalPredicate(
  analyser: Analyser,
  value: Value,
  predicate: Expr,
  isBoolean: boolean,
  scope: Scope,
): Value | undefined {
  const expr = withFocusVariables(predicate);
  return keepPositions(value, ({ relation, item, position, last }) => {
    const focused = { ...inside(scope, relation), focus: item };
    const inner = withVariable(withVariable(focused, POSITION, scalar(position)), LAST, scalar(last));
    if (isBoolean) return analyser.condition(expr, inner);
    const result = analyser.expression(expr, inner);
    const term = everyLeaf(result, ({ kind }) => kind === "scalar") ? termOf(result) : undefined;
    return term && (isNumber(term.type) ? compareTerms("eq", position, term) : truthOf(result));
  });
}

/** `fn:subsequence` with bounds that need not be whole, as the specification defines it. */
export function roundedSubsequence(value: Value, start: Term, length: Term | undefined): Value | undefined {
  const rounded = (term: Term): Term => operation("fn:round", [term], XS[term.type.primitive]);
  return keepPositions(value, ({ position }) => {
    const from = compareTerms("ge", position, rounded(start)) ?? FALSE;
    const end = length && calculate("add", rounded(start), rounded(length));
    return end ? and(from, compareTerms("lt", position, end) ?? FALSE) : from;
  });
}

/** `fn:reverse` of the items of a loop. */
export function reverse(value: Value): Value | undefined {
  if (!isStatic(value) || !someNode(value, ({ kind }) => kind === "table")) return undefined;
  const { relation, item } = iterate(value);
  if (!isReversible(relation)) return undefined;
  return each({ ...relation, order: flipped(relation.order) }, outOfDocumentOrder(item));
}

interface Focus {
  readonly relation: Relation;
  readonly item: Value;
  readonly position: Term;
  readonly last: Term;
}

/**
 * The items that pass a test of their positions. Bounds become a slice, which for `[last()]` and
 * `[position() gt last() - 3]` is cut from the end. For any other test the items are numbered.
 */
function keepPositions(value: Value, test: (focus: Focus) => Condition | undefined): Value | undefined {
  const { relation, item } = iterate(value);
  if (relation.from.length === 0) {
    const condition = test({ relation, item, position: integer(1), last: integer(1) });
    return condition && each(filtered(relation, condition), item);
  }
  const { relation: counted, position } = numbered(relation);
  const last = sizeOf(relation);
  const condition = test({ relation, item, position, last });
  const mentions = (root: Node, term: Term): boolean => someNode(root, (node) => sameNode(node, term));
  // Counting reads the items again.
  if (!condition || (isUnstable(relation) && mentions(condition, last))) return undefined;

  const backward = isReversible(relation) ? fromEnd(condition, position, last) : undefined;
  const span = spanOf(conjuncts(backward ?? condition), position, boundBy(counted.from));
  if (mentions(span.rest, position)) return each(filtered(counted, condition), item);
  return each(filtered((backward ? withinFromEnd : within)(relation, span), span.rest), item);
}

/** The same condition for positions that count from the end, if it only ever compares them with `last() - n`. */
function fromEnd(condition: Condition, position: Term, last: Term): Condition | undefined {
  const distance = (term: Term): Term | undefined => {
    if (sameNode(term, last)) return ZERO;
    if (term.kind !== "operation" || term.type.primitive !== "integer") return undefined;
    const [first, second] = term.operands;
    const inner = first && distance(first);
    if (!inner || !second || (term.operator !== "add" && term.operator !== "subtract")) return undefined;
    return calculate(term.operator === "add" ? "subtract" : "add", inner, second);
  };
  const parts = conjuncts(condition).map((part) => {
    if (!someNode(part, (node) => sameNode(node, position))) return part;
    const test = positionTest(part, position);
    const back = test && distance(test.bound);
    return (
      back &&
      compare(
        MIRRORED[test.operator],
        position,
        back === ZERO ? integer(1) : calculate("add", back, integer(1)),
      )
    );
  });
  return parts.every((part) => part !== undefined) ? and(...parts) : undefined;
}
