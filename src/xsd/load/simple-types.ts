import type { ElementNode } from "../../xml/node.js";
import { XS } from "../builtin-types.js";
import type { SimpleType } from "../schema.js";
import { at } from "./problems.js";
import { readFacets } from "./read-facets.js";
import { findPart, isTopLevel, partsOf, token, tokens } from "./syntax.js";
import type { Unit } from "./unit.js";

type Derivation = Omit<SimpleType, "kind" | "name">;

/** Stands in for a type that was reported, so that loading goes on. */
const UNKNOWN = XS.anySimpleType;

export function simpleType(unit: Unit, node: ElementNode): SimpleType {
  const build = (): SimpleType => ({
    kind: "simple",
    name: isTopLevel(node) ? unit.declaredName(node) : undefined,
    ...derivation(unit, node),
    ...unit.describe(node),
  });
  return unit.once(unit.simpleTypes, node, build) ?? UNKNOWN;
}

/** The type that the attribute names, or else the one defined inside the node. */
export function simpleTypeIn(unit: Unit, node: ElementNode, attribute: string): SimpleType | undefined {
  const text = token(node, attribute);
  if (text !== undefined) return namedSimpleType(unit, node, attribute, text);
  const inline = findPart(node, "simpleType");
  return inline && simpleType(unit, inline);
}

/** What `base` becomes under the facets of an `xs:restriction`. */
export function restriction(unit: Unit, node: ElementNode, base: SimpleType): Derivation {
  const { primitive, itemType, memberTypes } = base;
  const facets = readFacets(node, base, unit.problems);
  return { base, primitive, facets, ...(itemType && { itemType }), ...(memberTypes && { memberTypes }) };
}

function namedSimpleType(unit: Unit, node: ElementNode, attribute: string, text: string): SimpleType {
  const builtin = unit.builtinType(node, attribute, text);
  if (builtin?.kind === "simple") return builtin;
  if (!builtin) {
    const definition = unit.resolve(node, attribute, "type", text);
    if (!definition) return UNKNOWN;
    if (definition.node.name.local === "simpleType") {
      return simpleType(unit.unitOf(definition), definition.node);
    }
  }
  unit.problems.error(at(node, attribute), `"${text}" is a complex type, but a simple type is needed here.`);
  return UNKNOWN;
}

function derivation(unit: Unit, type: ElementNode): Derivation {
  const underived: Derivation = { base: XS.anySimpleType, primitive: "untypedAtomic", facets: {} };
  const missing = (node: ElementNode, what: string): SimpleType => {
    unit.problems.error(node, `<${node.name.local}> needs ${what}.`);
    return UNKNOWN;
  };
  const node = findPart(type, "restriction", "list", "union");
  switch (node?.name.local) {
    case "restriction":
      return restriction(unit, node, simpleTypeIn(unit, node, "base") ?? missing(node, 'a "base"'));
    case "list":
      return {
        ...underived,
        itemType: simpleTypeIn(unit, node, "itemType") ?? missing(node, 'an "itemType"'),
      };
    case "union": {
      const memberTypes = [
        ...tokens(node, "memberTypes").map((text) => namedSimpleType(unit, node, "memberTypes", text)),
        ...partsOf(node).map((inline) => simpleType(unit, inline)),
      ];
      return {
        ...underived,
        memberTypes: memberTypes.length > 0 ? memberTypes : [missing(node, '"memberTypes"')],
      };
    }
    default:
      missing(type, "a restriction, a list or a union");
      return underived;
  }
}
