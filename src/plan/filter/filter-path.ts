import { pathSteps, stepName } from "../../dataspace/look-up/member-path.js";
import { membersOf, memberType } from "../../xsd/members.js";
import type { ElementDeclaration, Member, SchemaType, SimpleType } from "../../xsd/schema.js";
import { badInput } from "./operands.js";

/** A path of a FilterXQuery, such as `CustomerProfile/Order/Total`, resolved against the function's schema. */
export interface FilterPath {
  /** With the schema's own spelling. */
  readonly text: string;
  /** From the root element down. */
  readonly members: readonly Member[];
  readonly type: SchemaType | undefined;
}

export function absolutePath(root: ElementDeclaration, path: string): FilterPath {
  const [first, ...rest] = pathSteps(path);
  const text = root.name.local;
  if (first !== text) throw badInput(`There is no path "${path}". Paths start at ${text}.`);
  return rest.reduce(descend, { text, members: [], type: root.type });
}

export function relativePath(from: FilterPath, path: string): FilterPath {
  return pathSteps(path).reduce(descend, from);
}

function descend(from: FilterPath, segment: string): FilterPath {
  const candidates = (from.type ? membersOf(from.type) : []).filter(stepName);
  const text = `${from.text}/${segment}`;
  const [member, rival] = candidates.filter((candidate) => stepName(candidate) === segment);
  if (rival) throw badInput(`The path "${text}" is ambiguous: that name occurs in several namespaces.`);
  if (member) return { text, members: [...from.members, member], type: memberType(member) };
  const known = candidates.map((candidate) => `${from.text}/${stepName(candidate)}`);
  const hint =
    known.length > 0 ? `The paths there are ${known.join(", ")}.` : `${from.text} has no children.`;
  throw badInput(`There is no path "${text}". ${hint}`);
}

/** The members from `scope` down to the simple value at `field`, and that value's type. */
export function valueBelow(scope: FilterPath, field: FilterPath): { members: Member[]; type: SimpleType } {
  if (scope.members.some((member, depth) => field.members[depth] !== member)) {
    throw badInput(`The field ${field.text} is not inside ${scope.text}, to which it is applied.`);
  }
  const members = field.members.slice(scope.members.length);
  if (field.type?.kind === "simple") return { members, type: field.type };
  const content = field.type?.members.find((member) => member.kind === "text");
  if (!content) throw badInput(`${field.text} has no simple value. Name an element or attribute inside it.`);
  return { members: [...members, content], type: content.type };
}
