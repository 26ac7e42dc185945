import type { QName } from "../../xml/qname.js";
import { attributeValue, childElements } from "../../xml/tree.js";
import { XS } from "../../xsd/builtin-types.js";
import { attributeMember, elementMember, membersOf } from "../../xsd/members.js";
import { XSI_NAMESPACE, type SchemaSet, type SchemaType } from "../../xsd/schema.js";

export const BUILTIN_TYPE_NAMES: readonly QName[] = Object.values(XS).flatMap((type) => type.name ?? []);

export function isAtomicType(type: SchemaType): boolean {
  return type.kind === "simple" && type !== XS.anySimpleType && !type.itemType && !type.memberTypes;
}

/** No value has one of these as its own type, so nothing can be cast to them. */
export function isAbstractType(type: SchemaType): boolean {
  return type === XS.anyAtomicType || type === XS.NOTATION || type === XS.anySimpleType;
}

const namedTypesBySet = new WeakMap<SchemaSet, readonly SchemaType[]>();

/** The global types that the schema files declare. */
export function namedTypes(schemas: SchemaSet): readonly SchemaType[] {
  let types = namedTypesBySet.get(schemas);
  if (!types) {
    types = schemas.documents().flatMap(({ root, targetNamespace: uri }) =>
      childElements(root)
        .filter(({ name }) => name.local === "complexType" || name.local === "simpleType")
        .flatMap((element) => schemas.type({ uri, local: attributeValue(element, "name") ?? "" }) ?? []),
    );
    namedTypesBySet.set(schemas, types);
  }
  return types;
}

export type MemberKind = "element" | "attribute";

/** By name or through a wildcard. */
export function mayHave(type: SchemaType, kind: MemberKind, name: QName): boolean {
  if (kind === "element") {
    return (
      elementMember(type, name) !== undefined || membersOf(type).some((member) => member.kind === "wildcard")
    );
  }
  if (name.uri === XSI_NAMESPACE || attributeMember(type, name)) return true;
  return (
    type.kind === "complex" && (type.anyAttribute === true || type === XS.anyType || type === XS.untyped)
  );
}
