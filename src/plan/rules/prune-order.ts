import { sameNode } from "../algebra/fingerprint.js";
import type { OrderKey, Relation } from "../algebra/nodes.js";
import { boundBy, refersTo } from "../algebra/ranges.js";
import { hasAtMostOneTuple, undeterminedRanges, unordered } from "../algebra/relations.js";
import { unlabelled } from "../algebra/terms.js";

/**
 * Matches order keys that can decide nothing, and produces the relation without them: constants, repeats, and all
 * that follow keys which already tell every tuple apart. `order by ID, NAME` becomes `order by ID`, which is more
 * likely to match an index.
 */
export function pruneOrder(relation: Relation): Relation {
  if (hasAtMostOneTuple(relation)) return unordered(relation);
  const own = boundBy(relation.from);
  // Ranges may be read by separate statements, so each must be told apart without the help of a join.
  const where = relation.where.filter(
    (part) => relation.from.filter((range) => refersTo(part, boundBy([range]))).length <= 1,
  );
  const order: OrderKey[] = [];
  for (const key of relation.order) {
    const terms = order.map(({ term }) => unlabelled(term));
    if (undeterminedRanges({ ...relation, where }, terms).length === 0) break;
    if (refersTo(key, own) && !terms.some((term) => sameNode(term, unlabelled(key.term)))) order.push(key);
  }
  return order.length === relation.order.length ? relation : { ...relation, order };
}
