import { findBuiltin } from "../functions/registry.js";
import { resolveFunction, type Library, type LinkedFunction, type LinkedModule } from "../library.js";
import type { Call, Expr, FunctionDeclaration } from "../syntax/ast.js";
import { childExpressions, childNodes, type SyntaxNode } from "../syntax/walk.js";

/** Each includes those before it. `reads` is a call of an external function, `writes` one of a procedure. */
export type Effect = "pure" | "reads" | "writes";

function stronger(a: Effect, b: Effect): Effect {
  return a === "writes" || b === "pure" ? a : b;
}

/** What evaluating a piece of syntax can do, through all the functions that it calls. */
export class Effects {
  private readonly ofNodes = new WeakMap<SyntaxNode, Effect>();
  private readonly ofFunctions = new WeakMap<FunctionDeclaration, Effect>();

  constructor(private readonly library: Library) {}

  of(node: SyntaxNode, module: LinkedModule): Effect {
    let effect = this.ofNodes.get(node);
    if (effect) return effect;
    const callee = node.kind === "call" ? this.callee(node, module) : undefined;
    effect = callee ? this.ofFunction(callee) : "pure";
    for (const child of childNodes(node)) effect = stronger(effect, this.of(child, module));
    this.ofNodes.set(node, effect);
    return effect;
  }

  callee(call: Call, module: LinkedModule): LinkedFunction | undefined {
    return resolveFunction(this.library, module, call.name, call.args.length);
  }

  /** Searches all that the function can reach, since with recursion no callee's answer is known first. */
  private ofFunction(start: LinkedFunction): Effect {
    const reached = new Map([[start.declaration, start.module]]);
    const collect = (node: SyntaxNode, module: LinkedModule): void => {
      const callee = node.kind === "call" ? this.callee(node, module) : undefined;
      if (callee) reached.set(callee.declaration, callee.module);
      for (const child of childNodes(node)) collect(child, module);
    };
    let effect: Effect = "pure";
    for (const [declaration, module] of reached) {
      const known = declaration.kind === "procedure" ? "writes" : this.ofFunctions.get(declaration);
      if (known || !declaration.body) effect = stronger(effect, known ?? "reads");
      else collect(declaration.body, module);
    }
    this.ofFunctions.set(start.declaration, effect);
    return effect;
  }
}

/** Whether the value can differ from one context item to the next. */
export function dependsOnFocus(expr: Expr): boolean {
  switch (expr.kind) {
    case "contextItem":
    case "root":
    case "step":
      return true;
    case "path":
      return dependsOnFocus(expr.left);
    case "filter":
      return dependsOnFocus(expr.base);
    case "call": {
      const builtin = findBuiltin(expr.name, expr.args.length);
      if (builtin?.kind === "eager" && (builtin.usesFocus || builtin.volatile)) return true;
      return expr.args.some(dependsOnFocus);
    }
    default:
      return childExpressions(expr).some(dependsOnFocus);
  }
}
