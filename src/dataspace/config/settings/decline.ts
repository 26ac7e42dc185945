import { z } from "zod";
import { closest } from "../../../common/suggest.js";

/** The types that a database compares in one way. `date` has times too, and `double` floats. */
export const FAMILIES = ["number", "text", "double", "date", "boolean", "duration", "binary"] as const;

export type Family = (typeof FAMILIES)[number];

/** What a dialect, or a source's `decline`, can leave to memory, where it gives the same result. */
export const DECLINABLE = [
  "emptyStrings",
  "nullTests",
  ...FAMILIES.map((family) => `${family}Equality` as const),
  "negation",
  ...FAMILIES.map((family) => `${family}Order` as const),
  "lists",
  "conditionals",
  "like",
  "matches",
  "letterCase",
  "concat",
  "stringLength",
  "substring",
  "trim",
  "textRewriting",
  "casts",
  "integerArithmetic",
  "decimalArithmetic",
  "doubleArithmetic",
  "dateParts",
  "dateArithmetic",
  "paging",
  "batches",
  "joins",
  "outerJoins",
  "subqueries",
  "grouping",
  "lateralJoins",
  "windows",
] as const;

export type Declinable = (typeof DECLINABLE)[number];

function unknownName({ input }: { readonly input: unknown }): string {
  const hint = closest(String(input), DECLINABLE);
  return hint
    ? `must be the name of an operation, such as ${hint}`
    : `must be one of ${DECLINABLE.join(", ")}`;
}

export const declineSchema = z
  .array(z.enum(DECLINABLE, { error: unknownName }))
  .default([])
  .describe("Operations to do in memory rather than in the database, as `dataspace verify` suggests.");
