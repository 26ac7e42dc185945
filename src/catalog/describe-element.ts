import { stepName } from "../dataspace/look-up/member-path.js";
import type { NamedMember } from "../dataspace/model/access-rule.js";
import { sameName } from "../xml/qname.js";
import { membersOf, simpleTypeOf } from "../xsd/members.js";
import type { ElementDeclaration, SchemaType, SimpleType } from "../xsd/schema.js";
import type { CatalogElement, CatalogField } from "./catalog.js";
import { builtinName } from "./describe-type.js";
import { schemaId } from "./ids.js";
import type { View } from "./view.js";

/** Types that share types can spell out to millions of paths. */
const MAX_FIELDS = 2000;

export interface DescribedElement {
  readonly record: CatalogElement;
  /** The paths of the schema files that declare what it lists. */
  readonly files: ReadonlySet<string | undefined>;
}

type Paths = readonly (readonly NamedMember[])[];

export function describeElement(element: ElementDeclaration, view: View): DescribedElement {
  const fields: CatalogField[] = [];
  const files = new Set([element.location?.file, element.type.location?.file]);

  function addMembers(owner: SchemaType, prefix: string, hidden: Paths, around: readonly SchemaType[]): void {
    for (const member of namedMembers(owner)) {
      const below = hidden
        .filter(([first]) => first?.kind === member.kind && sameName(first.name, member.name))
        .map((path) => path.slice(1));
      if (below.some((path) => path.length === 0)) continue;
      const declaration = member.kind === "element" ? member.element : undefined;
      const type = member.kind === "element" ? member.element.type : member.type;
      const value = simpleTypeOf(type);
      const path = prefix + (stepName(member) ?? "");
      const isTruncated =
        namedMembers(type).length > 0 && (around.includes(type) || fields.length >= MAX_FIELDS);
      files.add((declaration ?? member).location?.file).add(type.location?.file);
      fields.push({
        path,
        name: member.name.local,
        kind: member.kind,
        type: value ? builtinName(value) : null,
        values: enumerationOf(value),
        optional: member.optional,
        many: member.many,
        nillable: declaration?.nillable ?? false,
        isTruncated,
        description: member.documentation ?? declaration?.documentation ?? null,
      });
      if (declaration && !isTruncated)
        addMembers(type, `${path}/`, [...below, ...view.hiddenIn(declaration)], [...around, type]);
    }
  }

  addMembers(element.type, "", view.hiddenIn(element), [element.type]);
  const { local: name, uri: namespace } = element.name;
  const description = element.documentation ?? element.type.documentation ?? null;
  return { record: { name, namespace, schema: schemaId(element), description, fields }, files };
}

function namedMembers(type: SchemaType): NamedMember[] {
  return membersOf(type).filter((member) => "name" in member);
}

function enumerationOf(type: SimpleType | undefined): string[] {
  return type ? (type.facets.enumeration?.map(({ value }) => value) ?? enumerationOf(type.base)) : [];
}
