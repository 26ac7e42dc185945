import { DataspaceError } from "../../common/errors.js";
import { locate, type SourceFile } from "../../common/location.js";
import { WSDL_NAMESPACE } from "../../xml/soap-namespaces.js";
import type { ElementNode } from "../../xml/node.js";
import { parseXml } from "../../xml/parse.js";
import { nameKey } from "../../xml/qname.js";
import { attributeValue, childElements } from "../../xml/tree.js";

const MAX_DOCUMENTS = 500;

export interface XmlDocument {
  readonly source: SourceFile;
  readonly root: ElementNode;
}

/** Gives the document at a location that the document `from` names. One document always has one `path`. */
export type ReadDocument = (location: string, from: SourceFile) => Promise<SourceFile>;

function parseDocument(source: SourceFile): XmlDocument {
  const [root] = childElements(parseXml(source, { refuseDoctype: true }));
  if (!root) throw new DataspaceError("INVALID_WSDL", `${source.path} holds no element.`);
  return { source, root };
}

export function isWsdl({ root: { name } }: XmlDocument): boolean {
  return name.uri === WSDL_NAMESPACE && name.local === "definitions";
}

/** The WSDL, then every document that `locationsIn` finds in it and in those, each once. */
export async function readDocuments(
  first: SourceFile,
  read: ReadDocument,
  locationsIn: (document: XmlDocument) => string[] = importedLocations,
): Promise<XmlDocument[]> {
  const start = parseDocument(first);
  if (!isWsdl(start))
    throw problem(
      start,
      start.root,
      `This is no WSDL 1.1 document: its root is ${nameKey(start.root.name)}.`,
    );
  const documents = new Map([[first.path, start]]);
  for (const document of documents.values()) {
    for (const location of locationsIn(document)) {
      const source = await read(location, document.source);
      if (!documents.has(source.path)) documents.set(source.path, parseDocument(source));
      if (documents.size > MAX_DOCUMENTS)
        throw problem(start, start.root, `The WSDL names more than ${MAX_DOCUMENTS} documents.`);
    }
  }
  return [...documents.values()];
}

export function importedLocations(document: XmlDocument): string[] {
  const imports = isWsdl(document) ? childElements(document.root, "import") : [];
  return imports.flatMap((node) => attributeValue(node, "location") || []);
}

export function problem(
  document: XmlDocument | undefined,
  node: ElementNode,
  message: string,
): DataspaceError {
  return new DataspaceError("INVALID_WSDL", message, {
    location: document && locate(document.source, node.offset ?? 0),
  });
}
