import { DataspaceError } from "../common/errors.js";
import { stringValue, type AttributeNode, type ElementNode, type XmlNode } from "../xml/node.js";
import { displayName } from "../xml/qname.js";
import { inScopeNamespaces } from "../xml/tree.js";
import { xsString, xsUntypedAtomic, type Atomic } from "./atomic.js";
import { XS } from "./builtin-types.js";
import { parseStored } from "./lexical.js";
import { simpleTypeOf } from "./members.js";
import { XSI_NAMESPACE, type SchemaType, type SimpleType } from "./schema.js";
import type { Namespaces } from "./values/qname.js";
import { collapseWhiteSpace, splitOnWhiteSpace } from "./values/text.js";

/** The node's annotation, if it has one. */
export function schemaTypeOf(node: XmlNode): SchemaType | undefined {
  return node.kind === "element" || node.kind === "attribute"
    ? (node.type as SchemaType | undefined)
    : undefined;
}

/** `xsi:nil` counts only on an element that has a schema type. */
export function isNilled(node: XmlNode): boolean {
  if (node.kind !== "element" || !node.type || node.type === XS.untyped || node.type === XS.anyType)
    return false;
  const nil = node.attributes.find(({ name }) => name.local === "nil" && name.uri === XSI_NAMESPACE);
  return nil !== undefined && ["true", "1"].includes(collapseWhiteSpace(nil.value));
}

function holdsNames(type: SimpleType): boolean {
  if (type.itemType) return holdsNames(type.itemType);
  return type.memberTypes?.some(holdsNames) ?? (type.primitive === "QName" || type.primitive === "NOTATION");
}

function values(text: string, type: SimpleType, namespaces: Namespaces | undefined): Atomic[] {
  const value = parseStored(text, type, namespaces);
  const { itemType } = value.type;
  if (itemType) return splitOnWhiteSpace(text).flatMap((item) => values(item, itemType, namespaces));
  return [value.primitive === "untypedAtomic" ? xsUntypedAtomic(value.value) : value];
}

function simpleValue(node: ElementNode | AttributeNode, type: SimpleType): Atomic[] {
  const text = stringValue(node);
  const mayBeBlank = type.primitive === "string" || (type.primitive === "untypedAtomic" && !type.memberTypes);
  if (!mayBeBlank && collapseWhiteSpace(text) === "") return [];
  const element = node.kind === "element" ? node : node.parent;
  try {
    return values(
      text,
      type,
      element?.kind === "element" && holdsNames(type) ? inScopeNamespaces(element) : undefined,
    );
  } catch (error) {
    if (!(error instanceof DataspaceError)) throw error;
    throw new DataspaceError(error.code, `In the ${node.kind} ${displayName(node.name)}: ${error.message}`);
  }
}

/**
 * A nilled element has no value, and neither has an empty one of a type other than a string. The standard refuses
 * an element that holds only elements. Old services ask `empty(data($list))`, so it has its text if it has children.
 */
export function typedValue(node: XmlNode): Atomic[] {
  if (node.kind === "comment" || node.kind === "processing-instruction") return [xsString(node.value)];
  const type = schemaTypeOf(node);
  if (!type || node.kind === "text" || node.kind === "document") return [xsUntypedAtomic(stringValue(node))];
  if (isNilled(node)) return [];
  if (type.kind === "simple") return simpleValue(node, type);
  if (type.mixed) return [xsUntypedAtomic(stringValue(node))];
  const content = simpleTypeOf(type);
  if (content) return simpleValue(node, content);
  return node.kind === "element" && node.children.some(({ kind }) => kind === "element")
    ? [xsUntypedAtomic(stringValue(node))]
    : [];
}
