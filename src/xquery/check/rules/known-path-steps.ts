import { displayName, type QName } from "../../../xml/qname.js";
import { derivesFrom, XS } from "../../../xsd/builtin-types.js";
import { attributeMember, elementMember, membersOf } from "../../../xsd/members.js";
import { XSI_NAMESPACE, type SchemaType } from "../../../xsd/schema.js";
import { UNBOUND_NAMESPACE } from "../../namespaces.js";
import type { CheckContext } from "../context.js";
import { ElementTypes, type ElementType } from "../element-types.js";
import { namedTypes } from "../schema-types.js";
import { suggestName } from "../suggest-name.js";

type MemberKind = "element" | "attribute";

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
    context.warn("UNKNOWN_PATH", problem + hint(context, focus.type, kind, name), node);
  }
}

function mayHave(type: SchemaType, kind: MemberKind, name: QName): boolean {
  if (kind === "element") {
    return (
      elementMember(type, name) !== undefined || membersOf(type).some((member) => member.kind === "wildcard")
    );
  }
  if (name.uri === XSI_NAMESPACE || attributeMember(type, name)) return true;
  return (
    type.kind === "complex" && (type.anyAttribute === true || type === XS.anyType || type === XS.untyped)
  );
}

/** `xsi:type` can give an element any type that derives from its declared one. */
function derivedMayHave(context: CheckContext, focus: ElementType, kind: MemberKind, name: QName): boolean {
  return [focus.schemas, context.module.schemas].some((schemas) =>
    namedTypes(schemas).some((type) => derivesFrom(type, focus.type) && mayHave(type, kind, name)),
  );
}

function hint(context: CheckContext, type: SchemaType, kind: MemberKind, name: QName): string {
  if (kind === "element" && attributeMember(type, name)) return ` Did you mean "@${displayName(name)}"?`;
  if (kind === "attribute" && elementMember(type, name))
    return ` Did you mean the element "${displayName(name)}"?`;
  const names = membersOf(type).flatMap((member) => (member.kind === kind ? [member.name] : []));
  return suggestName(context, name, names, kind === "attribute" ? "@" : "");
}
