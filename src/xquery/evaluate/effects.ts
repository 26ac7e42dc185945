import { sameName } from "../../xml/qname.js";
import { isFunction, usedBy, type Declaration } from "../call-graph.js";
import { findBuiltin } from "../functions/registry.js";
import { resolveFunction, type Library, type LinkedFunction, type LinkedModule } from "../library.js";
import type { Call, Expr, FunctionDeclaration, VariableDeclaration } from "../syntax/ast.js";
import { childExpressions, childNodes, type SyntaxNode } from "../syntax/walk.js";

/**
 * Each includes those before it. `reads` is a call of an external function, and `writes` one of a procedure or of a
 * function that the library says writes.
 */
export type Effect = "pure" | "reads" | "writes";

function stronger(a: Effect, b: Effect): Effect {
  return a === "writes" || b === "pure" ? a : b;
}

/** What evaluating a piece of syntax can do, through all the functions that it calls. */
export class Effects {
  private readonly ofNodes = new WeakMap<SyntaxNode, Effect>();
  private readonly ofDeclarations = new WeakMap<Declaration, Effect>();

  constructor(private readonly library: Library) {}

  of(node: SyntaxNode, module: LinkedModule): Effect {
    let effect = this.ofNodes.get(node);
    if (effect) return effect;
    effect = this.ofItself(node, module);
    for (const child of childNodes(node)) effect = stronger(effect, this.of(child, module));
    this.ofNodes.set(node, effect);
    return effect;
  }

  /** Whether an ad hoc query writes, in its body or in its prolog. */
  queryWrites(module: LinkedModule): boolean {
    const { body } = module.syntax;
    return this.writingVariables(module).length > 0 || (!!body && this.of(body, module) === "writes");
  }

  writingVariables(module: LinkedModule): VariableDeclaration[] {
    return module.syntax.variables.filter((variable) => this.ofVariable(variable, module) === "writes");
  }

  callee(call: Call, module: LinkedModule): LinkedFunction | undefined {
    return resolveFunction(this.library, module, call.name, call.args.length);
  }

  private ofItself(node: SyntaxNode, module: LinkedModule): Effect {
    if (node.kind === "variable") {
      // A local variable of the same name is taken for the prolog's, which costs only speed.
      const variable = module.syntax.variables.find(({ name }) => sameName(name, node.name));
      return variable ? this.ofVariable(variable, module) : "pure";
    }
    const callee = node.kind === "call" ? this.callee(node, module) : undefined;
    return callee ? this.search(callee.declaration, callee.module) : "pure";
  }

  /** Its value is computed once, by whoever reads it first. That matters to the reader only if it writes. */
  private ofVariable(variable: VariableDeclaration, module: LinkedModule): Effect {
    let effect = this.ofDeclarations.get(variable);
    if (effect) return effect;
    // Ends the search in a variable that depends on itself, which is an error of its own.
    this.ofDeclarations.set(variable, "pure");
    effect = variable.value && this.of(variable.value, module) === "writes" ? "writes" : "pure";
    this.ofDeclarations.set(variable, effect);
    return effect;
  }

  /** Searches all that the function can reach, since with recursion no callee's answer is known first. */
  private search(start: FunctionDeclaration, home: LinkedModule): Effect {
    const reached = new Map<Declaration, LinkedModule>([[start, home]]);
    let effect: Effect = "pure";
    for (const [declaration, module] of reached) {
      const known = isFunction(declaration)
        ? this.knownOf(declaration)
        : this.ofVariable(declaration, module);
      if (known) effect = stronger(effect, known);
      else
        for (const used of usedBy(this.library, { declaration, module }))
          reached.set(used.declaration, used.module);
    }
    this.ofDeclarations.set(start, effect);
    return effect;
  }

  private knownOf(declaration: FunctionDeclaration): Effect | undefined {
    if (declaration.kind === "procedure" || this.library.writes?.(declaration)) return "writes";
    return declaration.body ? this.ofDeclarations.get(declaration) : "reads";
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
