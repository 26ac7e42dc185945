import type { ElementNode, XmlNode } from "../xml/node.js";
import { sameName, type QName } from "../xml/qname.js";
import type { AttributeMember, ElementMember, Member, SchemaType, SimpleType } from "./schema.js";

const NO_MEMBERS: readonly Member[] = [];

/** A simple type has none. */
export function membersOf(type: SchemaType): readonly Member[] {
  return type.kind === "complex" ? type.members : NO_MEMBERS;
}

/** The type itself, or that of its simple content. Mixed and element content have none. */
export function simpleTypeOf(type: SchemaType): SimpleType | undefined {
  if (type.kind === "simple") return type;
  return type.mixed ? undefined : type.members.find((member) => member.kind === "text")?.type;
}

/** A wildcard has none. */
export function memberType(member: Member): SchemaType | undefined {
  if (member.kind === "wildcard") return undefined;
  return member.kind === "element" ? member.element.type : member.type;
}

export function elementMember(type: SchemaType, name: QName): ElementMember | undefined {
  return namesakes(type, name).find(
    (member): member is ElementMember => member.kind === "element" && member.name.uri === name.uri,
  );
}

export function attributeMember(type: SchemaType, name: QName): AttributeMember | undefined {
  return namesakes(type, name).find(
    (member): member is AttributeMember => member.kind === "attribute" && member.name.uri === name.uri,
  );
}

type NamedMember = ElementMember | AttributeMember;

const membersByLocalName = new WeakMap<SchemaType, Map<string, NamedMember[]>>();

function namesakes(type: SchemaType, { local }: QName): readonly NamedMember[] {
  let index = membersByLocalName.get(type);
  if (!index) {
    index = new Map();
    for (const member of membersOf(type)) {
      if ("name" in member) index.set(member.name.local, [...(index.get(member.name.local) ?? []), member]);
    }
    membersByLocalName.set(type, index);
  }
  return index.get(local) ?? [];
}

/**
 * The nodes of `element` that a member of its type stands for. For the text member that is the element
 * itself, whose string value is wanted.
 */
export function selectMember(element: ElementNode, member: Member): XmlNode[] {
  switch (member.kind) {
    case "element":
      return element.children.filter(
        (child) => child.kind === "element" && sameName(child.name, member.name),
      );
    case "attribute":
      return element.attributes.filter((attribute) => sameName(attribute.name, member.name));
    case "text":
      return [element];
    case "wildcard":
      return element.children.filter(
        (child) => child.kind === "element" && !member.except?.some((name) => sameName(name, child.name)),
      );
  }
}
