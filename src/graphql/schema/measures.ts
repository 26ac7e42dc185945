import { isNumericType, isSortableType } from "../../plan/filter/operands.js";
import { XS } from "../../xsd/builtin-types.js";
import type { SimpleType } from "../../xsd/schema.js";
import { isEnumValueName } from "../naming/enum-values.js";
import type { Leaf, ObjectShape, Property } from "./api.js";
import { scalarLeaf } from "./leaves.js";

export const MEASURE_KINDS = ["sum", "avg", "min", "max"] as const;

export type MeasureKind = (typeof MEASURE_KINDS)[number];

export const COUNT = scalarLeaf(XS.int);

/** The type of a property that is one simple value. */
function singleValueType({ shape, many }: Property): SimpleType | undefined {
  return !many && (shape.kind === "scalar" || shape.kind === "enum") ? shape.type : undefined;
}

export function isSortable(property: Property): boolean {
  const type = singleValueType(property);
  return type !== undefined && isSortableType(type);
}

/** What a measure of the property gives, if the property has that measure. */
export function measureLeaf(kind: MeasureKind, property: Property): Leaf | undefined {
  const type = singleValueType(property);
  if (!type || property.shape.kind === "object") return undefined;
  if (kind === "min" || kind === "max") return isSortableType(type) ? property.shape : undefined;
  if (!isNumericType(type)) return undefined;
  return scalarLeaf(kind === "avg" && type.primitive === "integer" ? XS.decimal : XS[type.primitive]);
}

/** What a filter compares a measure with. A sum of integers is compared as an average is, so one input type serves both. */
export function comparedLeaf(kind: MeasureKind, property: Property): Leaf | undefined {
  return measureLeaf(kind === "sum" ? "avg" : kind, property);
}

/** The properties that records can be grouped by, under their names in the `by` enum. */
export function groupKeys(shape: ObjectShape): Map<string, Property> {
  return new Map(
    shape.properties.filter(isSortable).map((property) => {
      let { name } = property;
      if (!isEnumValueName(name)) while (shape.fields.has(name)) name += "_";
      return [name, property];
    }),
  );
}
