import { linkedSides } from "../algebra/conditions.js";
import type { Condition, Range, RangeId } from "../algebra/nodes.js";
import { boundBy, refersTo } from "../algebra/ranges.js";
import { hasAtMostOneTuple, UNIT } from "../algebra/relations.js";

/** A guess, without statistics, at how far conditions narrow a range. Higher is narrower. */
export const SELECTIVITY = { none: 0, some: 1, equality: 2, key: 3 } as const;

/** The range's `SELECTIVITY` under those conditions that need none of the `unavailable` ranges. */
export function selectivityOf(
  range: Range,
  where: readonly Condition[],
  unavailable: ReadonlySet<RangeId>,
): number {
  const own = boundBy([range]);
  const others = new Set([...unavailable].filter((id) => !own.has(id)));
  const usable = where.filter((condition) => refersTo(condition, own) && !refersTo(condition, others));
  if (hasAtMostOneTuple({ ...UNIT, from: [range], where: usable })) return SELECTIVITY.key;
  if (usable.some((condition) => condition.kind === "in" || linkedSides(condition).length > 0)) {
    return SELECTIVITY.equality;
  }
  return usable.length > 0 ? SELECTIVITY.some : SELECTIVITY.none;
}
