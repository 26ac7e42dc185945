import { sameNode } from "../algebra/fingerprint.js";
import type { Relation, SliceRange } from "../algebra/nodes.js";

export type Window = Pick<SliceRange, "offset" | "limit">;

/**
 * Matches a relation that is one slice and nothing more, and gives the slice's own relation with its offset
 * and limit. They can then close a statement rather than make a subquery.
 */
export function peelSlice(relation: Relation): { relation: Relation; window: Window | undefined } {
  const [range, ...others] = relation.from;
  if (range?.kind !== "slice" || others.length > 0 || relation.where.length > 0)
    return { relation, window: undefined };
  const own = range.relation.order;
  const keepsOrder = relation.order.every((key, index) => own[index] && sameNode(key, own[index]));
  return keepsOrder ? { relation: range.relation, window: range } : { relation, window: undefined };
}
