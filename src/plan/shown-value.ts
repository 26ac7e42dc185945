import { memberType, simpleTypeOf } from "../xsd/members.js";
import type { Member, SimpleType } from "../xsd/schema.js";
import type { Value } from "./algebra/nodes.js";
import { cast } from "./algebra/terms.js";
import { mapLeaves, scalar } from "./algebra/values.js";
import { fieldTerm } from "./analysis/atomize.js";
import { memberOf } from "./analysis/children.js";

/** A member's value, read as its schema declares it and then cast. */
export function shownValue(parents: Value, member: Member, shownAs: SimpleType): Value {
  const type = memberType(member);
  return mapLeaves(parents, (parent) =>
    scalar(cast(fieldTerm(memberOf(parent, member), type && simpleTypeOf(type)), shownAs)),
  );
}
