import { isEqualByText } from "../../plan/algebra/terms.js";
import type { Atomic } from "../../xsd/atomic.js";
import { XS } from "../../xsd/builtin-types.js";
import { equalityKey, orderAtomics, valueCompare } from "../../xsd/compare.js";
import { parseStored } from "../../xsd/lexical.js";
import type { SimpleType } from "../../xsd/schema.js";
import type { RowReader } from "../runtime.js";
import { memoizeLast } from "./memoize-last.js";

// Cells hold values as canonical text. That is not enough to order them ("10" < "9"), nor always to tell equal ones
// ("12:00:00Z" and "13:00:00+01:00"), so these functions parse the text where they must.

/** Parses as the primitive type, since stored data need not meet the facets of the declared one. */
export function toAtomic(text: string, type: SimpleType): Atomic {
  return parseStored(text, XS[type.primitive]);
}

/** Turns a reader of text into one of typed values. */
export function typed(read: RowReader<string | null>, type: SimpleType): RowReader<Atomic | undefined> {
  const parse = memoizeLast((text: string) => toAtomic(text, type));
  return (row, runtime) => {
    const text = read(row, runtime);
    return text === null ? undefined : parse(text);
  };
}

/** A text that is equal exactly when the values are, for use as a key in a map. */
export function equalityText(text: string, type: SimpleType): string {
  return isEqualByText(type) ? text : equalityKey(toAtomic(text, type));
}

/**
 * With `checked`, for keys whose types are known only now, it raises XQuery's error if the two cannot be compared.
 */
export function compareSortKeys(a: Atomic, b: Atomic, checked: boolean): number {
  if (checked) valueCompare("lt", a, b);
  return orderAtomics(a, b);
}
