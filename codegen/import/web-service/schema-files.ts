import { posix } from "node:path";
import { DataspaceError, required } from "../../../src/common/errors.js";
import type { SourceFile } from "../../../src/common/location.js";
import {
  importedLocations,
  isWsdl,
  type XmlDocument,
} from "../../../src/sources/web-service/wsdl-documents.js";
import { XML_NAMESPACE } from "../../../src/xml/names.js";
import { createAttribute, createElement, type ChildNode, type ElementNode } from "../../../src/xml/node.js";
import { attributeValue, childElements, copyNode, resolveQName } from "../../../src/xml/tree.js";
import { writeXml } from "../../../src/xml/write.js";
import { SchemaLoader } from "../../../src/xsd/loader.js";
import { XS_NAMESPACE, type SchemaSet } from "../../../src/xsd/schema.js";
import type { ImportLog } from "../import-log.js";
import { fileStem, NamePool } from "../names.js";
import type { DocumentReader } from "./read-location.js";

export interface SchemaFile extends SourceFile {
  readonly namespace: string;
  /** Whether a service imports it. One with no namespace that only schemas name may take on theirs. */
  readonly isRoot: boolean;
}

function schemasIn(document: XmlDocument): ElementNode[] {
  const candidates = isWsdl(document)
    ? childElements(document.root, "types").flatMap((types) => childElements(types))
    : [document.root];
  return candidates.filter(({ name }) => name.uri === XS_NAMESPACE && name.local === "schema");
}

function isReference(node: ChildNode): node is ElementNode {
  return node.kind === "element" && ["import", "include", "redefine"].includes(node.name.local);
}

/** The attributes of the `xml:` namespace are built in, so their schema is not fetched. */
function locationOf(reference: ElementNode): string | undefined {
  if (attributeValue(reference, "namespace") === XML_NAMESPACE) return undefined;
  return attributeValue(reference, "schemaLocation")?.trim() || undefined;
}

export function namedLocations(document: XmlDocument): string[] {
  const references = schemasIn(document).flatMap(({ children }) => children.filter(isReference));
  return [...importedLocations(document), ...references.flatMap((node) => locationOf(node) ?? [])];
}

/** Every schema of the WSDL as a file in `folder`. They refer to each other, and to nothing outside it. */
export function schemaFiles(
  documents: readonly XmlDocument[],
  reader: DocumentReader,
  folder: string,
): SchemaFile[] {
  const names = new NamePool();
  const wsdlImports = documents.flatMap((document) =>
    importedLocations(document).map((location) => reader.known(location, document.source)?.path),
  );
  const schemas = documents.flatMap((document) =>
    schemasIn(document).map((root) => {
      const namespace = attributeValue(root, "targetNamespace")?.trim() ?? "";
      const stem =
        namespace.match(/[A-Za-z][\w-]*/g)?.findLast((word) => !/^(xsd|wsdl|v\d+)$/i.test(word)) ?? "types";
      const isRoot = namespace !== "" || isWsdl(document) || wsdlImports.includes(document.source.path);
      return { document, root, namespace, isRoot, name: `${names.claim(fileStem(stem))}.xsd` };
    }),
  );
  return schemas.map(({ document, root, namespace, isRoot, name }) => {
    const relocate = (reference: ElementNode): ElementNode => {
      const location = locationOf(reference);
      const path = location === undefined ? undefined : reader.known(location, document.source)?.path;
      const wanted =
        attributeValue(reference, "namespace") ?? (reference.name.local === "import" ? "" : namespace);
      const inFile = schemas.filter((each) => each.document.source.path === path);
      const target = inFile.length === 1 ? inFile[0] : schemas.find((each) => each.namespace === wanted);
      const kept = reference.attributes.filter((attribute) => attribute.name.local !== "schemaLocation");
      return { ...reference, attributes: target ? [...kept, plain("schemaLocation", target.name)] : kept };
    };
    const copy = copyNode(root);
    // Within a WSDL, schemas often use each other with no import.
    const imported = new Set([
      namespace,
      ...childElements(root, "import").map((node) => attributeValue(node, "namespace")),
    ]);
    const implied = (isWsdl(document) ? schemas : []).flatMap((other) => {
      if (imported.has(other.namespace) || !uses(copy, other.namespace)) return [];
      imported.add(other.namespace);
      return {
        ...createElement({ ...root.name, local: "import" }),
        attributes: [plain("namespace", other.namespace)],
      };
    });
    const children = [...implied, ...copy.children].map((child) =>
      isReference(child) ? relocate(child) : child,
    );
    const text = `<?xml version="1.0" encoding="UTF-8"?>\n${writeXml({ ...copy, children })}\n`;
    return { path: `${folder}/${name}`, text, namespace, isRoot };
  });
}

function plain(local: string, value: string): ReturnType<typeof createAttribute> {
  return createAttribute({ uri: "", local }, value);
}

function uses(node: ElementNode, namespace: string): boolean {
  const names = ["type", "ref", "base", "itemType", "memberTypes", "substitutionGroup"].flatMap(
    (attribute) => attributeValue(node, attribute)?.split(/\s+/) ?? [],
  );
  return (
    names.some((name) => namespace !== "" && resolveQName(node, name)?.uri === namespace) ||
    childElements(node).some((child) => uses(child, namespace))
  );
}

/** Loads the files as the gateway will, so that an import never leaves a dataspace that does not start. */
export function loadSchemas(files: readonly SchemaFile[], log: ImportLog): SchemaSet {
  const byPath = new Map(files.map((file) => [file.path, file]));
  const errors: string[] = [];
  const loader = new SchemaLoader(
    {
      resolve: (location, from) => byPath.get(posix.join(posix.dirname(from), location))?.path,
      read: (path) => required(byPath.get(path), "schema file"),
      list: () => [...byPath.keys()],
    },
    ({ severity, file, line, message }) => {
      if (severity === "warning") log.warn(`${file}:${line}: ${message}`);
      else
        errors.push(
          `The schema of "${byPath.get(file)?.namespace}" has an error in its line ${line - 1}. ${message}`,
        );
    },
  );
  const schemas = loader.schemaSet(files.filter(({ isRoot }) => isRoot).map(({ path }) => path));
  if (errors.length > 0) throw new DataspaceError("INVALID_WSDL", errors.join("\n"));
  return schemas;
}
