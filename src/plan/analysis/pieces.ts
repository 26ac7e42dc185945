import { formatLocation, locate } from "../../common/location.js";
import { displayName, nameKey, type QName } from "../../xml/qname.js";
import { dependsOnFocus } from "../../xquery/evaluate/effects.js";
import type { Expr } from "../../xquery/syntax/ast.js";
import {
  childExpressions,
  findInScope,
  forEachChildInScope,
  freeVariables,
  mapChildren,
  type Scope as SyntaxScope,
  type SyntaxNode,
} from "../../xquery/syntax/walk.js";
import type { Value } from "../algebra/nodes.js";
import { isStatic } from "../algebra/values.js";
import type { Analyser } from "./analyser.js";
import { ownFacts } from "./identity.js";
import { namesOfExpression, namesOfValue } from "./possible-names.js";
import type { Scope } from "./scope.js";

/** No query can spell this namespace. */
const OPERAND_NAMESPACE = "\0operand";

/** Collects the values that a piece is given, under names of their own. */
class Operands {
  readonly variables: QName[] = [];
  readonly values: Value[] = [];

  bind(name: QName, value: Value): void {
    this.variables.push(name);
    this.values.push(value);
  }

  referTo(value: Value, { start, end }: Expr): Expr {
    const name = { uri: OPERAND_NAMESPACE, local: `v${this.values.length}` };
    this.bind(name, value);
    return { kind: "variable", name, start, end };
  }
}

/**
 * Makes a piece, for the evaluator to run `expr`. The sub-expressions in `analysed`, plain paths and variables become
 * its operands, which the plan computes. So for `fn:tokenize($c/NAME, " ")` only one column is read.
 */
export function pieceFor(
  analyser: Analyser,
  expr: Expr,
  scope: Scope,
  analysed: ReadonlyMap<Expr, Value> = new Map(),
): Value {
  const operands = new Operands();
  const rebound = reboundVariables(expr);
  const cut = (child: Expr, sameFocus: boolean): Expr => {
    const known =
      analysed.get(child) ??
      (isPlainPath(child, scope, rebound, sameFocus) ? analyser.expression(child, scope) : undefined);
    if (known && (analysed.has(child) || isStatic(known))) return operands.referTo(known, child);
    return cutChildren(child, sameFocus);
  };
  // Both sides of `except` and its kin must look into one copy of their parent.
  const cutChildren = (parent: Expr, sameFocus: boolean): Expr =>
    parent.kind === "setOperation"
      ? parent
      : mapChildren(parent, (child) => cut(child, sameFocus && keepsFocus(parent, child)));
  const piece = cutChildren(expr, true);

  for (const [key, name] of freeVariables(piece)) {
    const value = scope.variables.get(key);
    if (value) operands.bind(name, value);
  }
  const { module } = scope;
  return {
    kind: "expression",
    expr: piece,
    module,
    variables: operands.variables,
    operands: scope.focus && dependsOnFocus(piece) ? [...operands.values, scope.focus] : operands.values,
    occasion: analyser.occasionOf(ownFacts(analyser.library, module, piece), scope),
    names: namesOfExpression(analyser.library, module, expr, (name) => {
      const value = rebound.has(nameKey(name)) ? undefined : scope.variables.get(nameKey(name));
      return value && namesOfValue(value);
    }),
    reason: `${describe(expr)} at ${formatLocation(locate(module.syntax.source, expr.start))}: only the XQuery evaluator can run it`,
  };
}

/** `pieceFor`, given the values of all the children. The expression must evaluate each once, in its own scope. */
export function pieceOver(analyser: Analyser, expr: Expr, scope: Scope, values: readonly Value[]): Value {
  const analysed = new Map<Expr, Value>();
  childExpressions(expr).forEach((child, index) => {
    const value = values[index];
    // A literal stays, since `xs:QName("p:a")` needs to see one.
    if (value && child.kind !== "literal") analysed.set(child, value);
  });
  return pieceFor(analyser, expr, scope, analysed);
}

function describe(expr: Expr): string {
  if (expr.kind === "call") return `${displayName(expr.name)}()`;
  return expr.kind === "variable"
    ? `$${displayName(expr.name)}`
    : `the ${expr.kind.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)} expression`;
}

function keepsFocus(parent: Expr, child: Expr): boolean {
  if (parent.kind === "path") return child === parent.left;
  return parent.kind === "filter" ? child === parent.base : parent.kind !== "step";
}

/** Such as `$customer/ADDRESS/CITY`: passing that alone spares reading the rest of the customer. */
function isPlainPath(expr: Expr, scope: Scope, rebound: ReadonlySet<string>, sameFocus: boolean): boolean {
  const isPlainStep = (step: Expr): boolean =>
    step.kind === "step" &&
    step.test.kind === "name" &&
    step.predicates.length === 0 &&
    (step.axis === "child" || step.axis === "attribute");
  const startsInScope = (start: Expr): boolean => {
    if (start.kind === "path") return isPlainStep(start.right) && startsInScope(start.left);
    const key = start.kind === "variable" ? nameKey(start.name) : undefined;
    const value =
      key !== undefined && !rebound.has(key)
        ? scope.variables.get(key)
        : isPlainStep(start) && sameFocus
          ? scope.focus
          : undefined;
    return value !== undefined && isStatic(value);
  };
  return expr.kind !== "variable" && startsInScope(expr);
}

/** The names that mean something else somewhere inside the expression. */
function reboundVariables(root: Expr): Set<string> {
  const names = new Set<string>();
  const visit = (node: SyntaxNode, inScope: SyntaxScope | undefined): void => {
    if (node.kind === "variable" && findInScope(inScope, node.name)) names.add(nameKey(node.name));
    forEachChildInScope(node, inScope, visit);
  };
  visit(root, undefined);
  return names;
}
