import type { SimpleType } from "../../../xsd/schema.js";
import type { Dialect } from "./dialect.js";
import { computed, UNKNOWN_COLLATION, type Collation, type Scalar } from "./scalar.js";

export function exactText(text: Scalar, dialect: Dialect): Scalar {
  const { collation } = text;
  if (collation && collation.name === dialect.codePoints.name && collation.equal) return text;
  return computed(text, dialect.exact(text), { collation: dialect.codePoints });
}

/** Gives texts one collation, as SQL demands within an expression: their own if they share it, or else code points. */
export function reconcile(
  texts: readonly Scalar[],
  dialect: Dialect,
): { texts: readonly Scalar[]; collation: Collation } {
  const collations = texts.flatMap(({ collation }) => collation ?? []);
  const [first] = collations;
  if (!first) return { texts, collation: UNKNOWN_COLLATION };
  if (first.name !== undefined && collations.every(({ name }) => name === first.name)) {
    const equal = collations.every((each) => each.equal);
    return {
      texts,
      collation: { name: first.name, equal, ordered: collations.every((each) => each.ordered) },
    };
  }
  return {
    texts: texts.map((text) => (text.collation ? exactText(text, dialect) : text)),
    collation: dialect.codePoints,
  };
}

/** The value, written so that SQL's `=` agrees with XQuery's, except on NaN. */
export function equatable(scalar: Scalar, type: SimpleType, dialect: Dialect): Scalar {
  if (scalar.form === "text") return scalar.collation?.equal ? scalar : exactText(scalar, dialect);
  return scalar.form === "duration" && type.primitive === "duration"
    ? computed(scalar, dialect.durationKey(scalar.sql))
    : scalar;
}

/** The dialect's `textKey`, if it has one and `=` on these values needs it. */
export function textKeyFor(values: readonly Scalar[], dialect: Dialect): Dialect["textKey"] {
  const [first] = values;
  const isPlain = ({ collation }: Scalar): boolean =>
    !!collation?.equal && collation.name === first?.collation?.name;
  return first?.form === "text" && !values.every(isPlain) ? dialect.textKey : undefined;
}

/** Two values, written so that SQL's `<` agrees with XQuery's, except on NaN. */
export function comparable(left: Scalar, right: Scalar, dialect: Dialect): readonly string[] {
  if (left.form !== "text") return [left.sql, right.sql];
  const { texts, collation } = reconcile([left, right], dialect);
  return texts.map((text) => (collation.ordered ? text.sql : dialect.sortable(text)));
}
