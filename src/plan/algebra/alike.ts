import { sameNode } from "./fingerprint.js";
import type { Condition, RangeId, Relation } from "./nodes.js";
import { renameRanges, visibleRanges } from "./ranges.js";
import type { Node } from "./walk.js";

/**
 * Recognises a node whose relation has some of the tuples of `base`, under other range ids. Gives the node with the
 * ids of `base`, and the conditions that it adds.
 */
export function asPartOf<N extends Node & { readonly relation: Relation }>(
  node: N,
  base: Relation,
): { renamed: N; further: Condition[] } | undefined {
  const [theirs, ours] = [node.relation.from.flatMap(visibleRanges), base.from.flatMap(visibleRanges)];
  if (theirs.length !== ours.length) return undefined;
  const names = new Map<RangeId, RangeId>(theirs.map(({ id }, index) => [id, ours[index]?.id ?? id]));
  const renamed = renameRanges(node, names);
  const { from, where } = renamed.relation;
  const isAmong = (one: Condition, all: readonly Condition[]): boolean =>
    all.some((other) => sameNode(one, other));
  const isPart =
    from.every((range, index) => sameNode(range, base.from[index] ?? base)) &&
    base.where.every((condition) => isAmong(condition, where));
  return isPart
    ? { renamed, further: where.filter((condition) => !isAmong(condition, base.where)) }
    : undefined;
}
