import {
  createElement,
  appendChild,
  appendAttribute,
  createAttribute,
  type ElementNode,
} from "../xml/node.js";
import { stepName } from "../dataspace/member-path.js";
import type { CatalogElement } from "../catalog/catalog.js";
import { membersOf } from "../xsd/members.js";
import type { ElementDeclaration } from "../xsd/schema.js";
import { xmlText } from "./format-result.js";

/** An element with its required parts and no values, for someone to fill in. */
export function elementTemplate(declaration: ElementDeclaration, { fields }: CatalogElement): string {
  const required = new Set(fields.filter(({ optional }) => !optional).map(({ path }) => path));
  const build = ({ name, type }: ElementDeclaration, prefix: string): ElementNode => {
    const element = createElement(prefix === "" ? { ...name, prefix: "t" } : name);
    for (const member of membersOf(type)) {
      const path = prefix + (stepName(member) ?? "");
      if (!required.has(path)) continue;
      if (member.kind === "element") appendChild(element, build(member.element, `${path}/`));
      if (member.kind === "attribute") appendAttribute(element, createAttribute(member.name, ""));
    }
    return element;
  };
  return xmlText([build(declaration, "")]).replace(/<([^\s<>/]+)([^<>]*)\/>/g, "<$1$2></$1>");
}
