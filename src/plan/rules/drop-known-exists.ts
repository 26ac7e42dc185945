import { asPartOf } from "../algebra/alike.js";
import type { Relation } from "../algebra/nodes.js";
import { boundBy, refersTo } from "../algebra/ranges.js";
import { isUnstable } from "../algebra/walk.js";

/**
 * Matches an `exists` that each of the relation's own tuples proves, and produces the relation without it. An outer
 * join has one: `if (empty($orders)) then … else for $o in $orders …`.
 */
export function dropKnownExists(relation: Relation): Relation {
  const own = boundBy(relation.from);
  const where = relation.where.filter(
    (condition) =>
      condition.kind !== "exists" ||
      refersTo(condition, own) ||
      isUnstable(condition) ||
      !asPartOf({ ...condition, relation }, condition.relation),
  );
  return where.length === relation.where.length ? relation : { ...relation, where };
}
