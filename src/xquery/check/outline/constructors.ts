import type { QName } from "../../../xml/qname.js";
import type {
  AttributeConstructor,
  ComputedAttribute,
  ComputedElement,
  ElementConstructor,
  Namespaces,
} from "../../syntax/ast.js";
import type { ExpressionOutliner } from "./expression-outliner.js";
import {
  allOf,
  isSure,
  nodeKey,
  optional,
  single,
  TEXT,
  UNKNOWN,
  type Constant,
  type NodeName,
  type Outline,
} from "./outline.js";
import type { Place } from "./place.js";

export function outlineConstructor(
  outliner: ExpressionOutliner,
  expr: ElementConstructor | AttributeConstructor,
  place: Place,
): Outline {
  const content = allOf(expr.content.map((part) => outliner.expression(part, place)));
  const attributes = (expr.kind === "element" ? expr.attributes : []).map((attribute) => {
    const outline = outliner.expression(attribute, place);
    // An attribute's characters are not its element's.
    return { ...outline, sure: new Set([...(outline.sure ?? [])].filter((key) => key !== TEXT)) };
  });
  const node = built(expr, allOf([...attributes, content]), expr.start, place);
  const hasChild = content.nodes.some((child) => child.kind === "element" && isSure(content, nodeKey(child)));
  return expr.optional && !isSure(content, TEXT) && !hasChild ? optional(node) : node;
}

export function outlineComputed(
  outliner: ExpressionOutliner,
  expr: ComputedElement | ComputedAttribute,
  place: Place,
): Outline {
  const kind = expr.kind === "computedElement" ? "element" : "attribute";
  const name = constantName(outliner.expression(expr.name, place).constant, kind, expr.namespaces);
  const content = outliner.expression(expr.content, place);
  return name ? built({ kind, name }, content, expr.start, place) : UNKNOWN;
}

export function constantName(
  value: Constant | undefined,
  kind: NodeName["kind"],
  namespaces: Namespaces,
): QName | undefined {
  if (typeof value !== "string") return typeof value === "object" ? value : undefined;
  const [local = "", prefix] = value.trim().split(":").reverse();
  if (prefix === undefined) return { uri: kind === "element" ? (namespaces.get("") ?? "") : "", local };
  const uri = namespaces.get(prefix);
  return uri === undefined ? undefined : { uri, local, prefix };
}

function built({ kind, name }: NodeName, content: Outline, start: number, { module }: Place): Outline {
  return single({ kind, name, content, hasText: isSure(content, TEXT), site: { module, start } });
}
