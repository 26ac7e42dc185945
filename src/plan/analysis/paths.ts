import { sameName } from "../../xml/qname.js";
import type { Expr, Filter, Path, Step } from "../../xquery/syntax/ast.js";
import { compare, TRUE } from "../algebra/conditions.js";
import type { Relation, Term, Value } from "../algebra/nodes.js";
import { boundBy, refersTo } from "../algebra/ranges.js";
import { filtered } from "../algebra/relations.js";
import { integer, isNumber } from "../algebra/terms.js";
import {
  each,
  EMPTY,
  everyLeaf,
  ifValue,
  isNodeValue,
  isStatic,
  iterate,
  mapLeaves,
  occurrenceOf,
  sequence,
  someItem,
  when,
} from "../algebra/values.js";
import { isUnstable } from "../algebra/walk.js";
import { mayGuess } from "../guesses.js";
import type { Analyser } from "./analyser.js";
import { hasText, termOf, textOf } from "./atomize.js";
import { isCall, positionalPredicate, usesPosition } from "./by-position.js";
import { areDistinctNodes, asElement, prunedFor, stepInto, type NameStep } from "./children.js";
import { stepFromDistinctRows } from "./distinct-rows.js";
import { ownFacts } from "./identity.js";
import { truthOf } from "./logic.js";
import { pieceFor } from "./pieces.js";
import { inside, type Scope } from "./scope.js";
import { subsequence } from "./subsequence.js";

/**
 * Reads `left/right` as a loop over `left`. Where its nodes could need sorting or removal of duplicates, it is a
 * piece.
 */
export function analysePath(analyser: Analyser, expr: Path, scope: Scope): Value {
  const left = analyser.expression(expr.left, scope);
  const atRunTime = (): Value => pieceFor(analyser, expr, scope, new Map([[expr.left, left]]));
  const isSingle = occurrenceOf(left).max <= 1;
  if (!everyLeaf(left, isNodeValue) || usesPosition(expr.right)) return atRunTime();

  const { right } = expr;
  const mayRepeat = !isSingle && !areDistinctNodes(left);
  if (right.kind === "step" && right.predicates.length === 0) {
    const step = (focus: Value): Value => analyser.expression(right, { ...scope, focus });
    return mayRepeat ? (stepFromDistinctRows(left, step) ?? atRunTime()) : mapLeaves(left, step);
  }
  const { relation, item } = iterate(left);
  const result = analyser.expression(right, { ...inside(scope, relation), focus: item });
  const all = each(relation, result);
  // Nodes from anything but a step may repeat, or be out of document order.
  const isSettled =
    everyLeaf(result, ({ kind }) => kind === "scalar") ||
    (!mayRepeat && (right.kind === "step" || occurrenceOf(all).max <= 1 || areDistinctNodes(all)));
  return isSettled ? all : atRunTime();
}

export function analyseStep(analyser: Analyser, expr: Step, scope: Scope): Value {
  const { focus } = scope;
  if (!focus || !everyLeaf(focus, isNodeValue)) return pieceFor(analyser, expr, scope);
  const bare = { ...expr, predicates: [] };
  const name = nameStepOf(expr);
  const take = (parent: Value): Value => {
    if (expr.axis === "child" && expr.test.kind === "text")
      return textChildren(parent) ?? pieceFor(analyser, bare, { ...scope, focus: parent });
    if (
      expr.axis === "self" &&
      expr.test.kind === "name" &&
      (parent.kind === "element" || parent.kind === "row")
    )
      return sameName(asElement(parent).name, expr.test.name) ? parent : EMPTY;
    // A row has no other children than elements.
    const isAll = expr.axis === "child" && expr.test.kind === "node" && parent.kind === "row";
    const step = isAll ? ALL_ELEMENTS : name;
    const known = step && stepInto(parent, step);
    return (
      known ??
      pieceFor(analyser, bare, {
        ...scope,
        focus: name && parent.kind === "element" ? prunedFor(parent, name) : parent,
      })
    );
  };
  return withPredicates(analyser, mapLeaves(focus, take), expr, scope);
}

const ALL_ELEMENTS: NameStep = { kind: "element", name: undefined };

function nameStepOf({ axis, test }: Step): NameStep | undefined {
  if (axis !== "child" && axis !== "attribute") return undefined;
  const kind = axis === "child" ? "element" : "attribute";
  if (test.kind === "name") return { kind, name: test.name };
  if (test.kind === "element" && axis === "child" && !test.typeName) return { kind, name: test.name };
  return test.kind === "wildcard" && test.uri === undefined && test.local === undefined
    ? { kind, name: undefined }
    : undefined;
}

