import { didYouMean } from "../../../common/suggest.js";
import { displayName } from "../../../xml/qname.js";
import { UNBOUND_NAMESPACE } from "../../namespaces.js";
import type { SetStatement } from "../../syntax/ast.js";
import { findInScope } from "../../syntax/walk.js";
import { isLocal, type CheckContext, type Site } from "../context.js";

/** `set` assigns a variable that a block declares; `break` and `continue` stand in a loop. */
export function validStatements(context: CheckContext): void {
  for (const site of context.sites) {
    const { node } = site;
    if (node.kind === "set") checkAssignment(context, site, node);
    else if ((node.kind === "break" || node.kind === "continue") && !isInLoop(site)) {
      context.error("INVALID_STATEMENT", `"${node.kind}" must be inside "while" or "iterate".`, node);
    }
  }
}

function checkAssignment(context: CheckContext, site: Site, statement: SetStatement): void {
  const { name } = statement;
  if (name.uri === UNBOUND_NAMESPACE || findInScope(site.scope, name)?.binder.kind === "declare") return;
  const written = displayName(name);
  if (isLocal(site, name)) {
    const message = `"$${written}" is read-only. Only a variable that a block declares can be set.`;
    return context.error("INVALID_STATEMENT", message, statement);
  }
  const declared: string[] = [];
  for (let entry = site.scope; entry; entry = entry.outer) {
    if (entry.binder.kind === "declare") declared.push(displayName(entry.name));
  }
  const hint = didYouMean(written, declared, (candidate) => `$${candidate}`);
  context.error(
    "XPST0008",
    `No enclosing block declares "$${written}", so it cannot be set.${hint}`,
    statement,
  );
}

function isInLoop({ parent }: Site): boolean {
  if (!parent) return false;
  return parent.node.kind === "while" || parent.node.kind === "iterate" || isInLoop(parent);
}
