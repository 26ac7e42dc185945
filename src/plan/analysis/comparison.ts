import { XS } from "../../xsd/builtin-types.js";
import { UNORDERED } from "../../xsd/compare.js";
import type { SimpleType } from "../../xsd/schema.js";
import { compare, FALSE } from "../algebra/conditions.js";
import type { Condition, Term } from "../algebra/nodes.js";
import { cast, isExactNumber, isMissingTerm, isNumber, isText } from "../algebra/terms.js";
import type { Comparison } from "../selection.js";

export function isOrdered(type: SimpleType): boolean {
  return !UNORDERED.has(type.primitive);
}

/** The type that XQuery promotes two numbers to. */
export function promoted(a: SimpleType, b: SimpleType): SimpleType {
  const widest = (["double", "float", "decimal"] as const).find(
    (name) => a.primitive === name || b.primitive === name,
  );
  return XS[widest ?? "integer"];
}

/** A general comparison reads untyped text as the other side's type; a value comparison as a string. */
function typedFor(term: Term, other: SimpleType, general: boolean): Term {
  if (term.type.primitive !== "untypedAtomic") return term;
  if (!general || isText(other)) return cast(term, XS.string);
  return cast(term, isNumber(other) ? XS.double : XS[other.primitive]);
}

/** Undefined for types that do not compare: the evaluator then raises the error. */
export function compareTerms(
  operator: Comparison,
  leftSide: Term,
  rightSide: Term,
  general = false,
): Condition | undefined {
  if (isMissingTerm(leftSide) || isMissingTerm(rightSide)) return FALSE;
  const [left, right] = [
    typedFor(leftSide, rightSide.type, general),
    typedFor(rightSide, leftSide.type, general),
  ];
  if ((isExactNumber(left.type) && isExactNumber(right.type)) || (isText(left.type) && isText(right.type))) {
    return compare(operator, left, right);
  }
  if (isNumber(left.type) && isNumber(right.type)) {
    const type = promoted(left.type, right.type);
    return compare(operator, cast(left, type), cast(right, type));
  }
  const isEquality = operator === "eq" || operator === "ne";
  const comparable = left.type.primitive === right.type.primitive && (isEquality || isOrdered(left.type));
  return comparable ? compare(operator, left, right) : undefined;
}
