import type { ElementNode } from "../../xml/node.js";
import { typeName, XS } from "../builtin-types.js";
import { membersOf, simpleTypeOf } from "../members.js";
import type { ComplexType, Particle, SchemaType, SimpleType } from "../schema.js";
import { attributeUses } from "./attributes.js";
import { deriveMembers } from "./derive-members.js";
import { contentModel } from "./particles.js";
import { at } from "./problems.js";
import { restriction, simpleType } from "./simple-types.js";
import { findPart, flag, isTopLevel, token } from "./syntax.js";
import type { Unit } from "./unit.js";

type Structure = Pick<ComplexType, "base" | "mixed" | "members" | "content" | "anyAttribute">;

/** A complex type gets its members later, from the compilation's pending work or when another derives from it. */
export function typeDefinition(unit: Unit, node: ElementNode): SchemaType {
  if (node.name.local === "simpleType") return simpleType(unit, node);
  let type = unit.complexTypes.get(node);
  if (!type) {
    type = {
      kind: "complex",
      name: isTopLevel(node) ? unit.declaredName(node) : undefined,
      base: undefined,
      abstract: flag(node, "abstract") ?? false,
      mixed: false,
      members: [],
      ...unit.describe(node),
    };
    unit.complexTypes.set(node, type);
    unit.compilation.pending.push(() => completeType(unit, node));
  }
  return type;
}

function completeType(unit: Unit, node: ElementNode): SchemaType | undefined {
  const type = typeDefinition(unit, node);
  if (type.kind === "simple") return type;
  return unit.once(unit.completedTypes, node, () => Object.assign(type, structure(unit, node)));
}

function structure(unit: Unit, type: ElementNode): Structure {
  const wrapper = findPart(type, "simpleContent", "complexContent");
  const derivation = wrapper && findPart(wrapper, "extension", "restriction");
  if (wrapper && !derivation)
    unit.problems.error(wrapper, `<${wrapper.name.local}> needs an extension or a restriction.`);
  const stray = wrapper && findPart(type, "attribute", "attributeGroup", "anyAttribute");
  if (stray)
    unit.problems.error(
      stray,
      "The attributes of a derived type belong inside its extension or restriction.",
    );

  const node = derivation ?? type;
  const base = derivation && baseType(unit, derivation);
  const parent = base?.kind === "complex" && base !== XS.anyType ? base : undefined;
  const extended = node.name.local === "extension" ? parent : undefined;
  const attributes = attributeUses(unit, node);
  const own = contentModel(unit, node);

  let text: SimpleType | undefined;
  let mixed = false;
  if (wrapper?.name.local === "simpleContent") {
    text = simpleContent(unit, node, base);
    if (own) unit.problems.error(node, "A type with simple content cannot have child elements.");
  } else {
    mixed = ((wrapper && flag(wrapper, "mixed")) ?? flag(type, "mixed") ?? false) || extended?.mixed === true;
    text = mixed ? XS.string : extended && simpleTypeOf(extended);
    if (base?.kind === "simple" || (text && !mixed && own && !isEmpty(own))) {
      const message = `"${token(node, "base")}" has simple content: derive from it in <simpleContent>.`;
      unit.problems.error(at(node, "base"), message);
    }
  }
  const content = followedBy(extended?.content, own);
  return {
    base,
    mixed,
    content,
    members: deriveMembers({ content, text, attributes }, parent ? membersOf(parent) : []),
    anyAttribute: attributes.anyAttribute || extended?.anyAttribute === true,
  };
}

function baseType(unit: Unit, derivation: ElementNode): SchemaType | undefined {
  if (token(derivation, "base") === undefined) {
    unit.problems.error(derivation, `<${derivation.name.local}> needs a "base".`);
  }
  const builtin = unit.builtinType(derivation, "base");
  if (builtin) return builtin;
  const definition = unit.resolve(derivation, "base", "type");
  return definition && completeType(unit.unitOf(definition), definition.node);
}

function simpleContent(unit: Unit, derivation: ElementNode, base: SchemaType | undefined): SimpleType {
  const inline = findPart(derivation, "simpleType");
  const value = inline ? simpleType(unit, inline) : base && simpleTypeOf(base);
  if (base && !value) {
    const message = `"${typeName(base)}" has no simple content: derive from it in <complexContent>.`;
    unit.problems.error(at(derivation, "base"), message);
  }
  if (!value || derivation.name.local === "extension") return value ?? XS.anySimpleType;
  const restricted = restriction(unit, derivation, value);
  return Object.keys(restricted.facets).length === 0
    ? value
    : { kind: "simple", name: undefined, ...restricted };
}

function isEmpty({ term }: Particle): boolean {
  return "particles" in term && term.particles.length === 0;
}

function followedBy(first: Particle | undefined, second: Particle | undefined): Particle | undefined {
  if (!first || !second) return first ?? second;
  return { min: 1, max: 1, term: { kind: "sequence", particles: [first, second] } };
}
