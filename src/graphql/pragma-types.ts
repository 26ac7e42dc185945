import type { FieldStep } from "../plan/selection.js";
import { convertText } from "../update/record-values.js";
import { simpleTypeOf } from "../xsd/members.js";
import type { Member, SchemaType, SimpleType } from "../xsd/schema.js";
import type { Shape } from "./schema/api.js";
import { scalarLeaf } from "./schema/leaves.js";

/**
 * A column's values have the type that its XSD gives. Where its pragma gives another, edition 1 has promised
 * that one to GraphQL clients, so values are cast on their way out and in.
 */

/** The pragma's type, if the XSD's would make another field of the member. */
export function pragmaTypeOf(member: Member): SimpleType | undefined {
  if (member.kind !== "element" || !member.describedAs || member.many) return undefined;
  const { describedAs, element } = member;
  const { type } = element;
  const isSameScalar =
    type.kind === "simple" &&
    !type.itemType &&
    !isEnumerated(type) &&
    scalarLeaf(type).name === scalarLeaf(describedAs).name &&
    (type.primitive === describedAs.primitive || scalarLeaf(type).name === "Float");
  return isSameScalar ? undefined : describedAs;
}

function isEnumerated({ facets, base }: SimpleType): boolean {
  return facets.enumeration !== undefined || (base !== undefined && isEnumerated(base));
}

/** The step to a member whose field has this shape. */
export function memberStep(member: Member, shape: Shape): FieldStep {
  const isShownAsDescribed =
    member.kind === "element" && shape.kind === "scalar" && shape.type === member.describedAs;
  return isShownAsDescribed ? { kind: "member", member, shownAs: shape.type } : { kind: "member", member };
}

/** A client's value of a field's type, as one of the element's. What that cannot hold exactly is an error. */
export function asDeclared(text: string, shown: SimpleType, declared: SchemaType): string {
  const type = simpleTypeOf(declared);
  return type && type.primitive !== shown.primitive ? convertText(text, shown, type) : text;
}
