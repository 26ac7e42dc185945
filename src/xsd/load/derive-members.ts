import { nameKey } from "../../xml/qname.js";
import { memberType } from "../members.js";
import { occurrencesIn, WILDCARD } from "../occurrences.js";
import type { Member, Particle, SimpleType } from "../schema.js";
import type { AttributeUses } from "./unit.js";

/** What a complex type holds once its derivation is applied. Its attributes are only those that it lists itself. */
export interface Body {
  readonly content: Particle | undefined;
  readonly text: SimpleType | undefined;
  readonly attributes: AttributeUses;
}

/** The members of a type: those of its base first, as the same objects wherever the derivation left them alone. */
export function deriveMembers(body: Body, inherited: readonly Member[]): Member[] {
  const own = new Map(ownMembers(body).map((member) => [keyOf(member), member]));
  const members: Member[] = [];
  for (const member of inherited) {
    const key = keyOf(member);
    const restated = own.get(key);
    own.delete(key);
    if (restated) members.push(equivalent(member, restated) ? member : restated);
    else if (member.kind === "attribute" && !body.attributes.prohibited.has(nameKey(member.name))) {
      members.push(member);
    }
  }
  return [...members, ...own.values()];
}

function ownMembers({ content, text, attributes }: Body): Member[] {
  const occurrences = [...occurrencesIn(content).values()];
  const except = occurrences.flatMap(({ term }) => (term.kind === "element" ? term.element.name : []));
  const children = occurrences.map(({ term, min, max }): Member => {
    const many = max > 1;
    if (term.kind === "any") return { kind: "wildcard", optional: min === 0, many, except };
    const { element } = term;
    return {
      kind: "element",
      name: element.name,
      element,
      // An abstract element with no substitutes can never be there.
      optional: min === 0 || element.abstract === true,
      many,
      documentation: term.documentation ?? element.documentation,
      location: element.location,
    };
  });
  const value: Member[] = text ? [{ kind: "text", type: text, optional: false, many: false }] : [];
  return [...value, ...children, ...attributes.members.values()];
}

function keyOf(member: Member): string {
  if (member.kind === "wildcard") return WILDCARD;
  return member.kind === "text" ? "#text" : `${member.kind} ${nameKey(member.name)}`;
}

function equivalent(a: Member, b: Member): boolean {
  return (
    a.optional === b.optional &&
    a.many === b.many &&
    memberType(a) === memberType(b) &&
    JSON.stringify(details(a)) === JSON.stringify(details(b))
  );
}

function details(member: Member): unknown {
  switch (member.kind) {
    case "element":
      return [member.element.nillable, member.element.defaultValue, member.element.fixed];
    case "attribute":
      return [member.defaultValue, member.fixed];
    case "wildcard":
      return member.except;
    case "text":
      return undefined;
  }
}
