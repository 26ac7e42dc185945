import { DataspaceError } from "../../common/errors.js";
import { isNCName, XML_NAMESPACE } from "../../xml/names.js";
import { stringValue, type AttributeNode, type ElementNode, type XmlNode } from "../../xml/node.js";
import { displayName, type QName } from "../../xml/qname.js";
import { attributeValue, childElements, rootOf } from "../../xml/tree.js";
import { xsAnyURI, xsBoolean, xsQName, xsString, type Atomic } from "../../xsd/atomic.js";
import { derivesFrom, XS } from "../../xsd/builtin-types.js";
import { simpleTypeOf } from "../../xsd/members.js";
import type { SimpleType } from "../../xsd/schema.js";
import { isNilled, schemaTypeOf } from "../../xsd/typed-value.js";
import { collapseWhiteSpace, splitOnWhiteSpace } from "../../xsd/values/text.js";
import type { FunctionContext } from "./builtin.js";
import { fn } from "./define.js";
import { contextNode, many, NODE, one, optional, orFocus, STRING, TEXT } from "./parameters.js";
import { resolveUri } from "./uri-reference.js";

const OPTIONAL_NODE = orFocus(optional(NODE), contextNode);
const ONE_NODE = orFocus(one(NODE), contextNode);

function nameOf(node: XmlNode | undefined): QName | undefined {
  if (node?.kind === "processing-instruction") return { uri: "", local: node.target };
  return node?.kind === "element" || node?.kind === "attribute" ? node.name : undefined;
}

/** The values of an `xml:` attribute on the node and its ancestors, the nearest first. */
function inherited(node: XmlNode, local: string): string[] {
  const values: string[] = [];
  for (let step: XmlNode | undefined = node; step; step = step.parent) {
    const value = step.kind === "element" ? attributeValue(step, local, XML_NAMESPACE) : undefined;
    if (value !== undefined) values.push(value);
  }
  return values;
}

function baseUriOf(node: XmlNode | undefined, context: FunctionContext): Atomic | undefined {
  if (!node || (!node.parent && node.kind !== "element" && node.kind !== "document")) return undefined;
  const uri = inherited(node, "base").reduceRight(
    (base, reference) => (base === undefined ? reference : resolveUri(reference, base)),
    context.baseUri,
  );
  return uri === undefined ? undefined : xsAnyURI(uri);
}

function hasLanguage(wanted: string, node: XmlNode): Atomic {
  const [language] = inherited(node, "lang");
  return xsBoolean(
    language !== undefined && `${language}-`.toLowerCase().startsWith(`${wanted}-`.toLowerCase()),
  );
}

/** The elements and attributes of the node's document, in document order. */
function namedNodesAround(node: XmlNode): (ElementNode | AttributeNode)[] {
  const root = rootOf(node);
  if (root.kind !== "document") throw new DataspaceError("FODC0001", "The node is not part of a document.");
  const found: (ElementNode | AttributeNode)[][] = [];
  const pending = childElements(root).reverse();
  for (let element = pending.pop(); element; element = pending.pop()) {
    found.push([element, ...element.attributes]);
    for (const child of childElements(element).reverse()) pending.push(child);
  }
  return found.flat();
}

function holds(node: XmlNode, itemType: SimpleType): boolean {
  const annotation = schemaTypeOf(node);
  const type = annotation && simpleTypeOf(annotation);
  return type !== undefined && derivesFrom(type.itemType ?? type, itemType);
}

function elementsById(references: readonly string[], node: XmlNode): XmlNode[] {
  const wanted = new Set(references.flatMap(splitOnWhiteSpace).filter(isNCName));
  const owners = namedNodesAround(node).flatMap((candidate) => {
    const isXmlId =
      candidate.kind === "attribute" && candidate.name.local === "id" && candidate.name.uri === XML_NAMESPACE;
    if (!(isXmlId || holds(candidate, XS.ID)) || !wanted.delete(collapseWhiteSpace(stringValue(candidate))))
      return [];
    return candidate.kind === "element" ? candidate : (candidate.parent ?? []);
  });
  return [...new Set(owners)];
}

function nodesReferringTo(ids: readonly string[], node: XmlNode): XmlNode[] {
  const wanted = new Set(ids.map(collapseWhiteSpace));
  return namedNodesAround(node).filter(
    (candidate) =>
      holds(candidate, XS.IDREF) && splitOnWhiteSpace(stringValue(candidate)).some((id) => wanted.has(id)),
  );
}

export const NODE_FUNCTIONS = [
  fn("node-name", [optional(NODE)], (node) => {
    const name = nameOf(node);
    return name && xsQName(name);
  }),
  fn("name", [OPTIONAL_NODE], (node) => {
    const name = nameOf(node);
    return xsString(name ? displayName(name) : "");
  }),
  fn("local-name", [OPTIONAL_NODE], (node) => xsString(nameOf(node)?.local ?? "")),
  fn("namespace-uri", [OPTIONAL_NODE], (node) => xsAnyURI(nameOf(node)?.uri ?? "")),
  fn("nilled", [optional(NODE)], (node) =>
    node?.kind === "element" ? xsBoolean(isNilled(node)) : undefined,
  ),
  fn("root", [OPTIONAL_NODE], (node) => node && rootOf(node)),
  fn("base-uri", [OPTIONAL_NODE], baseUriOf),
  // Only a document that `fn:doc` could return has one.
  fn("document-uri", [optional(NODE)], () => undefined),
  fn("lang", [TEXT, ONE_NODE], hasLanguage),
  fn("id", [many(STRING), ONE_NODE], elementsById),
  fn("idref", [many(STRING), ONE_NODE], nodesReferringTo),
].flat();
