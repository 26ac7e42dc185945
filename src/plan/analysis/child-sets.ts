import { nameKey, sameName } from "../../xml/qname.js";
import type { Expr, SetOperation, Step } from "../../xquery/syntax/ast.js";
import type { NodeName, Value } from "../algebra/nodes.js";
import { EMPTY, everyLeaf, isNodeValue, mapLeaves, occurrenceOf, sequence } from "../algebra/values.js";
import type { Analyser } from "./analyser.js";
import { stepInto } from "./children.js";
import { pieceFor } from "./pieces.js";
import type { Scope } from "./scope.js";

/** Some children and attributes of one parent, chosen by their names alone. */
interface ChildSet {
  /** Absent for the context item. */
  readonly parent: Expr | undefined;
  has(node: NodeName): boolean;
}

/**
 * Reads `$c/(ID | NAME)`, `$c/* except $c/SSN` and the like as a choice among the children of one element, which keep
 * their order.
 */
export function analyseSetOperation(analyser: Analyser, expr: SetOperation, scope: Scope): Value {
  const set = childSetOf(expr);
  const parents = set?.parent ? analyser.expression(set.parent, scope) : scope.focus;
  // Among the children of several parents, the operands would decide which parent comes first.
  if (!set || !parents || occurrenceOf(parents).max > 1 || !everyLeaf(parents, isNodeValue))
    return pieceFor(analyser, expr, scope);
  const steps = (["attribute", "element"] as const).map((kind) => ({ kind, name: undefined }));
  if (!everyLeaf(parents, (parent) => steps.every((step) => stepInto(parent, step))))
    return pieceFor(analyser, expr, scope);
  const all = mapLeaves(parents, (parent) => sequence(steps.map((step) => stepInto(parent, step) ?? EMPTY)));
  return mapLeaves(all, (child) =>
    (child.kind === "element" || child.kind === "attribute") && set.has(child) ? child : EMPTY,
  );
}

function childSetOf(expr: Expr): ChildSet | undefined {
  if (expr.kind === "step") {
    const has = expr.predicates.length === 0 ? nameTestOf(expr) : undefined;
    return has && { parent: undefined, has };
  }
  if (expr.kind === "path") {
    const set = childSetOf(expr.right);
    return set && !set.parent && spelling(expr.left) ? { ...set, parent: expr.left } : undefined;
  }
  if (expr.kind !== "setOperation" && expr.kind !== "sequence") return undefined;
  const operands = expr.kind === "sequence" ? expr.items : [expr.left, expr.right];
  const [first, ...others] = operands.flatMap((operand) => childSetOf(operand) ?? []);
  if (!first || others.length < operands.length - 1) return undefined;
  if (others.some(({ parent }) => spelling(parent) !== spelling(first.parent))) return undefined;
  const operator = expr.kind === "sequence" ? "union" : expr.operator;
  const has = (node: NodeName): boolean => {
    const isInOthers = others.some((other) => other.has(node));
    if (operator === "union") return first.has(node) || isInOthers;
    return first.has(node) && isInOthers === (operator === "intersect");
  };
  return { parent: first.parent, has };
}

function nameTestOf({ axis, test }: Step): ChildSet["has"] | undefined {
  if (axis !== "child" && axis !== "attribute") return undefined;
  const isOnAxis = ({ kind }: NodeName): boolean => (kind === "attribute") === (axis === "attribute");
  if (test.kind === "name") return (node) => isOnAxis(node) && sameName(node.name, test.name);
  if (test.kind !== "wildcard") return undefined;
  return (node) =>
    isOnAxis(node) &&
    (test.uri ?? node.name.uri) === node.name.uri &&
    (test.local ?? node.name.local) === node.name.local;
}

/** A text that is equal for equal paths, if the path has only a variable and names, as `$c/ADDRESS` has. */
function spelling(expr: Expr | undefined): string | undefined {
  if (!expr || expr.kind === "contextItem") return ".";
  if (expr.kind === "variable") return `$${nameKey(expr.name)}`;
  if (expr.kind === "step" && expr.test.kind === "name" && expr.predicates.length === 0)
    return `${expr.axis}::${nameKey(expr.test.name)}`;
  const parts = expr.kind === "path" ? [spelling(expr.left), spelling(expr.right)] : [undefined];
  return parts.includes(undefined) ? undefined : parts.join("/");
}
