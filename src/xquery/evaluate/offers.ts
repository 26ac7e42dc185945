import type { LinkedFunction, LinkedModule } from "../library.js";
import type { CatchClause, Expr, Statement } from "../syntax/ast.js";
import { childExpressions, childNodes } from "../syntax/walk.js";
import { isCandidates, sourceOf, withCandidates } from "./candidates.js";
import type { Effect, Effects } from "./effects.js";

/** Whether the evaluator offers an expression with this effect to `Host.substitute` before compiling it itself. */
export function isOfferedToHost(effect: Effect): boolean {
  return effect === "reads";
}

/** Stands in for a host in `previewOffers`. */
export interface OfferVisitor {
  /** True takes the expression over, so that nothing inside it is offered. */
  offer(expr: Expr, module: LinkedModule): boolean;
  /** A call that reads or writes, and that the evaluator would make itself. */
  call(callee: LinkedFunction): void;
}

/** Tells `visitor` what a host would be offered if the code were compiled, outermost first. Nothing is run. */
export function previewOffers(
  effects: Effects,
  code: Expr | Statement,
  module: LinkedModule,
  visitor: OfferVisitor,
): void {
  const visit = (node: Expr | Statement | CatchClause): void => {
    if (!isExpression(node)) {
      for (const child of childNodes(node)) visit(child as typeof node | Expr);
      return;
    }
    const effect = effects.of(node, module);
    if (effect === "pure" || (isOfferedToHost(effect) && visitor.offer(node, module))) return;
    if (isCandidates(node)) return visit(sourceOf(node));
    const callee = node.kind === "call" && effects.callee(node, module);
    if (callee) visitor.call(callee);
    childExpressions(withCandidates(node, module, effects)).forEach(visit);
  };
  visit(code);
}

const STATEMENT_KINDS: Readonly<Record<(Statement | CatchClause)["kind"], true>> = {
  block: true,
  declare: true,
  set: true,
  ifStatement: true,
  while: true,
  iterate: true,
  try: true,
  catch: true,
  return: true,
  break: true,
  continue: true,
  expressionStatement: true,
};

function isExpression(node: Expr | Statement | CatchClause): node is Expr {
  return !(node.kind in STATEMENT_KINDS);
}
