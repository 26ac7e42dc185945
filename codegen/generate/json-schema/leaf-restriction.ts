import type { AtomicLeaf } from "../../../src/graphql/schema/api.js";
import { canonicalText, isTextual } from "../../../src/plan/filter/operands.js";
import { XS } from "../../../src/xsd/builtin-types.js";
import { parseRegex } from "../../../src/xsd/regex/parser.js";
import { nativeTarget, printRegex } from "../../../src/xsd/regex/printer.js";
import type { Facets, SimpleType } from "../../../src/xsd/schema.js";
import { ancestry, effectiveFacets, facetList, isBuiltIn } from "../../effective-facets.js";
import type { FieldType } from "../../import/schema-text.js";

/** Types whose text xsd2jsonschema has a pattern for. */
const PATTERNED = /^(date|time|dateTime|duration|g[A-Z]\w+|hexBinary)$/;

/** The XSD type whose plain conversion describes the leaf's JSON. An exact number is a string there. */
export function leafRestriction(leaf: AtomicLeaf): FieldType {
  if (leaf.kind === "enum")
    return { base: "string", facets: [...leaf.valuesByName.keys()].map((name) => ["enumeration", name]) };
  const { name, type } = leaf;
  const facets = effectiveFacets(ancestry(type));
  switch (name) {
    case "Boolean":
      return { base: "boolean", facets: [] };
    case "Int":
    case "Float":
      return { base: name === "Int" ? "integer" : "double", facets: numberFacets(facets) };
    case "BigInt":
    case "Decimal":
      return { base: "string", facets: exactNumberFacets(facets, name === "BigInt") };
    case "Duration":
      return { base: "duration", facets: [] };
    default:
      if (PATTERNED.test(type.primitive)) return { base: type.primitive, facets: [] };
      return { base: "string", facets: isTextual(type) ? textFacets(type, facets) : [] };
  }
}

function numberFacets(facets: Facets): FieldType["facets"] {
  return facetList(facets).filter(
    ([name, value]) => /^(enumeration|m..(In|Ex)clusive)$/.test(name) && Number.isFinite(Number(value)),
  );
}

/** A pattern for the canonical form. Of the bounds, it can hold only the sign. */
function exactNumberFacets(facets: Facets, isInteger: boolean): FieldType["facets"] {
  const { enumeration, totalDigits, fractionDigits = Infinity } = facets;
  if (enumeration?.length)
    return enumeration.map(({ value }) => ["enumeration", canonicalText(value.trim(), XS.decimal)]);
  const sign = Number(facets.minInclusive ?? facets.minExclusive) >= 0 ? "" : "-?";
  const digits = totalDigits === undefined ? "" : `(?=(0\\.)?(\\.?[0-9]){1,${totalDigits}}$)`;
  const inner = fractionDigits === Infinity ? "*" : `{0,${fractionDigits - 1}}`;
  const fraction = isInteger || fractionDigits === 0 ? "" : `(\\.[0-9]${inner}[1-9])?`;
  return [["pattern", `^${sign}${digits}(0|[1-9][0-9]*)${fraction}$`]];
}

/** The patterns of one restriction are alternatives, and those of different ones must all match. */
function textFacets(type: SimpleType, facets: Facets): FieldType["facets"] {
  const lengths = facetList(facets).filter(([name]) => /length$/i.test(name));
  const [own, ...inherited] = ancestry(type)
    .filter((step) => !isBuiltIn(step))
    .flatMap(({ facets: { patterns = [] } }) =>
      patterns.length > 0 ? `(?:${patterns.map(scriptPattern).join("|")})$` : [],
    );
  if (own === undefined) return lengths;
  return [...lengths, ["pattern", `^${inherited.map((pattern) => `(?=${pattern})`).join("")}${own}`]];
}

/** JSON Schema has JavaScript's syntax, which lacks `\i`, blocks and subtraction, and reads `\d` otherwise. */
function scriptPattern(pattern: string): string {
  const { root } = parseRegex(pattern, { language: "xsd", flags: "" });
  return printRegex(root, nativeTarget(false)).replace(/\\u\{(\w{1,4})\}/g, (escape, hex: string) => {
    const character = String.fromCharCode(parseInt(hex, 16));
    if (/\w/.test(character)) return character;
    // Two halves of a pair side by side would be read as one character.
    return /\p{Surrogate}/u.test(character) ? escape : `\\u${hex.padStart(4, "0")}`;
  });
}
