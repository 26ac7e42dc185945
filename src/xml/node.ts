import type { QName } from "./qname.js";

/** A schema type, as far as this layer knows one. `schemaTypeOf` in `xsd/` reads it back. */
export interface TypeAnnotation {
  readonly kind: "simple" | "complex";
}

interface NodeBase {
  parent: ParentNode | undefined;
  /** Where the node starts in its source text, if it was parsed. */
  offset?: number;
}

export interface DocumentNode extends NodeBase {
  readonly kind: "document";
  readonly children: ChildNode[];
}

export interface ElementNode extends NodeBase {
  readonly kind: "element";
  readonly name: QName;
  readonly attributes: AttributeNode[];
  readonly children: ChildNode[];
  /** Bindings declared on this element, by prefix; `""` is the default namespace. */
  namespaces: ReadonlyMap<string, string> | undefined;
  type: TypeAnnotation | undefined;
}

export interface AttributeNode extends NodeBase {
  readonly kind: "attribute";
  readonly name: QName;
  readonly value: string;
  type: TypeAnnotation | undefined;
}

export interface TextNode extends NodeBase {
  readonly kind: "text";
  value: string;
}

export interface CommentNode extends NodeBase {
  readonly kind: "comment";
  readonly value: string;
}

export interface ProcessingInstructionNode extends NodeBase {
  readonly kind: "processing-instruction";
  readonly target: string;
  readonly value: string;
}

export type ParentNode = DocumentNode | ElementNode;
export type ChildNode = ElementNode | TextNode | CommentNode | ProcessingInstructionNode;
export type XmlNode = DocumentNode | AttributeNode | ChildNode;

export function createElement(name: QName, type?: TypeAnnotation): ElementNode {
  return {
    kind: "element",
    parent: undefined,
    name,
    attributes: [],
    children: [],
    namespaces: undefined,
    type,
  };
}

export function createAttribute(name: QName, value: string, type?: TypeAnnotation): AttributeNode {
  return { kind: "attribute", parent: undefined, name, value, type };
}

export function appendChild(parent: ParentNode, child: ChildNode): void {
  child.parent = parent;
  parent.children.push(child);
}

export function appendAttribute(element: ElementNode, attribute: AttributeNode): void {
  attribute.parent = element;
  element.attributes.push(attribute);
}

/** Keeps the data model's rule that text nodes are never empty or adjacent. */
export function appendText(parent: ParentNode, value: string): void {
  if (value === "") return;
  const last = parent.children.at(-1);
  if (last?.kind === "text") last.value += value;
  else parent.children.push({ kind: "text", parent, value });
}

export function stringValue(node: XmlNode): string {
  if (node.kind !== "element" && node.kind !== "document") return node.value;
  let text = "";
  for (const child of node.children) {
    if (child.kind === "text" || child.kind === "element") text += stringValue(child);
  }
  return text;
}
