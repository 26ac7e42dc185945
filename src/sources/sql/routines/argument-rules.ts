import type { SimpleType } from "../../../xsd/schema.js";
import type { Digits } from "../print/scalar.js";
import type { Codec } from "../values/codec.js";

/** How one kind of database takes the arguments of routines and of hand-written SQL. */
export interface ArgumentRules {
  /** Codecs to use instead of the usual ones, for a type and those derived from it. The first that applies is taken. */
  readonly codecs?: readonly (readonly [SimpleType, Codec])[];
  /** The digits of the widest SQL types for integers and for other numbers, where there is a limit. */
  readonly widest?: { readonly integer: Digits; readonly decimal: Digits };
  /** Whether a count of rows, as in `LIMIT ?`, must be a bare placeholder, without a cast or parentheses. */
  readonly hasBareCounts?: boolean;
  /** What to bind instead of null when a statement is run only to learn the types of its columns. */
  sampleValue?(sqlType: string): string | null;
}
