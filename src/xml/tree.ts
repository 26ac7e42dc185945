import { splitQName, XML_NAMESPACE } from "./names.js";
import {
  appendAttribute,
  appendChild,
  createElement,
  type AttributeNode,
  type ChildNode,
  type DocumentNode,
  type ElementNode,
  type ParentNode,
  type XmlNode,
} from "./node.js";
import type { QName } from "./qname.js";

/** The child elements, or those with this local name in any namespace. */
export function childElements(node: ParentNode, local?: string): ElementNode[] {
  return node.children.filter(
    (child): child is ElementNode =>
      child.kind === "element" && (local === undefined || child.name.local === local),
  );
}

export function findAttribute(element: ElementNode, local: string, uri = ""): AttributeNode | undefined {
  return element.attributes.find(({ name }) => name.local === local && name.uri === uri);
}

export function attributeValue(element: ElementNode, local: string, uri = ""): string | undefined {
  return findAttribute(element, local, uri)?.value;
}

/** By prefix, `""` being the default namespace. Has `xml`, and the bindings that constructed names imply. */
export function inScopeNamespaces(element: ElementNode): Map<string, string> {
  const lineage: ElementNode[] = [];
  for (let node: ParentNode | undefined = element; node?.kind === "element"; node = node.parent) {
    lineage.push(node);
  }
  const scope = new Map([["xml", XML_NAMESPACE]]);
  for (const { namespaces, attributes, name } of lineage.reverse()) {
    for (const attribute of attributes) {
      if (attribute.name.prefix) scope.set(attribute.name.prefix, attribute.name.uri);
    }
    for (const [prefix, uri] of namespaces ?? []) scope.set(prefix, uri);
    scope.set(name.prefix ?? "", name.uri);
  }
  for (const [prefix, uri] of scope) if (uri === "") scope.delete(prefix);
  return scope;
}

/**
 * Reads a QName in an element's text or attributes. Without a prefix it is in the default namespace.
 * `undefined` if the text is no QName or its prefix is not declared.
 */
export function resolveQName(element: ElementNode, text: string): QName | undefined {
  const parts = splitQName(text.trim());
  if (!parts) return undefined;
  const { prefix, local } = parts;
  const uri = namespaceOf(element, prefix);
  if (prefix === "") return { uri: uri ?? "", local };
  return uri ? { uri, local, prefix } : undefined;
}

function namespaceOf(element: ElementNode, prefix: string): string | undefined {
  if (prefix === "xml") return XML_NAMESPACE;
  for (let node: ParentNode | undefined = element; node?.kind === "element"; node = node.parent) {
    if ((node.name.prefix ?? "") === prefix) return node.name.uri;
    const uri =
      node.namespaces?.get(prefix) ??
      node.attributes.find(({ name }) => prefix !== "" && name.prefix === prefix)?.name.uri;
    if (uri !== undefined) return uri;
  }
  return undefined;
}

/** The bindings that a copy of the element must declare to keep its scope once it has no parent. */
export function detachedNamespaces(element: ElementNode): ReadonlyMap<string, string> | undefined {
  if (element.parent?.kind !== "element") return element.namespaces;
  const scope = inScopeNamespaces(element);
  scope.delete("xml");
  return scope.size > 0 ? scope : undefined;
}

/** A deep copy with no parent. It keeps its type annotations and the namespaces in scope. */
export function copyNode<T extends XmlNode>(node: T): T;
export function copyNode(node: XmlNode): XmlNode {
  if (node.kind === "attribute") return { ...node, parent: undefined };
  if (node.kind === "document") {
    const document: DocumentNode = { kind: "document", parent: undefined, children: [] };
    for (const child of node.children) appendChild(document, copyChild(child));
    return document;
  }
  const copy = copyChild(node);
  if (node.kind === "element" && copy.kind === "element") copy.namespaces = detachedNamespaces(node);
  return copy;
}

function copyChild(node: ChildNode): ChildNode {
  if (node.kind !== "element") return { ...node, parent: undefined };
  const copy = createElement(node.name, node.type);
  copy.namespaces = node.namespaces;
  for (const attribute of node.attributes) appendAttribute(copy, { ...attribute });
  for (const child of node.children) appendChild(copy, copyChild(child));
  return copy;
}

export function rootOf(node: XmlNode): XmlNode {
  let root = node;
  while (root.parent) root = root.parent;
  return root;
}
