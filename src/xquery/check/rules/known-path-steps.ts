import { displayName, type QName } from "../../../xml/qname.js";
import { derivesFrom } from "../../../xsd/builtin-types.js";
import { UNBOUND_NAMESPACE } from "../../namespaces.js";
import type { CheckContext } from "../context.js";
import { ElementTypes, type ElementType } from "../element-types.js";
import { mayHave, namedTypes, type MemberKind } from "../schema-types.js";
import { suggestMember } from "../suggest-name.js";

/** A step that the schema type does not have selects nothing. That is legal, and nearly always a slip. */
export function knownPathSteps(context: CheckContext): void {
  const types = new ElementTypes(context);
  for (const { node } of context.sites) {
    if (node.kind !== "step" || node.test.kind !== "name") continue;
    const { name } = node.test;
    const focus = types.focusAt(node);
    if (!focus || name.uri === UNBOUND_NAMESPACE || (node.axis !== "child" && node.axis !== "attribute"))
      continue;
    const kind = node.axis === "child" ? "element" : "attribute";
    if (mayHave(focus.type, kind, name) || derivedMayHave(context, focus, kind, name)) continue;
    const problem = `"${focus.label}" has no ${kind} "${displayName(name)}", so this step selects nothing.`;
    context.warn("UNKNOWN_PATH", problem + suggestMember(context, focus.type, kind, name), node);
  }
}

/** `xsi:type` can give an element any type that derives from its declared one. */
function derivedMayHave(context: CheckContext, focus: ElementType, kind: MemberKind, name: QName): boolean {
  return [focus.schemas, context.module.schemas].some((schemas) =>
    namedTypes(schemas).some((type) => derivesFrom(type, focus.type) && mayHave(type, kind, name)),
  );
}
