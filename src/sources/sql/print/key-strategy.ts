import { linkedSides } from "../../../plan/algebra/conditions.js";
import type { Condition, RangeId, Relation, SliceRange, Term } from "../../../plan/algebra/nodes.js";
import { freeRanges, refersTo } from "../../../plan/algebra/ranges.js";
import { unlabelled } from "../../../plan/algebra/terms.js";
import { someNode, type Node } from "../../../plan/algebra/walk.js";
import { variesByKey } from "./bound.js";
import type { Scope } from "./scope.js";
import { copiesSubqueries } from "./subqueries.js";

export function usesKeys(node: Node, scope: Scope): boolean {
  if (scope.parent) return refersTo(node, scope.parent.ids);
  return (
    scope.key !== undefined && someNode(node, (inner) => inner.kind === "bind" && variesByKey(inner, scope))
  );
}

/** The outer ranges that the node refers to, apart from those that come with a key. */
export function outerRanges(node: Node, { parent }: Scope): RangeId[] {
  return [...freeRanges(node)].filter((id) => !parent?.ids.has(id));
}

function equalities(conditions: readonly Condition[]): (readonly [Term, Term])[] {
  return conditions.flatMap((condition): (readonly [Term, Term])[] => {
    if (condition.kind === "and") return equalities(condition.operands);
    if (condition.kind !== "same") return linkedSides(condition);
    return [
      [condition.left, condition.right],
      [condition.right, condition.left],
    ];
  });
}

/** Whether indexes lead from a key to the rows of every range. */
function isReachedByIndexes({ from, where }: Relation, scope: Scope): boolean {
  const pairs = equalities(where);
  const reached = new Set<RangeId>();
  const reaches = ([labelled, other]: readonly [Term, Term]): boolean => {
    const term = unlabelled(labelled);
    const range = from.find(({ id }) => term.kind === "column" && id === term.range);
    if (term.kind !== "column" || range?.kind !== "table" || reached.has(range.id)) return false;
    const needed = outerRanges(other, scope);
    if (needed.length > 0 ? !needed.every((id) => reached.has(id)) : !usesKeys(other, scope)) return false;
    if (range.table.statement) return false;
    const isIndexed = scope.printer.tables.get(range.table)?.column(term.column).indexed === true;
    if (isIndexed) reached.add(range.id);
    return isIndexed;
  };
  while (pairs.some(reaches));
  return reached.size === from.length;
}

/**
 * Whether to run a slice once for each key, which stops at the limit. Without an index that would scan a
 * table each time, and it is better to join all keys at once and number each key's rows.
 */
export function runsPerKey({ relation }: SliceRange, scope: Scope): boolean {
  const { declines } = scope.printer.dialect;
  if (declines.includes("lateralJoins")) return false;
  // A copy of a subquery for each key is better joined once.
  if (copiesSubqueries(scope.printer.statement, scope.printer.dialect)) return false;
  if (declines.includes("windows") || scope.parent?.hasOneKey) return true;
  const onlyTables = relation.from.every(({ kind }) => kind === "table");
  const isJoin = equalities(relation.where).some(([term]) => usesKeys(term, scope));
  return (onlyTables && !isJoin) || isReachedByIndexes(relation, scope);
}
