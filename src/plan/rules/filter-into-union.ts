import { mayFail } from "../algebra/failure.js";
import type { Condition, Relation, UnionRange } from "../algebra/nodes.js";
import { boundBy, refersTo } from "../algebra/ranges.js";
import { filtered } from "../algebra/relations.js";
import { substitute } from "../algebra/substitute.js";
import { integer, missingTerm } from "../algebra/terms.js";
import { someNode, type Node } from "../algebra/walk.js";

/**
 * Matches a condition on the tuples of a union, and produces the union with that condition in each branch, where a
 * source can apply it: `(A(), B())[ID eq 1]` becomes `(A()[ID eq 1], B()[ID eq 1])`.
 *
 * A union of one branch numbers or counts its tuples, so it must see them all and is left alone.
 */
export function filterIntoUnion(relation: Relation): Relation {
  let { where } = relation;
  const from = relation.from.map((range, index) => {
    if (range.kind !== "union" || range.branches.length === 1) return range;
    const [own, later] = [boundBy([range]), boundBy(relation.from.slice(index + 1))];
    const moved: Condition[] = [];
    // What stays behind may be the guard of a condition that can fail. So may a later range, by being empty.
    let isGuarded = later.size > 0;
    for (const condition of where) {
      const isMovable =
        refersTo(condition, own) &&
        !refersTo(condition, later) &&
        !(isGuarded && mayFail(condition)) &&
        !someNode(condition, (node) => mustStay(node, range)) &&
        range.branches.every((_, branch) => inBranch(range, branch, condition));
      if (isMovable) moved.push(condition);
      else isGuarded ||= refersTo(condition, own);
    }
    where = where.filter((condition) => !moved.includes(condition));
    const branches = range.branches.map((inner, branch) =>
      moved.reduce(
        (result, condition) => filtered(result, inBranch(range, branch, condition) ?? condition),
        inner,
      ),
    );
    return { ...range, branches };
  });
  return where.length === relation.where.length ? relation : { ...relation, from, where };
}

/**
 * A branch cannot know positions in the whole union. And a sealed value, rewritten for one branch, would stop
 * matching its other copies.
 */
export function mustStay(node: Node, range: UnionRange): boolean {
  return node.kind === "once" || (node.kind === "position" && node.range === range.id);
}

/** The node as one branch sees it, unless it still looks at another's ranges. */
export function inBranch<N extends Node>(range: UnionRange, branch: number, root: N): N | undefined {
  const others = boundBy(range.branches.flatMap(({ from }, index) => (index === branch ? [] : from)));
  const own = boundBy(range.branches[branch]?.from ?? []);
  const known = substitute(root, (node) => {
    if (node.kind === "column" && others.has(node.range) && !own.has(node.range))
      return missingTerm(node.type);
    return node.kind === "branch" && node.range === range.id ? integer(branch) : node;
  });
  return refersTo(known, others) ? undefined : known;
}
