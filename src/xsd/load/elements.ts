import type { ElementNode } from "../../xml/node.js";
import { XS } from "../builtin-types.js";
import type { ElementDeclaration, SchemaType } from "../schema.js";
import { valueConstraint } from "./attributes.js";
import { typeDefinition } from "./complex-types.js";
import type { Definition } from "./document.js";
import { findPart, flag, isTopLevel, token } from "./syntax.js";
import type { Unit } from "./unit.js";

export function elementDeclaration(unit: Unit, node: ElementNode): ElementDeclaration | undefined {
  return unit.once(unit.elements, node, () => ({
    name: unit.declaredName(node),
    type: elementType(unit, node) ?? XS.anyType,
    global: isTopLevel(node),
    nillable: flag(node, "nillable") ?? false,
    abstract: flag(node, "abstract") ?? false,
    isSubstitute: token(node, "substitutionGroup") !== undefined,
    ...valueConstraint(node),
    ...unit.describe(node),
  }));
}

/** The elements that may stand where `head` is referred to: itself, then its substitutes at any remove. */
export function substitutionGroup(unit: Unit, head: Definition): ElementDeclaration[] {
  const blocked = token(head.node, "block") ?? token(head.document.root, "blockDefault") ?? "";
  const group = new Set([head]);
  if (!/#all|substitution/.test(blocked)) {
    for (const member of group) {
      for (const substitute of unit.compilation.linkage.substitutesOf(member)) group.add(substitute);
    }
  }
  const elements = [...group].flatMap((member) => elementDeclaration(unit.unitOf(member), member.node) ?? []);
  const concrete = elements.filter((element) => !element.abstract);
  return concrete.length > 0 ? concrete : elements;
}

function elementType(unit: Unit, node: ElementNode): SchemaType | undefined {
  const head = unit.resolve(node, "substitutionGroup", "element");
  const headType = head && elementDeclaration(unit.unitOf(head), head.node)?.type;
  const inline = findPart(node, "simpleType", "complexType");
  if (token(node, "type") === undefined) return inline ? typeDefinition(unit, inline) : headType;

  if (inline)
    unit.problems.error(inline, 'An element with a "type" cannot define a type of its own as well.');
  const builtin = unit.builtinType(node, "type");
  if (builtin) return builtin;
  const definition = unit.resolve(node, "type", "type");
  return definition && typeDefinition(unit.unitOf(definition), definition.node);
}
