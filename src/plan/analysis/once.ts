import type { DataFunction } from "../../dataspace/model/data-service.js";
import type { Model } from "../../dataspace/model/model.js";
import {
  isFreshRoutine,
  leastStable,
  stabilityOf,
  type Stability,
} from "../../dataspace/services/routines/stability.js";
import { sameName, type QName } from "../../xml/qname.js";
import { reachedFunctions } from "../../xquery/call-graph.js";
import type { LinkedFunction } from "../../xquery/library.js";
import type { Expr } from "../../xquery/syntax/ast.js";
import { childNodes, type SyntaxNode } from "../../xquery/syntax/walk.js";
import type { Condition, Value } from "../algebra/nodes.js";
import { booleanTerm } from "../algebra/terms.js";
import { scalar } from "../algebra/values.js";
import { isUnstable } from "../algebra/walk.js";
import { ownFacts } from "./identity.js";

/**
 * Analysis copies a value to wherever it is used, and each copy is computed separately. That is wrong for an unstable
 * value, such as the rows of `SELECT … ORDER BY random()` or a `fn-bea:fail-over`: in `let $r := pick() return ($r,
 * $r)` both must be the same. So such a value is sealed in a `once` node before anything can copy it.
 */

/** Seals the value if it is unstable, so that all its copies give the same items. */
export function once(value: Value): Value {
  if (!isUnstable(value)) return value;
  const sealed: Value = { kind: "once", value };
  return value.kind === "scalar"
    ? scalar({ kind: "atomized", type: value.term.type, value: sealed, mode: "declared" })
    : sealed;
}

/** Seals a condition, so that the two branches of an `if` agree on it. */
export function decidedOnce(condition: Condition): Condition {
  return isUnstable(condition) ? { kind: "truth", value: once(scalar(booleanTerm(condition))) } : condition;
}

/**
 * Seals a variable's value if `scope` reads it more than once. Otherwise a filter on it can still reach the source.
 */
export function boundOnce(value: Value, name: QName, scope: Expr): Value {
  return isUnstable(value) && countReads(name, scope) > 1 ? once(value) : value;
}

/** A read in a loop counts as two. */
function countReads(name: QName, node: SyntaxNode): number {
  if (node.kind === "variable") return Number(sameName(node.name, name));
  const children = childNodes(node);
  const loopsAfter =
    node.kind === "flwor"
      ? children.findIndex(({ kind }) => kind === "for" || kind === "group")
      : ["path", "filter", "quantified"].includes(node.kind)
        ? 0
        : -1;
  const isInLoop = (index: number): boolean =>
    node.kind === "step" || (loopsAfter >= 0 && index > loopsAfter);
  return children.reduce((sum, child, index) => sum + countReads(name, child) * (isInLoop(index) ? 2 : 1), 0);
}

/** The functions that some code calls, and whether it falls back on another value when they fail. */
export interface Calls {
  readonly callees: readonly LinkedFunction[];
  readonly recovers?: boolean;
}

/** The stability of the least stable function that the calls can reach. */
export function stabilityOfCalls(model: Model, { callees, recovers }: Calls): Stability {
  const { library } = model;
  const reached = reachedFunctions(library, callees).map(({ declaration, module }): Stability => {
    if (declaration.body) return ownFacts(library, module, declaration.body).recovers ? "unknown" : "stable";
    return ownStability(model.functionOf(declaration));
  });
  return leastStable([recovers ? "unknown" : "stable", ...reached]);
}

/** A request makes equal calls of routines, web services and bound functions once, which keeps them stable. */
function ownStability(callee: DataFunction | undefined): Stability {
  const implementation = callee?.implementation;
  if (implementation?.kind === "subquery") return stabilityOf(implementation.table.statement?.text ?? "");
  return implementation?.kind === "routine" && isFreshRoutine(implementation.routine) ? "fresh" : "stable";
}
