import type { Expr } from "../../syntax/ast.js";
import type { Compiler } from "../compiler.js";

/**
 * Whether every node that an already compiled expression gives is newly built and held by nothing else,
 * so that an enclosing constructor can take it without a copy.
 */
export function buildsFreshNodes(expr: Expr, compiler: Compiler): boolean {
  const { program, module } = compiler;
  const { construction, preserveNamespaces, inheritNamespaces } = module.syntax.settings;
  // Under other settings a copy differs from its original.
  if (construction === "strip" || !preserveNamespaces || !inheritNamespaces) return expr.kind === "element";

  const followed = new Set<Expr>();
  const isFresh = (inner: Expr, home: typeof module): boolean => {
    if (program.substituted.has(inner)) return false;
    switch (inner.kind) {
      case "element":
      case "computedElement":
      case "literal":
        return true;
      case "sequence":
        return inner.items.every((item) => isFresh(item, home));
      case "flwor":
        return isFresh(inner.result, home);
      case "if":
        return isFresh(inner.whenTrue, home) && isFresh(inner.whenFalse, home);
      case "call": {
        // Bodies are compiled later, so only in a pure one is it certain that the host substitutes nothing.
        const callee = program.effects.callee(inner, home);
        const body = callee?.declaration.body;
        if (!callee || !body || body.kind === "block" || program.effects.of(inner, home) !== "pure")
          return false;
        if (followed.has(body)) return true;
        followed.add(body);
        return isFresh(body, callee.module);
      }
      default:
        return false;
    }
  };
  return isFresh(expr, module);
}
