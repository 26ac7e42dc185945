import type { JsonLeaf } from "./api.js";
import { described, type SdlDocument } from "./sdl-document.js";
import { SCALAR_NAMES } from "./shared-types.js";

/** Reserved only in a schema that has JSON or arrays, since others may use them already. */
export const JSON_TYPE_NAMES: readonly string[] = [
  "JSON",
  "JSONFilter",
  "JSONPathFilter",
  ...[...SCALAR_NAMES, "JSON"].map((name) => `${name}ArrayFilter`),
];

const DOCUMENT_TESTS = [
  "eq: JSON",
  "neq: JSON",
  described("Holds this document, as SQL's `@>` tests.", "contains: JSON"),
  described("Is held by this document, as SQL's `<@` tests.", "containedIn: JSON"),
  described("A key of an object, or a string in an array.", "hasKey: String"),
];

function pathFilter(sdl: SdlDocument): string {
  return sdl.define("input", "JSONPathFilter", () => [
    described("Keys, and positions in arrays. A negative position counts from the end.", "at: [String!]!"),
    ...DOCUMENT_TESTS,
    ...["gt", "gte", "lt", "lte"].map((operator) => `${operator}: JSON`),
    described("Whether nothing is there, or JSON's null.", "isNull: Boolean"),
  ]);
}

/** `logic` gives the fields that combine filters of a type. */
export function jsonFilterType(sdl: SdlDocument, leaf: JsonLeaf, logic: (self: string) => string[]): string {
  const item = sdl.leaf(leaf.kind === "array" ? leaf.item : leaf);
  const self = leaf.kind === "array" ? `${item}ArrayFilter` : "JSONFilter";
  const tests = (): string[] =>
    leaf.kind === "json"
      ? [...DOCUMENT_TESTS, `path: ${pathFilter(sdl)}`]
      : [
          ...["eq", "neq"].map((operator) => `${operator}: [${item}]`),
          ...["contains", "containedIn", "overlaps"].map((operator) => `${operator}: [${item}!]`),
        ];
  return sdl.define("input", self, () => [...tests(), "isNull: Boolean", ...logic(self)]);
}
