import type { ElementNode } from "../../xml/node.js";
import { XS_NAMESPACE, type Particle, type Term } from "../schema.js";
import { elementDeclaration, substitutionGroup } from "./elements.js";
import { at } from "./problems.js";
import { documentationOf, findPart, partsOf, token, tokens } from "./syntax.js";
import type { Unit } from "./unit.js";

const NOTHING: Term = { kind: "sequence", particles: [] };

/** The content model that a type or a derivation lists, if it has one. */
export function contentModel(unit: Unit, parent: ElementNode): Particle | undefined {
  const node = findPart(parent, "sequence", "choice", "all", "group");
  return node && particle(unit, node);
}

export function modelGroup(unit: Unit, node: ElementNode): Term | undefined {
  return unit.once(unit.groups, node, () => contentModel(unit, node)?.term ?? NOTHING);
}

function particle(unit: Unit, node: ElementNode): Particle | undefined {
  const min = occurs(node, "minOccurs");
  const max = occurs(node, "maxOccurs");
  if (min > max && (max > 0 || token(node, "minOccurs") !== undefined)) {
    unit.problems.error(at(node, "minOccurs"), `"minOccurs" is ${min}, but "maxOccurs" is only ${max}.`);
  }
  const term = termOf(unit, node);
  return term && max > 0 ? { min, max: Math.max(min, max), term } : undefined;
}

function occurs(node: ElementNode, attribute: string): number {
  const text = token(node, attribute) ?? "";
  if (text === "unbounded" && attribute === "maxOccurs") return Infinity;
  return /^\+?\d+$/.test(text) ? Number(text) : 1;
}

function termOf(unit: Unit, node: ElementNode): Term | undefined {
  const kind = node.name.local;
  switch (kind) {
    case "sequence":
    case "choice":
    case "all":
      return { kind, particles: partsOf(node).flatMap((part) => particle(unit, part) ?? []) };
    case "group": {
      const definition = unit.resolve(node, "ref", "group");
      return definition && modelGroup(unit.unitOf(definition), definition.node);
    }
    case "any":
      return wildcard(unit, node);
    case "element":
      return elementTerm(unit, node);
    default:
      return undefined;
  }
}

function elementTerm(unit: Unit, node: ElementNode): Term | undefined {
  const text = token(node, "ref");
  if (text === undefined) {
    const element = token(node, "name") ? elementDeclaration(unit, node) : undefined;
    return element && { kind: "element", element };
  }
  // .NET's data sets carry their own schema, as <element ref="xs:schema"/>.
  if (unit.document.nameIn(node, text)?.uri === XS_NAMESPACE && /(^|:)schema$/.test(text)) {
    return { kind: "any", namespaces: [XS_NAMESPACE], negated: false };
  }
  const head = unit.resolve(node, "ref", "element");
  if (!head) return undefined;
  const documentation = documentationOf(node);
  const terms = substitutionGroup(unit, head).map((element): Term => ({
    kind: "element",
    element,
    documentation,
  }));
  if (terms.length === 1) return terms[0];
  return { kind: "choice", particles: terms.map((term) => ({ min: 1, max: 1, term })) };
}

function wildcard(unit: Unit, node: ElementNode): Term {
  const { targetNamespace } = unit.document;
  const constraint = token(node, "namespace") ?? "##any";
  if (constraint === "##any") return { kind: "any", namespaces: [], negated: true };
  if (constraint === "##other") return { kind: "any", namespaces: [targetNamespace, ""], negated: true };
  const namespaces = tokens(node, "namespace").map((uri) => {
    if (uri === "##targetNamespace") return targetNamespace;
    return uri === "##local" ? "" : uri;
  });
  return { kind: "any", namespaces, negated: false };
}
