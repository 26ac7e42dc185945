import { stringValue, type ElementNode } from "../../xml/node.js";
import { nameKey, type QName } from "../../xml/qname.js";
import { attributeValue, childElements, resolveQName } from "../../xml/tree.js";
import { XS_NAMESPACE, type SchemaDocument, type SchemaSet } from "../../xsd/schema.js";
import type { SchemaPart } from "./merge-schemas.js";
import { allTags, tag, textTag, type AttributeValue, type Tag } from "./tag.js";

/** The users' schema files that a WSDL needs, as parts to merge. */

const NAME_ATTRIBUTES = new Set([
  "type",
  "base",
  "ref",
  "itemType",
  "memberTypes",
  "substitutionGroup",
  "refer",
]);
const PROLOG = new Set(["import", "include", "redefine", "annotation"]);

/** The file of each component, what those files need, and the files whose types can stand in for theirs. */
export function neededDocuments(schemas: SchemaSet, files: ReadonlySet<string>): SchemaDocument[] {
  const all = schemas.documents();
  const needed = new Set(all.filter(({ path }) => files.has(path)));
  for (let size = 0; size < needed.size;) {
    size = needed.size;
    const declared = new Set([...needed].flatMap((document) => outlineOf(document).declares));
    const referred = new Set([...needed].flatMap((document) => outlineOf(document).refersTo));
    for (const { includes, imports } of [...needed]) {
      for (const document of [...includes, ...imports.flatMap((each) => each.document ?? [])])
        needed.add(document);
    }
    for (const document of all) {
      const { declares, derivesFrom } = outlineOf(document);
      const supplies = declares.some((name) => referred.has(name) && !declared.has(name));
      if (supplies || derivesFrom.some((name) => declared.has(name))) needed.add(document);
    }
  }
  return [...needed];
}

const DERIVING = new Set(["base", "substitutionGroup"]);

/** A document's global names, and those that it uses. */
type Outline = Readonly<Record<"declares" | "refersTo" | "derivesFrom", readonly string[]>>;

const outlines = new WeakMap<SchemaDocument, Outline>();

function outlineOf(document: SchemaDocument): Outline {
  let outline = outlines.get(document);
  if (!outline) {
    const part = partOf(document);
    outline = {
      declares: globalNames(part),
      refersTo: referencesOf(part, NAME_ATTRIBUTES),
      derivesFrom: referencesOf(part, DERIVING),
    };
    outlines.set(document, outline);
  }
  return outline;
}

function globalNames({ namespace, components }: SchemaPart): string[] {
  return components.flatMap(({ attributes: { name } }) =>
    typeof name === "string" ? [nameKey({ uri: namespace, local: name })] : [],
  );
}

function referencesOf({ components }: SchemaPart, through: ReadonlySet<string>): string[] {
  const values = components
    .flatMap(allTags)
    .flatMap(({ attributes }) => [...through].flatMap((name) => attributes[name] ?? []));
  return values.filter((value) => typeof value === "object").map(nameKey);
}

const parts = new WeakMap<SchemaDocument, SchemaPart>();

export function partOf(document: SchemaDocument): SchemaPart {
  let part = parts.get(document);
  if (!part) {
    const { root, targetNamespace, path } = document;
    const isQualified = (name: string): boolean => attributeValue(root, name)?.trim() === "qualified";
    part = {
      origin: path,
      namespace: targetNamespace,
      qualified: {
        element: isQualified("elementFormDefault"),
        attribute: isQualified("attributeFormDefault"),
      },
      components: childElements(root)
        .filter(({ name }) => !PROLOG.has(name.local))
        .flatMap((child) => convert(child, document) ?? []),
    };
    parts.set(document, part);
  }
  return part;
}

/** Keeps what describes data. Ids could collide between files, and `appinfo` belongs to other tools. */
function convert(element: ElementNode, document: SchemaDocument): Tag | undefined {
  const { uri, local } = element.name;
  if (uri !== XS_NAMESPACE || local === "appinfo") return undefined;
  if (local === "documentation") return textTag("xs:documentation", stringValue(element).trim());
  const attributes = element.attributes
    .filter(({ name }) => name.uri === "" && name.local !== "id")
    .map(({ name, value }) => [name.local, convertValue(element, name.local, value, document)] as const);
  return tag(
    `xs:${local}`,
    Object.fromEntries(attributes),
    ...childElements(element).map((child) => convert(child, document)),
  );
}

function convertValue(
  element: ElementNode,
  attribute: string,
  value: string,
  { chameleon, targetNamespace }: SchemaDocument,
): AttributeValue {
  if (attribute === "xpath") {
    return value.split(/([^\s/|@:]+:[^\s/|@:]+)/).map((piece, index) => {
      const [prefix, local = ""] = piece.split(":");
      const uri = index % 2 === 1 ? resolveQName(element, `${prefix}:any`)?.uri : undefined;
      return uri === undefined ? piece : { uri, local };
    });
  }
  if (!NAME_ATTRIBUTES.has(attribute)) return value;
  const resolve = (text: string): QName | string => {
    const name = resolveQName(element, text);
    return name
      ? { uri: name.uri === "" && chameleon ? targetNamespace : name.uri, local: name.local }
      : text;
  };
  return value
    .trim()
    .split(/\s+/)
    .flatMap((text, index) => (index === 0 ? [resolve(text)] : [" ", resolve(text)]));
}
