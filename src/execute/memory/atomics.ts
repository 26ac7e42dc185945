import type { Atomic } from "../../xsd/atomic.js";
import { XS } from "../../xsd/builtin-types.js";
import { equalityKey, orderAtomics, valueCompare } from "../../xsd/compare.js";
import { parseStored } from "../../xsd/lexical.js";
import type { Primitive, SimpleType } from "../../xsd/schema.js";

/** Cells hold canonical text. These give it its type back where text alone does not decide. */

/** The primitive type is enough to compute with, and has no facet that stored data could break. */
export function toAtomic(text: string, type: SimpleType): Atomic {
  return parseStored(text, XS[type.primitive]);
}

const ONE_TEXT_PER_VALUE: ReadonlySet<Primitive> = new Set<Primitive>([
  "string",
  "untypedAtomic",
  "anyURI",
  "boolean",
  "integer",
  "decimal",
  "hexBinary",
  "base64Binary",
]);

/** False for types with time zones, signed zeros or NaN. */
export function isEqualByText({ primitive }: SimpleType): boolean {
  return ONE_TEXT_PER_VALUE.has(primitive);
}

export function equalityText(text: string, type: SimpleType): string {
  return isEqualByText(type) ? text : equalityKey(toAtomic(text, type));
}

/** Keys whose types showed only at run time are `checked`: XQuery refuses to sort what does not compare. */
export function compareSortKeys(a: Atomic, b: Atomic, checked: boolean): number {
  if (checked) valueCompare("lt", a, b);
  return orderAtomics(a, b);
}
