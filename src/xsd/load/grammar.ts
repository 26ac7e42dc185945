import { didYouMean } from "../../common/suggest.js";
import { isNCName } from "../../xml/names.js";
import type { ElementNode } from "../../xml/node.js";
import { displayName } from "../../xml/qname.js";
import { childElements } from "../../xml/tree.js";
import { XS_NAMESPACE } from "../schema.js";
import type { Problems } from "./problems.js";
import { isTopLevel, token } from "./syntax.js";

interface Rule {
  readonly attributes: readonly string[];
  readonly children: readonly string[];
}

const OCCURS = "minOccurs maxOccurs";
const ATTRIBUTES = "attribute attributeGroup anyAttribute";
const CONTENT = `group all choice sequence ${ATTRIBUTES}`;
const PARTICLES = "element group choice sequence any";
const FACETS =
  "enumeration pattern whiteSpace length minLength maxLength totalDigits fractionDigits " +
  "minInclusive maxInclusive minExclusive maxExclusive";

function rules(kinds: string, attributes: string, children = ""): [string, Rule][] {
  const rule = { attributes: `id ${attributes}`.split(" "), children: `annotation ${children}`.split(" ") };
  return kinds.split(" ").map((kind) => [kind, rule]);
}

/** What XML Schema 1.0 allows where. Annotations and identity constraints are not looked into. */
const GRAMMAR = new Map<string, Rule>([
  ...rules(
    "schema",
    "targetNamespace elementFormDefault attributeFormDefault blockDefault finalDefault version",
    "include import redefine element attribute simpleType complexType group attributeGroup notation",
  ),
  ...rules("include", "schemaLocation"),
  ...rules("import", "schemaLocation namespace"),
  ...rules(
    "element",
    `name ref type nillable default fixed form abstract substitutionGroup block final ${OCCURS}`,
    "simpleType complexType key keyref unique",
  ),
  ...rules("attribute", "name ref type use default fixed form", "simpleType"),
  ...rules("simpleType", "name final", "restriction list union"),
  ...rules("list", "itemType", "simpleType"),
  ...rules("union", "memberTypes", "simpleType"),
  ...rules("complexType", "name mixed abstract block final", `simpleContent complexContent ${CONTENT}`),
  ...rules("simpleContent complexContent", "mixed", "extension restriction"),
  ...rules("extension", "base", CONTENT),
  ...rules("restriction", "base", `simpleType ${FACETS} ${CONTENT}`),
  ...rules("sequence choice", OCCURS, PARTICLES),
  ...rules("all", OCCURS, "element"),
  ...rules("group", `name ref ${OCCURS}`, "all choice sequence"),
  ...rules("attributeGroup", "name ref", ATTRIBUTES),
  ...rules("any anyAttribute", `namespace processContents ${OCCURS}`),
  ...rules(FACETS, "value fixed"),
]);

const BOOLEAN = [/^(true|false|1|0)$/, '"true" or "false"'] as const;
const FORM = [/^(un)?qualified$/, '"qualified" or "unqualified"'] as const;
const VALUES = new Map<string, readonly [pattern: RegExp, description: string]>([
  ["minOccurs", [/^\+?\d+$/, "a whole number"]],
  ["maxOccurs", [/^(\+?\d+|unbounded)$/, 'a whole number or "unbounded"']],
  ["use", [/^(optional|required|prohibited)$/, '"optional", "required" or "prohibited"']],
  ["nillable", BOOLEAN],
  ["mixed", BOOLEAN],
  ["abstract", BOOLEAN],
  ["form", FORM],
  ["elementFormDefault", FORM],
  ["attributeFormDefault", FORM],
]);

const REFERABLE = ["element", "attribute", "group", "attributeGroup"];
/** A type has one of these at most; a second would be lost. */
const EXCLUSIVE =
  /^(simpleContent|complexContent|group|all|choice|sequence|extension|restriction|list|union)$/;
const VERSION_1_1 = ["assert", "assertion", "alternative", "openContent", "defaultOpenContent", "override"];

/** Reports what is misspelled or out of place, which the readers of components would pass over in silence. */
export function checkGrammar(node: ElementNode, problems: Problems): void {
  const rule = GRAMMAR.get(node.name.local);
  if (!rule) return;
  checkAttributes(node, rule, problems);
  checkRequiredAttributes(node, problems);

  const parent = displayName(node.name);
  let exclusive: string | undefined;
  for (const child of childElements(node)) {
    const { uri, local } = child.name;
    const written = displayName(child.name);
    if (uri !== XS_NAMESPACE) {
      problems.error(child, `<${written}> is not in the namespace of XML Schema, "${XS_NAMESPACE}".`);
    } else if (VERSION_1_1.includes(local)) {
      problems.error(child, `<${written}> is XML Schema 1.1, which is not supported.`, "UNSUPPORTED_SCHEMA");
    } else if (!rule.children.includes(local)) {
      const hint = GRAMMAR.has(local) ? "" : didYouMean(local, rule.children);
      problems.error(child, `<${written}> is not allowed in <${parent}>.${hint}`);
    } else {
      if (EXCLUSIVE.test(local) && !["schema", "sequence", "choice"].includes(node.name.local)) {
        if (exclusive)
          problems.error(child, `<${parent}> cannot hold <${written}> as well as <${exclusive}>.`);
        exclusive ??= written;
      }
      checkGrammar(child, problems);
    }
  }
}

function checkAttributes(node: ElementNode, rule: Rule, problems: Problems): void {
  for (const attribute of node.attributes) {
    const { uri, local } = attribute.name;
    if (uri !== "") continue;
    const value = attribute.value.trim();
    const allowed = VALUES.get(local);
    if (!rule.attributes.includes(local)) {
      const hint = didYouMean(local, rule.attributes);
      problems.error(attribute, `<${displayName(node.name)}> has no attribute "${local}".${hint}`);
    } else if (allowed && !allowed[0].test(value)) {
      problems.error(attribute, `"${local}" must be ${allowed[1]}, not "${value}".`);
    } else if (local === "name" && !isNCName(value)) {
      problems.error(attribute, `"${value}" is not an XML name without a prefix.`);
    }
  }
}

function checkRequiredAttributes(node: ElementNode, problems: Problems): void {
  const kind = node.name.local;
  const written = displayName(node.name);
  if (FACETS.split(" ").includes(kind) && token(node, "value") === undefined) {
    problems.error(node, `<${written}> needs a "value".`);
  } else if (isTopLevel(node)) {
    if (kind === "include" || kind === "import" || token(node, "name") !== undefined) return;
    problems.error(node, `A top-level <${written}> needs a "name".`);
  } else if (REFERABLE.includes(kind) && token(node, "ref") === undefined) {
    if (kind !== "element" && kind !== "attribute") problems.error(node, `<${written}> needs a "ref" here.`);
    else if (token(node, "name") === undefined)
      problems.error(node, `<${written}> needs a "name" or a "ref".`);
  }
}
