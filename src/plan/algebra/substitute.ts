import { and, compare, exists, missing, not, or } from "./conditions.js";
import { caseOf, conjuncts } from "./terms.js";
import { each, ifValue } from "./values.js";
import { rewrite, type Node } from "./walk.js";

/** Replaces nodes, and simplifies the result: with 1 for `$n`, `$n eq 1 and A` becomes `A`. */
export function substitute<N extends Node>(root: N, replace: (node: Node) => Node): N {
  return rewrite(root, (node) => simplify(replace(node)));
}

function simplify(node: Node): Node {
  switch (node.kind) {
    case "and":
      return and(...node.operands);
    case "or":
      return or(...node.operands);
    case "not":
      return not(node.operand);
    case "compare":
      return compare(node.operator, node.left, node.right);
    case "missing":
      return missing(node.term);
    case "exists":
      return exists(node.relation);
    case "case":
      return caseOf(node.condition, node.then, node.otherwise);
    case "if":
      return ifValue(node.condition, node.then, node.otherwise);
    case "each":
      return each(node.relation, node.body);
    case "relation":
      return { ...node, where: conjuncts(and(...node.where)) };
    default:
      return node;
  }
}
