import { and, equalSides, isIn } from "../algebra/conditions.js";
import type { Condition, Relation } from "../algebra/nodes.js";
import { boundBy, freeRanges, refersOnlyTo, refersTo } from "../algebra/ranges.js";
import { forEachNode } from "../algebra/walk.js";
import { SELECTIVITY, selectivityOf } from "./selectivity.js";

/**
 * Matches `exists` over a relation that only equalities tie to the outside, and gives "the outer key is among
 * the inner keys", which needs no one source to see both. With several equalities that is only a narrowing:
 * each column is checked alone.
 */
export function semiJoin(relation: Relation): { condition: Condition; exact: boolean } | undefined {
  const own = boundBy(relation.from);
  const links = relation.where.filter((condition) => !refersOnlyTo(condition, own));
  const inner = { ...relation, where: relation.where.filter((condition) => !links.includes(condition)) };
  if (links.length === 0 || freeRanges(inner).size > 0) return undefined;

  const tests: Condition[] = [];
  for (const link of links) {
    const sides = equalSides(link).find(([term, outer]) => refersOnlyTo(term, own) && !refersTo(outer, own));
    if (!sides) return undefined;
    const [term, outer] = sides;
    tests.push(isIn(outer, { kind: "collected", type: term.type, relation: inner, term }));
  }
  return { condition: and(...tests), exact: links.length === 1 };
}

/**
 * Whether a condition that reaches into another source should start there. The other way reads the outer rows
 * first and asks about each; that wins when they are the narrower side, unless it keeps a limit from the source.
 */
export function prefersSemiJoin(outer: Relation, condition: Condition, limited: boolean): boolean {
  const others = outer.where.filter((other) => other !== condition && other.kind !== "exists");
  const outerSelectivity = narrowest({ ...outer, where: others });
  if (outerSelectivity === SELECTIVITY.key) return false;
  if (limited || outerSelectivity < SELECTIVITY.equality) return true;

  let innerSelectivity: number = SELECTIVITY.none;
  forEachNode(condition, (node) => {
    if (node.kind !== "relation") return;
    const own = boundBy(node.from);
    const where = node.where.filter((part) => refersOnlyTo(part, own));
    innerSelectivity = Math.max(innerSelectivity, narrowest({ ...node, where }));
  });
  return innerSelectivity >= outerSelectivity;
}

function narrowest({ from, where }: Relation): number {
  const all = boundBy(from);
  return Math.max(SELECTIVITY.none, ...from.map((range) => selectivityOf(range, where, all)));
}
