import { minus, plus, sizeOf, ZERO } from "../algebra/counts.js";
import type { Relation, Term } from "../algebra/nodes.js";
import { flipped, isReversible } from "../algebra/positions.js";
import { ascending, hasAtMostOneTuple, over, positionIn, sliced, unordered } from "../algebra/relations.js";
import { isUnstable, someNode } from "../algebra/walk.js";
import type { Window, Windowed } from "./peel-slice.js";
import { splitUnion, type SplitUnion } from "./split-union.js";

/** Each branch's offset is worked out from the sizes of all before it. */
const MAX_COUNTED_BRANCHES = 8;

/**
 * Matches a union that is cut to a window, and produces the union with each branch sorted and cut too. Memory then
 * merges a few rows from each.
 *
 *     (A, B) order by DUE limit 2
 *     (A order by DUE limit 2, B order by DUE limit 2) order by DUE limit 2
 */
export function limitIntoUnion(whole: Windowed): Windowed {
  const { relation, window } = whole;
  const split = window && splitUnion(relation);
  if (!split) return whole;
  const { union, leading, trailing, backward } = split;
  const keys = split.seenByEach([...leading, ...trailing]);
  // Such a key is computed in memory for every tuple, and fails if two branches give it types that do not compare.
  const isUntyped = leading.some((key) =>
    someNode(key, (node) => node.kind === "atomized" && node.mode === "sortKey"),
  );
  if (!keys || isUntyped || (backward && !split.branches.every(isReversible))) return whole;

  const offsets = offsetsOf(split, window);
  const limit = window.limit && (offsets ? window.limit : plus(window.offset, window.limit));
  if (!limit && !offsets) return whole;
  const branches = split.branches.map((branch, index): Relation => {
    const [first, last] = [
      keys[index]?.slice(0, leading.length) ?? [],
      keys[index]?.slice(leading.length) ?? [],
    ];
    const order = [...first, ...(backward ? flipped(branch.order) : branch.order), ...last];
    const offset = offsets?.[index];
    const cut = sliced({ ...branch, order }, offset, hasAtMostOneTuple(branch) ? undefined : limit);
    return backward ? { ...cut, order: flipped(order) } : cut;
  });
  const position = { ...ascending(positionIn(union.id)), descending: backward };
  return {
    relation: over({ ...union, branches }, [...leading, position]),
    window: offsets ? window.limit && { offset: undefined, limit: window.limit } : window,
  };
}

/** Where one branch follows another, each skips what those before it have left of the offset. */
function offsetsOf(
  { union, branches, leading, backward }: SplitUnion,
  { offset }: Window,
): Term[] | undefined {
  if (!offset || leading.length > 0 || backward || isUnstable(union)) return undefined;
  if (branches.length > MAX_COUNTED_BRANCHES) return undefined;
  let passed = ZERO;
  return branches.map((branch) => {
    const own = minus(offset, passed);
    passed = plus(passed, sizeOf(sliced(unordered(branch), undefined, offset)));
    return own;
  });
}
