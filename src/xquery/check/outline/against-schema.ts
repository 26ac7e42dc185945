import { sameName } from "../../../xml/qname.js";
import { derivesFrom } from "../../../xsd/builtin-types.js";
import { elementMember, membersOf, memberType, simpleTypeOf } from "../../../xsd/members.js";
import {
  XSI_NAMESPACE,
  type ElementDeclaration,
  type Member,
  type SchemaSet,
  type SchemaType,
} from "../../../xsd/schema.js";
import { mayHave, namedTypes } from "../schema-types.js";
import { isSure, nodeKey, type NodeName, type NodeOutline, type Outline, type Site } from "./outline.js";
import { mayBeBlank } from "./typed.js";

/** A constructed element, with the type that its place gives it. */
export interface Placed {
  readonly content: Outline;
  readonly type: SchemaType;
  /** From the outermost element, such as `Ship/Crew`. */
  readonly path: string;
  /** Its own constructor, or the one that it was copied into. */
  readonly site: Site | undefined;
}

/** The constructed elements of the declaration's name, and all that are constructed inside them. */
export function placedElements(value: Outline, declaration: ElementDeclaration): Placed[] {
  const placed: Placed[] = [];
  const seen = new Map<Outline, Set<SchemaType>>();
  const add = ({ content, site }: NodeOutline, type: SchemaType, path: string, outer?: Site): void => {
    if (!content || seen.get(content)?.has(type)) return;
    seen.set(content, (seen.get(content) ?? new Set<SchemaType>()).add(type));
    placed.push({ content, type, path, site: site ?? outer });
  };
  for (const node of value.nodes)
    if (node.kind === "element" && sameName(node.name, declaration.name))
      add(node, declaration.type, node.name.local);
  // Iteration also visits what it adds.
  for (const { content, type, path, site } of placed) {
    for (const child of content.nodes) {
      const member = child.kind === "element" ? elementMember(type, child.name) : undefined;
      if (member) add(child, member.element.type, `${path}/${child.name.local}`, site);
    }
  }
  return placed;
}

function hasInstanceAttribute({ nodes }: Outline, local: string): boolean {
  return nodes.some(
    ({ kind, name }) => kind === "attribute" && sameName(name, { uri: XSI_NAMESPACE, local }),
  );
}

/** A schema that the head's own file does not know can add to a substitution group. */
export function mayStandFor({ kind, name }: NodeName, head: ElementDeclaration, schemas: SchemaSet): boolean {
  const element = kind === "element" && head.global ? schemas.element(name) : undefined;
  return element !== undefined && element.isSubstitute === true && derivesFrom(element.type, head.type);
}

/** The children and attributes that the type has no place for. */
export function strangers({ content, type, site }: Placed, schemas: SchemaSet): NodeOutline[] {
  const sets = site ? [schemas, site.module.schemas] : [schemas];
  const subtypes = hasInstanceAttribute(content, "type")
    ? sets.flatMap(namedTypes).filter((named) => derivesFrom(named, type))
    : [];
  const isSubstitute = (node: NodeOutline): boolean =>
    membersOf(type).some(
      (member) => member.kind === "element" && sets.some((set) => mayStandFor(node, member.element, set)),
    );
  // `<id>{ $row/id }</id>` still reads as the value that it means.
  const standsForText = (node: NodeOutline): boolean =>
    !node.site && node.kind === "element" && !!simpleTypeOf(type);
  return content.nodes.filter(
    (node) =>
      ![type, ...subtypes].some((each) => mayHave(each, node.kind, node.name)) &&
      !isSubstitute(node) &&
      !standsForText(node),
  );
}

export type Lack = "out" | "empty";

/** How the element can lack a value for a member that has a name, if it can. */
export function lackOf({ content }: Placed, member: Member & NodeName): Lack | undefined {
  if (hasInstanceAttribute(content, "nil") && !content.nodes.some(({ kind }) => kind === "element"))
    return undefined;
  const key = nodeKey(member);
  if (!isSure(content, key)) return "out";
  const type = memberType(member);
  const needsText = type?.kind === "simple" && !mayBeBlank(type);
  return needsText && content.nodes.some((node) => nodeKey(node) === key && !node.hasText)
    ? "empty"
    : undefined;
}
