import { DataspaceError } from "../../common/errors.js";
import type { ElementNode } from "../../xml/node.js";
import { attributeValue, inScopeNamespaces } from "../../xml/tree.js";
import { JSON_NAMESPACE } from "../json-content.js";
import { parseStored } from "../lexical.js";
import { parseRegex } from "../regex/parser.js";
import { ORDER_NAMESPACE, type Facets, type SimpleType } from "../schema.js";
import { at, type Problems } from "./problems.js";
import { documentationOf, partsOf } from "./syntax.js";

const COUNTS = ["length", "minLength", "maxLength", "totalDigits", "fractionDigits"] as const;
const BOUNDS = ["minInclusive", "maxInclusive", "minExclusive", "maxExclusive"] as const;
const WHITE_SPACE = ["preserve", "replace", "collapse"] as const;

/** The facets of an `xs:restriction`. One that is faulty is reported and left out. */
export function readFacets(restriction: ElementNode, base: SimpleType, problems: Problems): Facets {
  const facets: { -readonly [Name in keyof Facets]: Facets[Name] } = {};
  const enumeration: NonNullable<Facets["enumeration"]>[number][] = [];
  const patterns: string[] = [];

  for (const node of partsOf(restriction)) {
    const kind = node.name.local;
    const value = attributeValue(node, "value");
    if (value === undefined) continue;
    const accepts = (check: () => unknown): boolean => passes(check, node, problems);
    const isValue = (): boolean => accepts(() => parseStored(value, base, inScopeNamespaces(node)));
    const count = COUNTS.find((name) => name === kind);
    const bound = BOUNDS.find((name) => name === kind);

    if (kind === "enumeration") {
      const documentation = documentationOf(node);
      if (isValue()) enumeration.push(documentation === undefined ? { value } : { value, documentation });
    } else if (kind === "pattern") {
      if (accepts(() => parseRegex(value, { language: "xsd", flags: "" }))) patterns.push(value);
    } else if (kind === "whiteSpace") {
      facets.whiteSpace = WHITE_SPACE.find((name) => name === value.trim());
      if (!facets.whiteSpace) {
        problems.error(
          at(node, "value"),
          `"whiteSpace" must be "preserve", "replace" or "collapse", not "${value}".`,
        );
      }
    } else if (bound) {
      if (isValue()) facets[bound] = value.trim();
    } else if (count) {
      if (/^\s*\+?\d+\s*$/.test(value)) facets[count] = Number(value);
      else problems.error(at(node, "value"), `"${kind}" must be a whole number, not "${value}".`);
    }
  }
  if (enumeration.length > 0) facets.enumeration = enumeration;
  if (attributeValue(restriction, "ordered", ORDER_NAMESPACE)?.trim() === "true") facets.ordered = "true";
  const json = attributeValue(restriction, "content", JSON_NAMESPACE);
  if (json !== undefined) facets.json = json.trim();
  if (patterns.length > 0) facets.patterns = patterns;
  return facets;
}

function passes(check: () => unknown, facet: ElementNode, problems: Problems): boolean {
  try {
    check();
    return true;
  } catch (error) {
    if (!(error instanceof DataspaceError)) throw error;
    problems.error(at(facet, "value"), `In the facet "${facet.name.local}": ${error.message}`);
    return false;
  }
}
