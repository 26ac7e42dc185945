import { displayName, nameKey } from "../../../xml/qname.js";
import type { FunctionDeclaration, VariableDeclaration } from "../../syntax/ast.js";
import { functionOf, isLocal, type CheckContext } from "../context.js";

type Declaration = FunctionDeclaration | VariableDeclaration;
type Uses = ReadonlyMap<Declaration, ReadonlySet<Declaration>>;

/** A global variable's value does not depend on itself, through other variables or through functions. */
export function noCircularVariables(context: CheckContext): void {
  const { variables } = context.module.syntax;
  if (!variables.some(({ value }) => value)) return;
  const uses = withoutDeadEnds(usesOf(context));
  const reported = new Set<Declaration>();
  for (const variable of variables) {
    const cycle = reported.has(variable) ? undefined : cycleThrough(variable, uses);
    if (!cycle) continue;
    for (const member of cycle) reported.add(member);
    const through = cycle.slice(0, 5).map(describe).join(", ") + (cycle.length > 5 ? " and more" : "");
    context.error(
      "XQST0054",
      `The value of ${describe(variable)} depends on itself, through ${through}.`,
      variable,
    );
  }
}

function describe(declaration: Declaration): string {
  const name = displayName(declaration.name);
  return functionOf(declaration) ? `"${name}()"` : `"$${name}"`;
}

function usesOf(context: CheckContext): Map<Declaration, Set<Declaration>> {
  const globals = new Map(
    context.module.syntax.variables.map((variable) => [nameKey(variable.name), variable]),
  );
  const uses = new Map<Declaration, Set<Declaration>>();
  for (const site of context.sites) {
    const { node, owner } = site;
    let used: Declaration | undefined;
    if (node.kind === "call") used = context.callee(node)?.declaration;
    else if (node.kind === "variable" && !isLocal(site, node.name)) used = globals.get(nameKey(node.name));
    if (owner && used && used !== owner) uses.set(owner, (uses.get(owner) ?? new Set()).add(used));
  }
  return uses;
}

/** Drops, in linear time, all that leads to no cycle, so that sound modules need no search. */
function withoutDeadEnds(uses: Map<Declaration, Set<Declaration>>): Uses {
  const users = new Map<Declaration, Set<Declaration>>();
  for (const [user, all] of uses) {
    for (const used of all) users.set(used, (users.get(used) ?? new Set()).add(user));
  }
  const deadEnds = [...users.keys()].filter((used) => !uses.has(used));
  for (const deadEnd of deadEnds) {
    for (const user of users.get(deadEnd) ?? []) {
      uses.get(user)?.delete(deadEnd);
      if (uses.get(user)?.size === 0) deadEnds.push(user);
    }
  }
  return uses;
}

/** The declarations on a shortest way from `start` back to it. */
function cycleThrough(start: Declaration, uses: Uses): Declaration[] | undefined {
  const reachedFrom = new Map<Declaration, Declaration | undefined>([[start, undefined]]);
  for (const user of reachedFrom.keys()) {
    for (const used of uses.get(user) ?? []) {
      if (used === start) {
        const cycle: Declaration[] = [];
        for (let at: Declaration | undefined = user; at && at !== start; at = reachedFrom.get(at))
          cycle.push(at);
        return cycle.reverse();
      }
      if (!reachedFrom.has(used)) reachedFrom.set(used, user);
    }
  }
  return undefined;
}
