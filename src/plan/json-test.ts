import { parseJson, stringifyJson, type Json } from "../common/exact-json.js";

type Equality = "eq" | "ne";
type Containment = "contains" | "containedIn";

export type DocumentTest = Equality | Containment | "hasKey" | "hasValue" | "lt" | "le" | "gt" | "ge";
export type ArrayTest = Equality | Containment | "overlaps";

/**
 * A test of a text that holds JSON: of the whole document, of what is at a path in it, or of an array's items. Each
 * means what PostgreSQL's operator does, except that only two numbers or two strings have an order.
 */
export type JsonTest = `${"json" | "path"}:${DocumentTest}` | `array:${ArrayTest}`;

/** What such a test is given. It travels as one text, so that it is one parameter of a plan. */
export interface JsonOperand {
  readonly value: Json;
  /** Keys, and positions in arrays. */
  readonly path?: readonly string[] | undefined;
  /** The name of the type of an array's items. */
  readonly item?: string | undefined;
}

export function isJsonTest(operator: string): operator is JsonTest {
  return /^(json|path|array):/.test(operator);
}

export function partsOfTest(
  test: JsonTest,
): readonly ["json" | "path", DocumentTest] | readonly ["array", ArrayTest] {
  return test.split(":") as ["array", ArrayTest];
}

export function packOperand(operand: JsonOperand): string {
  return stringifyJson(operand);
}

export function unpackOperand(text: string): JsonOperand {
  return parseJson(text) as unknown as JsonOperand;
}
