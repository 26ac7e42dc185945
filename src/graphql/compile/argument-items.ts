import { required } from "../../common/errors.js";
import { badInput, canonicalText, checkInput } from "../../plan/filter/operands.js";
import { isXmlText } from "../../xml/names.js";
import {
  appendAttribute,
  appendChild,
  appendText,
  createAttribute,
  createElement,
  type ElementNode,
} from "../../xml/node.js";
import { parseXml } from "../../xml/parse.js";
import { nameKey, sameName } from "../../xml/qname.js";
import { childElements, copyNode } from "../../xml/tree.js";
import type { Item, Sequence } from "../../xquery/item.js";
import { xsUntypedAtomic } from "../../xsd/atomic.js";
import { XS } from "../../xsd/builtin-types.js";
import { parseAtomic } from "../../xsd/lexical.js";
import { XSI_NIL, type ElementDeclaration, type Member } from "../../xsd/schema.js";
import { asDeclared } from "../pragma-types.js";
import type { Leaf, Parameter, Shape } from "../schema/api.js";
import { inputText } from "../schema/leaves.js";
import { isGiven, type InputObject } from "./inputs.js";

/** The items that a function's argument stands for. `label` names the argument in errors. */
export function argumentItems(parameter: Parameter, value: unknown, label: string): Sequence {
  const given = occurrences(value ?? undefined, parameter.many, label);
  if (given.length === 0 && !parameter.optional)
    throw badInput(`${label}: The function needs at least one item.`);
  return given.map(([item, itemLabel]) => toItem(parameter, item, itemLabel));
}

function occurrences(value: unknown, many: boolean, label: string): [unknown, string][] {
  if (!many) return value === undefined ? [] : [[value, label]];
  return isGiven(value) ? (value as unknown[]).map((item, index) => [item, `${label}[${index}]`]) : [];
}

function toItem({ shape, element }: Parameter, value: unknown, label: string): Item {
  if (element || shape.kind === "object") return toElement(element, shape, value, label);
  if (shape.kind === "xml") return parseElement(value, label);
  const isUntyped = shape.type.primitive === "untypedAtomic";
  return checkInput(label, () => {
    const text = canonicalText(inputText(shape, value), isUntyped ? XS.string : shape.type);
    return isUntyped ? xsUntypedAtomic(text) : parseAtomic(text, shape.type);
  });
}

function parseElement(value: unknown, label: string): ElementNode {
  return checkInput(label, () => {
    const [root] = childElements(parseXml({ path: label, text: String(value) }, { refuseDoctype: true }));
    if (!root) throw badInput("The XML holds no element.");
    return copyNode(root);
  });
}

function leafText(leaf: Leaf, value: unknown, label: string): string {
  return checkInput(label, () => {
    const text = inputText(leaf, value);
    if (!isXmlText(text)) throw badInput("The text has a character that XML cannot hold.");
    return leaf.kind === "xml" || leaf.type.primitive === "untypedAtomic"
      ? text
      : canonicalText(text, leaf.type);
  });
}

function toElement(
  declaration: ElementDeclaration | undefined,
  shape: Shape,
  value: unknown,
  label: string,
): ElementNode {
  const { name, type } = required(declaration, "element declaration");
  const element = createElement(name);
  if (value === null) {
    appendAttribute(element, createAttribute(XSI_NIL, "true"));
  } else if (shape.kind === "xml") {
    const parsed = parseElement(value, label);
    if (!sameName(parsed.name, name))
      throw badInput(`${label}: The XML must be an element ${nameKey(name)}.`);
    return parsed;
  } else if (shape.kind === "object") {
    for (const { name: field, origin, shape: child, many } of shape.properties) {
      if (origin.kind !== "member") continue;
      for (const [item, itemLabel] of occurrences((value as InputObject)[field], many, `${label}.${field}`)) {
        addMember(element, origin.member, child, item, itemLabel);
      }
    }
  } else {
    const text = leafText(shape, value, label);
    appendText(
      element,
      checkInput(label, () => asDeclared(text, shape.type, type)),
    );
  }
  return element;
}

export function addMember(
  parent: ElementNode,
  member: Member,
  shape: Shape,
  value: unknown,
  label: string,
): void {
  if (value === null && !(member.kind === "element" && member.element.nillable)) return;
  if (member.kind === "element") appendChild(parent, toElement(member.element, shape, value, label));
  else if (member.kind === "wildcard") appendChild(parent, parseElement(value, label));
  else if (shape.kind === "object") throw new Error("Internal error: only elements have members.");
  else if (member.kind === "text") appendText(parent, leafText(shape, value, label));
  else appendAttribute(parent, createAttribute(member.name, leafText(shape, value, label)));
}
