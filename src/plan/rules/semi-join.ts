import { and, equalSides, isIn } from "../algebra/conditions.js";
import type { Condition, Relation } from "../algebra/nodes.js";
import { boundBy, freeRanges, refersOnlyTo, refersTo } from "../algebra/ranges.js";
import { forEachNode } from "../algebra/walk.js";
import { SELECTIVITY, selectivityOf } from "./selectivity.js";

/**
 * Matches `exists` over a relation that only equalities tie to the outside, and produces an `in` test against that
 * relation's keys. The keys are read first, so the two sides can be in different sources.
 *
 *     exists(ORDER()[CID eq $c/ID and TOTAL gt 1000])
 *     $c/ID = distinct-values(ORDER()[TOTAL gt 1000]/CID)
 *
 * With several equalities each column is tested alone. The result is then not `exact`, and only narrows the rows.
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
 * Whether a condition on another source should be a semi-join, which reads that source first. The alternative reads
 * the outer rows first and asks about each. That wins when they are fewer, unless it keeps a limit out of their
 * statement.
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
