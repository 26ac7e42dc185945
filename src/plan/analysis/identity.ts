import { nameKey } from "../../xml/qname.js";
import { calleesOf, reachedFunctions } from "../../xquery/call-graph.js";
import { findBuiltin } from "../../xquery/functions/registry.js";
import type { Library, LinkedFunction, LinkedModule } from "../../xquery/library.js";
import { FN_NAMESPACE } from "../../xquery/namespaces.js";
import type { Axis, Expr } from "../../xquery/syntax/ast.js";
import { childExpressions, childNodes, type SyntaxNode } from "../../xquery/syntax/walk.js";

const DOWNWARD_AXES: ReadonlySet<Axis> = new Set<Axis>([
  "child",
  "attribute",
  "self",
  "descendant",
  "descendant-or-self",
]);
const LOOK_UPWARD = new Set([
  "root",
  "id",
  "idref",
  "lang",
  "base-uri",
  "in-scope-prefixes",
  "namespace-uri-for-prefix",
  "resolve-QName",
]);

interface OwnFacts {
  readonly needsIdentity: boolean;
  /** It gives something else when a source fails or is slow. */
  readonly recovers: boolean;
  readonly callees: readonly LinkedFunction[];
}

const factsByNode = new WeakMap<SyntaxNode, OwnFacts>();

/**
 * Whether code, or a function that it calls, can tell a value from an equal one made again: by comparing
 * nodes, by looking above them, or through a function such as `fn-bea:uuid`. Analysis makes values again
 * freely, so such code is left to the evaluator.
 */
export function needsIdentity(library: Library, module: LinkedModule, root: SyntaxNode): boolean {
  const { needsIdentity, callees } = ownFacts(library, module, root);
  return (
    needsIdentity ||
    reachedFunctions(library, callees).some(
      ({ declaration: { body }, module: home }) => body && ownFacts(library, home, body).needsIdentity,
    )
  );
}

export function ownFacts(library: Library, module: LinkedModule, root: SyntaxNode): OwnFacts {
  let facts = factsByNode.get(root);
  if (!facts) {
    const nodes = [root];
    for (const node of nodes) for (const child of childNodes(node)) nodes.push(child);
    facts = {
      needsIdentity: nodes.some(seesIdentity),
      recovers: nodes.some(recovers),
      callees: calleesOf(library, module, root),
    };
    factsByNode.set(root, facts);
  }
  return facts;
}

function recovers(node: SyntaxNode): boolean {
  const builtin = node.kind === "call" ? findBuiltin(node.name, node.args.length) : undefined;
  return node.kind === "catch" || (builtin?.kind === "special" && /^(fail-over|timeout)/.test(builtin.form));
}

/**
 * The one variable, or `.`, that all the expression's nodes lie below. `$c/* except $c/SSN` compares only nodes inside
 * `$c`, which any copy of it has too.
 */
function originOf(expr: Expr): string | undefined {
  if (expr.kind === "step") return ".";
  if (expr.kind === "filter") return originOf(expr.base);
  if (expr.kind === "path") {
    if (originOf(expr.right) !== ".") return undefined;
    const { left } = expr;
    return left.kind === "variable"
      ? `$${nameKey(left.name)}`
      : left.kind === "contextItem"
        ? "."
        : originOf(left);
  }
  if (expr.kind !== "setOperation" && expr.kind !== "sequence") return undefined;
  const [first, ...others] = childExpressions(expr).map(originOf);
  return others.every((origin) => origin === first) ? first : undefined;
}

function seesIdentity(node: SyntaxNode): boolean {
  if (node.kind === "step") return !DOWNWARD_AXES.has(node.axis);
  if (node.kind === "setOperation") return originOf(node) === undefined;
  if (node.kind !== "call") return node.kind === "nodeComparison" || node.kind === "root";
  const builtin = findBuiltin(node.name, node.args.length);
  return (
    builtin?.kind === "eager" &&
    (builtin.volatile || (node.name.uri === FN_NAMESPACE && LOOK_UPWARD.has(node.name.local)))
  );
}
