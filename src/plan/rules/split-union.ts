import { and } from "../algebra/conditions.js";
import { mayFail } from "../algebra/failure.js";
import type { OrderKey, Range, Relation, UnionRange } from "../algebra/nodes.js";
import { boundBy, refersTo } from "../algebra/ranges.js";
import { filtered, UNIT } from "../algebra/relations.js";
import { isUnstable, someNode, type Node } from "../algebra/walk.js";
import { filterIntoUnion, inBranch, mustStay } from "./filter-into-union.js";

/** Each branch gets a copy of what is joined to the union, and so a statement that reads it again. */
const MAX_COPIES = 8;

/** A relation around a union, as one relation for each of the union's branches. */
export interface SplitUnion {
  readonly union: UnionRange;
  /** They have the whole relation's tuples between them. Each is in its branch's own order. */
  readonly branches: readonly Relation[];
  /** The whole relation's order keys before the union's position, and after it. */
  readonly leading: readonly OrderKey[];
  readonly trailing: readonly OrderKey[];
  /** Whether the whole relation has the union's tuples last to first. */
  readonly backward: boolean;
  /** The nodes as each branch sees them, if all branches can. */
  seenByEach<N extends Node>(nodes: readonly N[]): N[][] | undefined;
}

/**
 * Takes apart a relation that has one union, for the rules that do their work branch by branch. The tables that are
 * joined to the union go into every branch under the same ids, so terms outside can still read them.
 *
 *     for $x in (A(), B()), $c in C() where $c/ID eq $x/CID
 *     (A join C), (B join C)
 */
export function splitUnion(whole: Relation): SplitUnion | undefined {
  if (!whole.from.some(isConcatenation)) return undefined;
  const { from, where, order } = filterIntoUnion(whole);
  const union = from.find(isConcatenation);
  if (!union) return undefined;
  const at = from.indexOf(union);
  const [before, after] = [from.slice(0, at), from.slice(at + 1)];
  const isKeyedTable = (range: Range): boolean =>
    range.kind === "table" && range.table.key.length > 0 && !range.arguments?.length && !isUnstable(range);
  if (from.length > 1) {
    // A list of values before a table is better sent as one batch of keys.
    const isList = at === 0 && union.branches.every((branch) => branch.from.length === 0);
    if (isList || union.branches.length > MAX_COPIES || ![...before, ...after].every(isKeyedTable))
      return undefined;
  }
  // Which of them guards which is no longer known.
  if (mayFail(union) && where.some(mayFail)) return undefined;

  const seenByEach = <N extends Node>(nodes: readonly N[]): N[][] | undefined => {
    if (nodes.some((node) => isUnstable(node) || someNode(node, (inner) => mustStay(inner, union))))
      return undefined;
    const seen = union.branches.map((_, index) =>
      nodes.flatMap((node) => inBranch(union, index, node) ?? []),
    );
    return seen.every(({ length }) => length === nodes.length) ? seen : undefined;
  };
  const onward = boundBy([union, ...after]);
  const guards = where.filter((condition) => !refersTo(condition, onward) && !mayFail(condition));
  const conditions = seenByEach(where.filter((condition) => !guards.includes(condition)));
  if (!conditions) return undefined;

  const found = order.findIndex(({ term }) => term.kind === "position" && term.range === union.id);
  const place = found < 0 ? order.length : found;
  const branches = union.branches.map((branch, index) =>
    filtered(
      { ...UNIT, from: [...before, ...branch.from, ...after], order: order.length > 0 ? branch.order : [] },
      and(...guards, ...branch.where, ...(conditions[index] ?? [])),
    ),
  );
  return {
    union,
    branches,
    leading: order.slice(0, place),
    trailing: order.slice(place + 1),
    backward: order[place]?.descending ?? false,
    seenByEach,
  };
}

function isConcatenation(range: Range): range is UnionRange {
  return range.kind === "union" && range.branches.length > 1 && !range.skipped;
}
