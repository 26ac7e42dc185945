import { displayName } from "../../../xml/qname.js";
import type { SyntaxNode } from "../../syntax/walk.js";
import { functionOf, type CheckContext, type Site } from "../context.js";

/** The statements whose value may be a procedure call. */
const VALUE_STATEMENTS = new Set<SyntaxNode["kind"]>([
  "expressionStatement",
  "declare",
  "set",
  "return",
  "iterate",
]);

/** Side effects happen in a known order: only statements call procedures, and none in a function does. */
export function procedureCalls(context: CheckContext): void {
  for (const site of context.sites) {
    const { node } = site;
    if (node.kind !== "call" || context.callee(node)?.declaration.kind !== "procedure") continue;
    const problem = problemWith(site, `the procedure "${displayName(node.name)}"`);
    if (problem) context.error("PROCEDURE_CALL", problem, node);
  }
}

function problemWith({ owner, parent }: Site, callee: string): string | undefined {
  const caller = functionOf(owner);
  if (caller && caller.kind !== "procedure") {
    return `A function cannot call ${callee}. Declare "${displayName(caller.name)}" as a procedure.`;
  }
  const standsAlone = parent ? VALUE_STATEMENTS.has(parent.node.kind) : owner === undefined;
  if (standsAlone) return undefined;
  return `An expression cannot call ${callee}. Call it in a statement, such as "set $result := ...;".`;
}
