import { DataspaceError } from "../../common/errors.js";
import {
  appendAttribute,
  appendChild,
  appendText,
  createAttribute,
  createElement,
  type AttributeNode,
  type ChildNode,
  type ElementNode,
  type ParentNode,
} from "../../xml/node.js";
import { displayName, sameName, type QName } from "../../xml/qname.js";
import { detachedNamespaces } from "../../xml/tree.js";
import { atomicText } from "../../xsd/lexical.js";
import type { Sequence } from "../item.js";
import type { Namespaces, Settings } from "../syntax/ast.js";
import type { Run } from "./run.js";

export type CopyRules = Omit<Settings, "baseUri">;

/** Fills one new element or document by the rules for a constructor's content. */
export class ContentBuilder {
  constructor(
    private readonly parent: ParentNode,
    private readonly rules: CopyRules,
    private readonly run?: Run,
  ) {
    run?.countNode();
  }

  /** One literal text or enclosed expression. Nodes that are `fresh`, held by nothing else, need no copy. */
  add(part: Sequence, fresh = false): void {
    let separator = "";
    for (const item of part) {
      if (item.kind === "atomic") this.addText(separator + atomicText(item));
      else if (item.kind === "attribute") this.addAttribute(item);
      else if (item.kind !== "document") this.addChild(item, fresh);
      else for (const child of item.children) this.addChild(child, fresh);
      separator = item.kind === "atomic" ? " " : "";
    }
  }

  private addText(text: string): void {
    this.run?.countNode(text.length);
    appendText(this.parent, text);
    const last = this.parent.children.at(-1);
    if (last?.kind === "text") this.run?.checkString(last.value.length);
  }

  private addChild(node: ChildNode, fresh: boolean): void {
    if (node.kind === "text") return this.addText(node.value);
    const child = fresh ? node : this.copy(node);
    if (!fresh && child.kind === "element" && node.kind === "element") {
      if (this.rules.preserveNamespaces) child.namespaces = detachedNamespaces(node);
      if (!this.rules.inheritNamespaces) child.namespaces = hiding(this.parent, child.namespaces);
    }
    appendChild(this.parent, child);
  }

  private addAttribute(attribute: AttributeNode): void {
    const { parent } = this;
    const refuse = (code: string, reason: string): DataspaceError =>
      new DataspaceError(code, `The attribute ${displayName(attribute.name)} ${reason}.`);
    if (parent.kind === "document") throw refuse("XPTY0004", "cannot be the content of a document node");
    if (parent.children.length > 0) {
      throw refuse("XQTY0024", `comes after other content of <${displayName(parent.name)}>`);
    }
    if (parent.attributes.some((other) => sameName(other.name, attribute.name))) {
      throw refuse("XQDY0025", `is given twice for <${displayName(parent.name)}>`);
    }
    this.run?.spend(parent.attributes.length >> 3);
    appendAttribute(parent, this.copyAttribute(attribute, withFreePrefix(attribute.name, parent)));
  }

  private copyAttribute(attribute: AttributeNode, name: QName): AttributeNode {
    this.run?.countNode(attribute.value.length);
    return createAttribute(
      name,
      attribute.value,
      this.rules.construction === "strip" ? undefined : attribute.type,
    );
  }

  private copy(node: ChildNode): ChildNode {
    this.run?.countNode(node.kind === "element" ? 0 : node.value.length);
    if (node.kind === "text") return { kind: "text", parent: undefined, value: node.value };
    if (node.kind !== "element") return { ...node, parent: undefined };
    // Arrays made by `map` have no spare capacity, which halves the size of a large copy.
    const element: ElementNode = {
      kind: "element",
      parent: undefined,
      name: node.name,
      attributes: node.attributes.map((attribute) => this.copyAttribute(attribute, attribute.name)),
      children: node.children.map((child) => this.copy(child)),
      namespaces: this.rules.preserveNamespaces ? node.namespaces : undefined,
      type: this.rules.construction === "strip" ? undefined : node.type,
    };
    for (const attribute of element.attributes) attribute.parent = element;
    for (const child of element.children) child.parent = element;
    return element;
  }
}

/** `own`, with the parent's other prefixes undeclared. */
function hiding(parent: ParentNode, own: Namespaces | undefined): Namespaces | undefined {
  if (parent.kind === "document") return own;
  const prefixes = [parent.name.prefix ?? "", ...(parent.namespaces?.keys() ?? [])];
  return new Map([...prefixes.map((prefix) => [prefix, ""] as const), ...(own ?? [])]);
}

/** An attribute's name, with another prefix if `element` uses this one for another namespace. */
function withFreePrefix(name: QName, element: ElementNode): QName {
  if (name.uri === "") return name;
  const used = [element.name, ...element.attributes.map((attribute) => attribute.name)];
  const isFree = (prefix: string): boolean =>
    (element.namespaces?.get(prefix) ?? name.uri) === name.uri &&
    used.every((other) => other.prefix !== prefix || other.uri === name.uri);
  const stem = name.prefix || "ns";
  let prefix = stem;
  for (let suffix = 1; !isFree(prefix); suffix++) prefix = `${stem}_${suffix}`;
  return prefix === name.prefix ? name : { ...name, prefix };
}

export function startElement(name: QName, namespaces: Namespaces | undefined): ElementNode {
  const element = createElement(name);
  if (namespaces?.size) element.namespaces = namespaces;
  return element;
}
