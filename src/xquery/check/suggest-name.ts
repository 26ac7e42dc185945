import { closest } from "../../common/suggest.js";
import { displayName, sameName, type QName } from "../../xml/qname.js";
import { attributeMember, elementMember, membersOf } from "../../xsd/members.js";
import type { SchemaType } from "../../xsd/schema.js";
import type { LinkedModule } from "../library.js";
import type { MemberKind } from "./schema-types.js";

/** Where the name is written, which decides how others are spelled. */
interface Context {
  readonly module: LinkedModule;
}

/** A name as the module would write it; in Clark notation if it has no prefix for the namespace. */
function spell({ module }: Context, { uri, local }: QName): string {
  if (uri === "") return local;
  const prefix = [...module.syntax.namespaces].find(([, bound]) => bound === uri)?.[0];
  return prefix === undefined ? `{${uri}}${local}` : displayName({ uri, local, prefix });
}

/** A "Did you mean" sentence or `""`. The same local name in another namespace beats a near one. */
export function suggestName(context: Context, name: QName, known: readonly QName[], mark = ""): string {
  const candidates = known.filter((candidate) => !sameName(candidate, name));
  const namesake = candidates.find(({ local }) => local === name.local);
  if (namesake) {
    const where = namesake.uri === "" ? "no namespace" : `the namespace "${namesake.uri}"`;
    return ` Did you mean "${mark}${spell(context, namesake)}", which is in ${where}?`;
  }
  const local = closest(
    name.local,
    candidates.map((candidate) => candidate.local),
  );
  const near = candidates.filter((candidate) => candidate.local === local);
  if (local !== undefined && near.some(({ uri }) => uri === name.uri)) {
    return ` Did you mean "${mark}${name.prefix ? `${name.prefix}:` : ""}${local}"?`;
  }
  return near[0] ? ` Did you mean "${mark}${spell(context, near[0])}"?` : "";
}

/** The same, for an element or attribute that the type does not have. */
export function suggestMember(context: Context, type: SchemaType, kind: MemberKind, name: QName): string {
  if (kind === "element" && attributeMember(type, name)) return ` Did you mean "@${displayName(name)}"?`;
  if (kind === "attribute" && elementMember(type, name))
    return ` Did you mean the element "${displayName(name)}"?`;
  const names = membersOf(type).flatMap((member) => (member.kind === kind ? [member.name] : []));
  return suggestName(context, name, names, kind === "attribute" ? "@" : "");
}
