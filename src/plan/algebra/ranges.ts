import type { Range, RangeId, Relation } from "./nodes.js";
import { childrenOf, forEachNode, isRange, rewrite, type Node } from "./walk.js";

let lastRangeId = 0;

export function newRangeId(): RangeId {
  return ++lastRangeId;
}

/** The range, and those inside a slice or union, whose columns can still be read from outside it. */
export function visibleRanges(range: Range): Range[] {
  if (range.kind === "slice") return [range, ...range.relation.from.flatMap(visibleRanges)];
  if (range.kind === "union")
    return [range, ...range.branches.flatMap(({ from }) => from.flatMap(visibleRanges))];
  return [range];
}

/** The ids that terms can refer to, given these ranges in a FROM. */
export function boundBy(ranges: readonly Range[]): Set<RangeId> {
  return new Set(ranges.flatMap(visibleRanges).map(({ id }) => id));
}

/** The relations whose ranges are in scope for the node's children. */
function scopesOf(node: Node): readonly Relation[] {
  if (node.kind === "relation") return [node];
  return "relation" in node ? [node.relation] : [];
}

const freeByNode = new WeakMap<Node, ReadonlySet<RangeId>>();

/** The outer ranges that the node refers to, like an expression's free variables: `$c` in `ORDER()[CID eq $c/ID]`. */
export function freeRanges(node: Node): ReadonlySet<RangeId> {
  const known = freeByNode.get(node);
  if (known) return known;
  const free = new Set<RangeId>();
  // A group aggregate's argument refers only to ranges inside the groups.
  if ("range" in node) free.add(node.range);
  else {
    for (const child of childrenOf(node)) for (const id of freeRanges(child)) free.add(id);
    for (const scope of scopesOf(node)) for (const id of boundBy(scope.from)) free.delete(id);
    if (isRange(node)) free.delete(node.id);
  }
  freeByNode.set(node, free);
  return free;
}

export function refersTo(node: Node, ranges: ReadonlySet<RangeId>): boolean {
  for (const id of freeRanges(node)) if (ranges.has(id)) return true;
  return false;
}

export function refersOnlyTo(node: Node, ranges: ReadonlySet<RangeId>): boolean {
  for (const id of freeRanges(node)) if (!ranges.has(id)) return false;
  return true;
}

export function renameRanges<N extends Node>(root: N, names: ReadonlyMap<RangeId, RangeId>): N {
  if (names.size === 0) return root;
  const rename = (id: RangeId): RangeId => names.get(id) ?? id;
  return rewrite(root, (node) => {
    if (isRange(node)) return names.has(node.id) ? { ...node, id: rename(node.id) } : node;
    if ("range" in node) return names.has(node.range) ? { ...node, range: rename(node.range) } : node;
    if (node.kind === "element" && node.identity?.some((id) => names.has(id))) {
      return { ...node, identity: node.identity.map(rename) };
    }
    return node;
  });
}

/** A copy whose relation has ranges of its own, so that one variable can be joined with itself. */
export function withFreshRanges<N extends Node & { readonly relation: Relation }>(node: N): N {
  const names = new Map<RangeId, RangeId>();
  forEachNode(node.relation, (inner) => {
    if (isRange(inner)) names.set(inner.id, newRangeId());
  });
  return renameRanges(node, names);
}
