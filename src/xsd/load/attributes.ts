import { XML_NAMESPACE } from "../../xml/names.js";
import type { ElementNode } from "../../xml/node.js";
import { nameKey } from "../../xml/qname.js";
import { attributeValue } from "../../xml/tree.js";
import { XS } from "../builtin-types.js";
import type { AttributeMember, SimpleType } from "../schema.js";
import { simpleTypeIn } from "./simple-types.js";
import { documentationOf, partsOf, token } from "./syntax.js";
import type { AttributeUses, Unit } from "./unit.js";

/** Schemas import these from the web, where we do not go. */
const XML_ATTRIBUTES = new Map<string, SimpleType>([
  ["lang", XS.token],
  ["space", XS.NCName],
  ["base", XS.anyURI],
  ["id", XS.ID],
]);

/** The `default` or `fixed` value of an element or attribute. */
export function valueConstraint(node: ElementNode): { defaultValue: string; fixed: boolean } | undefined {
  const fixed = attributeValue(node, "fixed");
  const defaultValue = fixed ?? attributeValue(node, "default");
  return defaultValue === undefined ? undefined : { defaultValue, fixed: fixed !== undefined };
}

export function attributeDeclaration(unit: Unit, node: ElementNode): AttributeMember | undefined {
  return unit.once(unit.attributes, node, () => ({
    kind: "attribute",
    name: unit.declaredName(node),
    type: simpleTypeIn(unit, node, "type") ?? XS.anySimpleType,
    optional: token(node, "use") !== "required",
    many: false,
    ...valueConstraint(node),
    ...unit.describe(node),
  }));
}

export function attributeGroup(unit: Unit, node: ElementNode): AttributeUses | undefined {
  return unit.once(unit.attributeGroups, node, () => attributeUses(unit, node));
}

/** The attributes that a type or an attribute group lists, those of the groups that it refers to included. */
export function attributeUses(unit: Unit, parent: ElementNode): AttributeUses {
  const uses: AttributeUses = { members: new Map(), prohibited: new Set(), anyAttribute: false };
  const add = (node: ElementNode, member: AttributeMember): void => {
    const first = uses.members.get(nameKey(member.name));
    if (!first) uses.members.set(nameKey(member.name), member);
    else if (first !== member) {
      unit.problems.error(
        node,
        `The attribute "${member.name.local}" is declared twice.`,
        "DUPLICATE_COMPONENT",
      );
    }
  };
  for (const node of partsOf(parent)) {
    if (node.name.local === "anyAttribute") uses.anyAttribute = true;
    else if (node.name.local === "attribute") {
      const member = attributeUse(unit, node);
      if (member && token(node, "use") === "prohibited") uses.prohibited.add(nameKey(member.name));
      else if (member) add(node, member);
    } else if (node.name.local === "attributeGroup") {
      const definition = unit.resolve(node, "ref", "attributeGroup");
      const group = definition && attributeGroup(unit.unitOf(definition), definition.node);
      for (const member of group?.members.values() ?? []) add(node, member);
      uses.anyAttribute ||= group?.anyAttribute ?? false;
    }
  }
  return uses;
}

function attributeUse(unit: Unit, node: ElementNode): AttributeMember | undefined {
  const text = token(node, "ref");
  if (text === undefined) return token(node, "name") ? attributeDeclaration(unit, node) : undefined;
  const declaration = referredAttribute(unit, node, text);
  return (
    declaration && {
      ...declaration,
      ...valueConstraint(node),
      optional: token(node, "use") !== "required",
      documentation: documentationOf(node) ?? declaration.documentation,
      location: unit.problems.locate(node),
    }
  );
}

function referredAttribute(unit: Unit, node: ElementNode, text: string): AttributeMember | undefined {
  const name = unit.document.nameIn(node, text);
  const type = name?.uri === XML_NAMESPACE ? XML_ATTRIBUTES.get(name.local) : undefined;
  if (name && type) return { kind: "attribute", name, type, optional: true, many: false };
  const definition = unit.resolve(node, "ref", "attribute");
  return definition && attributeDeclaration(unit.unitOf(definition), definition.node);
}