function textChildren(parent: Value): Value | undefined {
  if (parent.kind !== "element") return EMPTY;
  const isSimple = everyLeaf(
    sequence(parent.content),
    ({ kind }) => kind === "scalar" || kind === "attribute" || kind === "textNode",
  );
  const term = isSimple ? textOf(parent) : undefined;
  return term && when(hasText(term), { kind: "textNode", term });
}

export function analyseFilter(analyser: Analyser, expr: Filter, scope: Scope): Value {
  return withPredicates(analyser, analyser.expression(expr.base, scope), expr, scope);
}

function withPredicates(analyser: Analyser, start: Value, expr: Filter | Step, scope: Scope): Value {
  let value = start;
  for (const [index, predicate] of expr.predicates.entries()) {
    const kept = isStatic(value) ? applyPredicate(analyser, value, predicate, scope) : undefined;
    if (!kept) {
      const base: Expr = { kind: "sequence", items: [], start: expr.start, end: expr.end };
      const rest: Expr = {
        kind: "filter",
        base,
        predicates: expr.predicates.slice(index),
        start: expr.start,
        end: expr.end,
      };
      return pieceFor(analyser, rest, scope, new Map([[base, value]]));
    }
    value = kept;
  }
  return value;
}

const BOOLEAN_KINDS = new Set<Expr["kind"]>([
  "logical",
  "quantified",
  "valueComparison",
  "generalComparison",
  "instanceOf",
  "castable",
]);

export function isBoolean(expr: Expr): boolean {
  return BOOLEAN_KINDS.has(expr.kind) || isCall(expr, "not");
}

/** `[A eq 1]` becomes a condition, and `[3]` or `[position() le 3]` a slice. Undefined leaves it to the evaluator. */
function applyPredicate(analyser: Analyser, value: Value, predicate: Expr, scope: Scope): Value | undefined {
  const isChild = (leaf: Value, loops: readonly Relation[]): boolean =>
    leaf.kind === "element" && leaf.extracted && loops.length === 0;
  const isStable = (): boolean =>
    !analyser.occasionOf(ownFacts(analyser.library, scope.module, predicate), scope);
  // In `$c/*[local-name() ne "SSN"]` each child is decided alone, and stays in sight of later paths.
  if (isBoolean(predicate) && !usesPosition(predicate) && everyLeaf(value, isChild) && isStable())
    return mapLeaves(value, (focus) => when(analyser.condition(predicate, { ...scope, focus }), focus));

  // `($value, $default)[1]` is a choice, and needs no loop.
  const isFirst = predicate.kind === "literal" && predicate.type === "integer" && predicate.value === "1";
  if (
    isFirst &&
    value.kind === "sequence" &&
    value.items.every((item) => occurrenceOf(item).max <= 1) &&
    !isUnstable(value)
  )
    return value.items.reduceRight(
      (rest, item) =>
        ifValue(
          someItem(item, () => TRUE),
          item,
          rest,
        ),
      EMPTY,
    );

  const { relation, item } = iterate(value);
  const inner = { ...inside(scope, relation), focus: item };
  const countOf = (result: Value): Term | undefined => {
    const term = termOf(result);
    const isCount = term?.type.primitive === "integer" && everyLeaf(result, ({ kind }) => kind === "scalar");
    return isCount && relation.from.length > 0 && !refersTo(term, boundBy(relation.from)) ? term : undefined;
  };

  if (usesPosition(predicate))
    return positionalPredicate(analyser, value, predicate, isBoolean(predicate), scope);
  if (isBoolean(predicate)) return each(filtered(relation, analyser.condition(predicate, inner)), item);

  const result = analyser.expression(predicate, inner);
  const position = countOf(result);
  if (position) return when(compare("ge", position, integer(1)), subsequence(value, position, integer(1)));
  const mayBeNumber = !everyLeaf(
    result,
    (leaf) => isNodeValue(leaf) || (leaf.kind === "scalar" && !isNumber(leaf.term.type)),
  );
  if (!mayBeNumber) return each(filtered(relation, truthOf(result)), item);
  if (termOf(result)) return positionalPredicate(analyser, value, predicate, false, scope);
  // A predicate that is computed from each item is hardly ever a position.
  const isGuessed = mayGuess(analyser.options, predicate) && refersTo(result, boundBy(relation.from));
  return isGuessed
    ? each(filtered(relation, { kind: "truth", value: result, guess: predicate }), item)
    : undefined;
}
