import { and, compare, exists, isIn, missing, not, or, textTest } from "./conditions.js";
import { caseOf, cast, coalesce, conjuncts, operation } from "./terms.js";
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
    case "in":
      return isIn(node.term, node.list);
    case "text":
      return textTest(node.operator, node.term, node.pattern);
    case "operation":
      return operation(node.operator, node.operands, node.type);
    case "coalesce":
      return cast(node.operands.reduce(coalesce), node.type);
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
