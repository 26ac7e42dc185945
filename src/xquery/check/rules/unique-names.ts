import { displayName, nameKey, sameName, type QName } from "../../../xml/qname.js";
import { UNBOUND_NAMESPACE } from "../../namespaces.js";
import type { CheckContext } from "../context.js";

/** Those of `items` whose name, together with `variant`, an earlier one has. */
function repeated<Item extends { readonly name: QName }>(
  items: readonly Item[],
  variant: (item: Item) => number = () => 0,
): Item[] {
  const seen = new Set<string>();
  return items.filter((item) => {
    const key = `${variant(item)} ${nameKey(item.name)}`;
    const isRepeat = seen.has(key) && item.name.uri !== UNBOUND_NAMESPACE;
    seen.add(key);
    return isRepeat;
  });
}

/** Functions of one arity, global variables, parameters, attributes and a loop's variables differ in name. */
export function uniqueNames(context: CheckContext): void {
  const { functions, variables } = context.module.syntax;
  for (const again of repeated(functions, ({ parameters }) => parameters.length)) {
    const message = `The function "${displayName(again.name)}" is already declared with as many parameters.`;
    context.error("XQST0034", message, again);
  }
  for (const again of repeated(variables)) {
    context.error("XQST0049", `The variable "$${displayName(again.name)}" is already declared.`, again);
  }
  for (const again of functions.flatMap(({ parameters }) => repeated(parameters))) {
    context.error("XQST0039", `There is already a parameter "$${displayName(again.name)}".`, again);
  }
  for (const { node } of context.sites) {
    if (node.kind === "element" && node.attributes.length > 1) {
      for (const again of repeated(node.attributes)) {
        context.error(
          "XQST0040",
          `This element already has an attribute "${displayName(again.name)}".`,
          again,
        );
      }
    } else if (node.kind === "for" || node.kind === "iterate") {
      if (!node.position || !sameName(node.position, node.name)) continue;
      context.error(
        "XQST0089",
        `"$${displayName(node.name)}" cannot name both the item and its position.`,
        node,
      );
    }
  }
}
