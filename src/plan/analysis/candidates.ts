import { sourceOf, type Candidates } from "../../xquery/evaluate/candidates.js";
import type { Expr } from "../../xquery/syntax/ast.js";
import { and, exists, isTrue, or, TRUE } from "../algebra/conditions.js";
import type { Condition, Piece, Value } from "../algebra/nodes.js";
import { boundBy, refersTo } from "../algebra/ranges.js";
import { filtered, join, UNIT } from "../algebra/relations.js";
import { each, isStatic, iterate, someItem } from "../algebra/values.js";
import { isUnstable } from "../algebra/walk.js";
import { weaken, type Tester } from "../rules/weaken.js";
import type { Analyser } from "./analyser.js";
import { usesPosition } from "./by-position.js";
import { needsIdentity } from "./identity.js";
import { isBoolean } from "./paths.js";
import { pieceFor } from "./pieces.js";
import { inside, withVariable, type Scope } from "./scope.js";

const ANYTHING: Tester = { can: () => true, with: () => ANYTHING };

/**
 * The items of a loop's source that can pass its conditions, for a loop that the evaluator runs. That tests them all
 * again, so whatever analysis cannot read is simply left out. Undefined if nothing is left.
 */
export function analyseCandidates(analyser: Analyser, expr: Candidates, outer: Scope): Value | undefined {
  const isOpaque = (part: Expr): boolean =>
    needsIdentity(analyser.library, outer.module, part) || usesPosition(part);
  // An `occasion` says that a value cannot be made again, so no condition on it is kept.
  const unknown = (scope: Scope): Value => ({
    ...(pieceFor(analyser, NOTHING, scope) as Piece),
    occasion: [],
  });
  const valueOf = (part: Expr, scope: Scope): Value =>
    isOpaque(part) ? unknown(scope) : analyser.expression(part, scope);
  const conditionOf = (part: Expr, scope: Scope): Condition => {
    if (!isOpaque(part)) return analyser.condition(part, scope);
    if (part.kind === "quantified" && part.quantifier === "some")
      return someItem(valueOf(part.value, scope), (item) =>
        conditionOf(part.condition, withVariable(scope, part.name, item)),
      );
    if (part.kind !== "logical") return TRUE;
    const sides = [conditionOf(part.left, scope), conditionOf(part.right, scope)];
    return part.operator === "and" ? and(...sides) : or(...sides);
  };

  const source = valueOf(sourceOf(expr), outer);
  if (!isStatic(source) || isUnstable(source)) return undefined;
  const { relation, item } = iterate(source);
  let scope = inside(outer, relation);
  let rest = UNIT;
  if (expr.kind === "filter") {
    const end = expr.predicates.findIndex((predicate) => !isBoolean(predicate) || usesPosition(predicate));
    for (const predicate of expr.predicates.slice(0, end < 0 ? undefined : end))
      rest = filtered(rest, conditionOf(predicate, { ...scope, focus: item }));
  } else {
    for (const [index, clause] of expr.clauses.entries()) {
      if (clause.kind === "where") rest = filtered(rest, conditionOf(clause.condition, scope));
      else if (clause.kind === "let") scope = withVariable(scope, clause.name, valueOf(clause.value, scope));
      else if (clause.kind === "for") {
        const loop = index === 0 ? { relation: UNIT, item } : iterate(valueOf(clause.value, scope));
        rest = join(rest, loop.relation);
        scope = withVariable(inside(scope, loop.relation), clause.name, loop.item);
        if (clause.position) scope = withVariable(scope, clause.position, unknown(scope));
      }
    }
  }
  const condition = weaken(exists(rest), boundBy(relation.from), ANYTHING);
  return isTrue(condition) ? undefined : each(filtered(relation, hoisted(condition)), item);
}

/** Takes out of an `exists` the conditions that do not read its ranges, so that each can be pushed alone. */
function hoisted(condition: Condition): Condition {
  if (condition.kind !== "exists") return condition;
  const { relation } = condition;
  const inner = relation.where.filter((part) => refersTo(part, boundBy(relation.from)));
  return and(
    ...relation.where.filter((part) => !inner.includes(part)),
    exists({ ...relation, where: inner }),
  );
}

const NOTHING: Expr = { kind: "sequence", items: [], start: 0, end: 0 };
