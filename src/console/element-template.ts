import type { CatalogElement } from "../catalog/catalog.js";
import { stepName } from "../dataspace/look-up/member-path.js";
import {
  appendAttribute,
  appendChild,
  createAttribute,
  createElement,
  type ElementNode,
} from "../xml/node.js";
import { SDO_NAMESPACE } from "../xml/soap-namespaces.js";
import { membersOf } from "../xsd/members.js";
import type { ElementDeclaration } from "../xsd/schema.js";
import { xmlText } from "./format-result.js";

/** An element with its required parts and no values, for someone to fill in. */
export function elementTemplate(declaration: ElementDeclaration, { fields }: CatalogElement): string {
  const required = new Set(fields.filter(({ optional }) => !optional).map(({ path }) => path));
  const build = ({ name, type }: ElementDeclaration, prefix: string): ElementNode => {
    const element = createElement({ ...name, prefix: name.uri === declaration.name.uri ? "t" : undefined });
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

/** What a `changed-element` is given as. */
export function dataGraphTemplate(declaration: ElementDeclaration, shown: CatalogElement): string {
  const { local } = declaration.name;
  return `<sdo:datagraph xmlns:sdo="${SDO_NAMESPACE}">
  <changeSummary>
    <${local} sdo:ref="#/${local}">
      <!-- The old values of the fields that change. -->
    </${local}>
  </changeSummary>
${elementTemplate(declaration, shown).replace(/^/gm, "  ")}
</sdo:datagraph>`;
}
