import { and } from "../algebra/conditions.js";
import { sameNode } from "../algebra/fingerprint.js";
import type { Relation, SliceRange } from "../algebra/nodes.js";
import { boundBy, refersTo } from "../algebra/ranges.js";
import { filtered, join, UNIT } from "../algebra/relations.js";

/** The offset and limit that a level ends with. */
export type Window = Pick<SliceRange, "offset" | "limit">;

export interface Windowed {
  readonly relation: Relation;
  readonly window: Window | undefined;
}

/**
 * Matches a relation that is one slice, neither filtered by its tuples nor sorted again, and produces the slice's own
 * relation, with its offset and limit apart. So `SELECT … FROM (SELECT … LIMIT 5)` becomes `SELECT … LIMIT 5`.
 */
export function peelSlice(relation: Relation): Windowed {
  const whole = { relation, window: undefined };
  const [range, ...others] = relation.from;
  if (range?.kind !== "slice" || others.length > 0) return whole;
  const where = and(...relation.where);
  const own = range.relation.order;
  const keepsOrder = relation.order.every((key, index) => own[index] && sameNode(key, own[index]));
  return keepsOrder && !refersTo(where, boundBy([range]))
    ? { relation: join(filtered(UNIT, where), range.relation), window: range }
    : whole;
}
