import { didYouMean } from "../../../common/suggest.js";
import { displayName, nameKey, sameName, type QName } from "../../../xml/qname.js";
import { UNBOUND_NAMESPACE } from "../../namespaces.js";
import { functionOf, isLocal, type CheckContext, type Site } from "../context.js";

/** A variable is read only where it is in scope. A global one is in scope everywhere but in its own value. */
export function knownVariables(context: CheckContext): void {
  const { variables, unparsed } = context.module.syntax;
  const globals = [...variables, ...unparsed.filter(({ kind }) => kind === "variable")].map(
    ({ name }) => name,
  );
  const globalKeys = new Set(globals.map(nameKey));
  for (const site of context.sites) {
    const { node, owner } = site;
    if (node.kind !== "variable" || node.name.uri === UNBOUND_NAMESPACE || isLocal(site, node.name)) continue;
    const written = `"$${displayName(node.name)}"`;
    if (owner && !functionOf(owner) && sameName(owner.name, node.name)) {
      context.error("XPST0008", `The variable ${written} cannot be used in its own value.`, node);
    } else if (!globalKeys.has(nameKey(node.name))) {
      const advice = context.hint(() => hint(site, node.name, globals));
      context.error("XPST0008", `Unknown variable ${written}.${advice}`, node);
    }
  }
}

function hint(site: Site, name: QName, globals: readonly QName[]): string {
  const written = displayName(name);
  if (isGroupedAway(site, name)) {
    return ` It goes out of scope at "group"; keep its values with "group $${written} as $values by ...".`;
  }
  const known = [
    ...globals,
    ...(functionOf(site.owner)?.parameters ?? []).map((parameter) => parameter.name),
  ];
  for (let entry = site.scope; entry; entry = entry.outer) known.push(entry.name);
  return didYouMean(written, known.map(displayName), (candidate) => `$${candidate}`);
}

function isGroupedAway(site: Site, name: QName): boolean {
  for (let outer = site.parent; outer; outer = outer.parent) {
    if (outer.node.kind !== "flwor") continue;
    const { clauses } = outer.node;
    const group = clauses.findLastIndex(({ kind, end }) => kind === "group" && end <= site.node.start);
    if (clauses.some((clause, index) => index < group && "name" in clause && sameName(clause.name, name))) {
      return true;
    }
  }
  return false;
}
