import { didYouMean } from "../../common/suggest.js";
import type { ElementNode } from "../../xml/node.js";
import { builtinType, derivesFrom, typeName, XS } from "../../xsd/builtin-types.js";
import { membersOf, simpleTypeOf } from "../../xsd/members.js";
import type { ElementDeclaration, ElementMember, SchemaType, SimpleType } from "../../xsd/schema.js";
import { attribute, child, children, flag, nameAttribute } from "../files/pragma.js";
import type { ServiceContext } from "../files/service-file.js";
import { pathSteps } from "../look-up/member-path.js";
import type { Column } from "../model/table.js";
import { normalFormOf } from "./normal-forms.js";

/** The elements that some table has already brought into line with its `field` entries. */
const claimed = new WeakSet<ElementDeclaration>();

export function fieldName(field: ElementNode): string {
  return pathSteps(attribute(field, "xpath") ?? "").at(-1) ?? "";
}

/**
 * A column for each simple child of `element`, of the schema's type. What a `field` adds, such as that a column is
 * nullable, amends the declaration in place: its identity is what ties together the services that import it.
 */
export function readColumns(
  element: ElementDeclaration,
  pragma: ElementNode,
  context: ServiceContext,
): Column[] {
  const fields = new Map(children(pragma, "field").map((field) => [fieldName(field), field]));
  const mayAmend = !claimed.has(element);
  claimed.add(element);

  const columns: Column[] = [];
  const declared = membersOf(element.type);
  const members = declared.map((member) => {
    if (member.kind !== "element") return member;
    const field = fields.get(member.name.local);
    const wanted = field ? amend(member, field, context) : member;
    if (wanted !== member && !mayAmend) {
      const message = `Another table with the element ${element.name.local} describes ${member.name.local} differently, and its description is used.`;
      context.problems.warn("FIELD_MISMATCH", field?.offset, message);
    }
    const used = mayAmend ? withNormalForm(wanted, field) : member;
    const type = simpleTypeOf(used.element.type);
    if (type) columns.push(memberColumn(used, type, field));
    return used;
  });
  if (element.type.kind === "complex" && members.some((member, index) => member !== declared[index])) {
    const type: SchemaType = { ...element.type, name: undefined, base: element.type, members };
    Object.defineProperty(element, "type", { value: type, enumerable: true });
  }

  const names = columns.map(({ member }) => member.name.local);
  for (const [name, field] of fields) {
    if (names.includes(name)) continue;
    const message = `${element.name.local} has no simple element "${name}", so this field is not read.${didYouMean(name, names)}`;
    context.problems.warn("FIELD_MISMATCH", field.offset, message);
  }
  return columns;
}

function amend(member: ElementMember, field: ElementNode, context: ServiceContext): ElementMember {
  // NULL is a missing element.
  const isNullable = flag(child(field, "properties"), "nullable") === true;
  const amended = isNullable && !member.optional ? { ...member, optional: true } : member;
  const described = fieldType(field, context);
  const declared = simpleTypeOf(member.element.type);
  if (!described || described === member.describedAs || restricts(declared, described)) return amended;
  if (!declared || declared === XS.anySimpleType)
    return { ...amended, element: { ...member.element, type: described } };
  if (!holdAlike(declared, described)) {
    const message =
      `The schema makes ${member.name.local} ${typeName(declared)}, and this field ${typeName(described)}. Its values have the ` +
      "schema's type, but in edition 1 its GraphQL field has the other. Correct the one that is wrong.";
    context.problems.warn("FIELD_MISMATCH", field.offset, message);
  }
  return { ...amended, describedAs: described };
}

function withNormalForm(member: ElementMember, field: ElementNode | undefined): ElementMember {
  const normalForm = normalFormOf(attribute(child(field, "extension"), "nativeType"));
  const isString = simpleTypeOf(member.element.type)?.primitive === "string";
  return normalForm && isString ? { ...member, normalForm } : member;
}

/** Whether clients get the same from both, as from `xs:long` and `xs:integer`. Only 32 bits make a JSON number. */
function holdAlike(a: SimpleType, b: SimpleType): boolean {
  const isSmall = (type: SimpleType): boolean =>
    derivesFrom(type, XS.int) || derivesFrom(type, XS.unsignedShort);
  return a.primitive === b.primitive && isSmall(a) === isSmall(b);
}

function fieldType(field: ElementNode, context: ServiceContext): SimpleType | undefined {
  const name = nameAttribute(field, "type", context);
  if (!name) return undefined;
  const type = context.module.schemas.type(name);
  if (type?.kind === "simple") return type;
  if (!context.lacksSchemas && type !== XS.anyType) {
    const message = `${attribute(field, "type")} is no simple type, so the schema's type for ${fieldName(field)} is used.`;
    context.problems.warn("FIELD_MISMATCH", field.offset, message);
  }
  return undefined;
}

/** Whether the schema's type is `wanted` with at most some facets of the user's added. */
function restricts(type: SimpleType | undefined, wanted: SimpleType): boolean {
  if (type === wanted) return true;
  if (!type || (type.name && builtinType(type.name))) return false;
  return restricts(type.base, wanted);
}

export function memberColumn(
  member: ElementMember,
  type: SimpleType,
  field: ElementNode | undefined,
): Column {
  const extension = child(field, "extension");
  return {
    name: attribute(extension, "nativeXpath") ?? member.name.local,
    member,
    type,
    nullable: flag(child(field, "properties"), "nullable") ?? (member.optional || member.element.nillable),
    isComputed: flag(child(field, "properties"), "computed"),
    nativeType: attribute(extension, "nativeType"),
    autoNumber: autoNumber(child(extension, "autoNumber")),
  };
}

function autoNumber(element: ElementNode | undefined): Column["autoNumber"] {
  const kind = attribute(element, "type");
  const name = attribute(element, "sequenceObjectName");
  if (kind === "sequence" && name !== undefined) return { kind, name };
  return kind === "identity" ? { kind } : undefined;
}
