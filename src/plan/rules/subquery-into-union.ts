import { XS } from "../../xsd/builtin-types.js";
import { exists, or } from "../algebra/conditions.js";
import type { Range, Relation, Term } from "../algebra/nodes.js";
import { substitute } from "../algebra/substitute.js";
import { coalesce, isExactNumber, operation } from "../algebra/terms.js";
import { someNode, type Node } from "../algebra/walk.js";
import { splitUnion } from "./split-union.js";

/**
 * Matches `exists`, a count or a sum over a union in a relation's conditions or order, and produces one subquery for
 * each branch, which a source can do: `count((A, B))` becomes `count(A) + count(B)`.
 */
export function subqueryIntoUnion(relation: Relation): Relation {
  if (!someNode(relation, ({ kind }) => kind === "union")) return relation;
  const rewritten = <N extends Node>(root: N): N =>
    someNode(root, ({ kind }) => kind === "once") || !someNode(root, ({ kind }) => kind === "union")
      ? root
      : substitute(root, byBranch);
  const inside = (range: Range): Range =>
    "relation" in range ? { ...range, relation: subqueryIntoUnion(range.relation) } : range;
  const { from, where, order } = relation;
  return { ...relation, from: from.map(inside), where: where.map(rewritten), order: order.map(rewritten) };
}

function byBranch(node: Node): Node {
  if (node.kind === "exists") {
    const branches = splitUnion(node.relation)?.branches;
    return branches ? or(...branches.map((branch) => byBranch(exists(branch)) as typeof node)) : node;
  }
  if (node.kind === "aggregate" && node.function === "count") return total(node, (part) => part) ?? node;
  const [sum, zero] = node.kind === "coalesce" ? node.operands : [];
  const isSum = sum?.kind === "aggregate" && sum.function === "sum" && isExactNumber(sum.type);
  return (
    (isSum && zero?.kind === "literal" && zero.value === "0" && total(sum, (part) => coalesce(part, zero))) ||
    node
  );
}

function total(aggregate: Term & { kind: "aggregate" }, orZero: (part: Term) => Term): Term | undefined {
  const split = aggregate.distinct ? undefined : splitUnion(aggregate.relation);
  const seen = split?.seenByEach(aggregate.argument ? [aggregate.argument] : []);
  if (!split || !seen || split.branches.some(({ from }) => from.length === 0)) return undefined;
  return split.branches
    .map(
      (relation, index) => byBranch(orZero({ ...aggregate, relation, argument: seen[index]?.[0] })) as Term,
    )
    .reduce((sum, part) => operation("add", [sum, part], XS[aggregate.type.primitive]));
}
