import { stringValue, type ElementNode } from "../../xml/node.js";
import { attributeValue, childElements } from "../../xml/tree.js";
import { XS_NAMESPACE } from "../schema.js";

/** The children that are schema syntax, less annotations. */
export function partsOf(node: ElementNode): ElementNode[] {
  return childElements(node).filter(({ name }) => name.uri === XS_NAMESPACE && name.local !== "annotation");
}

export function findPart(node: ElementNode, ...kinds: string[]): ElementNode | undefined {
  return partsOf(node).find((part) => kinds.includes(part.name.local));
}

/** An attribute whose surrounding white space means nothing. */
export function token(node: ElementNode, attribute: string): string | undefined {
  return attributeValue(node, attribute)?.trim();
}

export function tokens(node: ElementNode, attribute: string): string[] {
  return attributeValue(node, attribute)?.match(/\S+/g) ?? [];
}

export function flag(node: ElementNode, attribute: string): boolean | undefined {
  const value = token(node, attribute);
  return value === undefined ? undefined : value === "true" || value === "1";
}

export function isTopLevel(node: ElementNode): boolean {
  return node.parent?.parent?.kind === "document";
}

/** The text of `xs:documentation`, without the file's indentation. */
export function documentationOf(node: ElementNode): string | undefined {
  const paragraphs = childElements(node, "annotation")
    .flatMap((annotation) => childElements(annotation, "documentation"))
    .map((documentation) => stringValue(documentation).split("\n"))
    .map((lines) =>
      lines
        .map((line) => line.trim())
        .join("\n")
        .trim(),
    )
    .filter((paragraph) => paragraph !== "");
  return paragraphs.join("\n\n") || undefined;
}
