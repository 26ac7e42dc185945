import type { AttributeConstructor, ElementConstructor, Expr } from "../../xquery/syntax/ast.js";
import { XSI_NAMESPACE } from "../../xsd/schema.js";
import { FALSE, or, TRUE } from "../algebra/conditions.js";
import type { Condition, Value } from "../algebra/nodes.js";
import { isText } from "../algebra/terms.js";
import { isNodeValue, everyLeaf, someItem, when } from "../algebra/values.js";
import type { Analyser } from "./analyser.js";
import { hasText, joinText, termOf, textOf } from "./atomize.js";
import { once } from "./once.js";
import { pieceFor, pieceOver } from "./pieces.js";
import { possibleNames } from "./possible-names.js";
import type { Scope } from "./scope.js";

/**
 * Reads `<A>…</A>`. The optional form, `<A?>…</A>`, becomes that element under the condition that it has children.
 */
export function analyseElement(analyser: Analyser, expr: ElementConstructor, scope: Scope): Value {
  const attributes = expr.attributes.map((attribute) => once(analyser.expression(attribute, scope)));
  const parts = expr.content.map((part) => once(analyser.expression(part, scope)));
  const content = [...attributes, ...parts];
  // `xsi:type` and `xsi:nil` change what the content means, and other settings what a copy is.
  const { construction, preserveNamespaces, inheritNamespaces } = scope.module.syntax.settings;
  const isOrdinary = (leaf: Value): boolean =>
    !possibleNames(leaf)?.some(({ name }) => name.uri === XSI_NAMESPACE);
  if (
    construction === "strip" ||
    !preserveNamespaces ||
    !inheritNamespaces ||
    !content.every((part) => everyLeaf(part, isOrdinary))
  ) {
    return pieceFor(analyser, expr, scope);
  }

  const namespaces = expr.declaredNamespaces.size > 0 ? expr.declaredNamespaces : undefined;
  const element: Value = {
    kind: "element",
    name: expr.name,
    namespaces,
    content,
    declaration: undefined,
    identity: scope.loops,
    extracted: false,
  };
  if (!expr.optional) return element;
  const makesChildren = expr.content.map((part, index) => {
    const value = parts[index] ?? element;
    return (
      hasChildren(value) ?? askEvaluator(analyser, { ...expr, attributes: [], content: [part] }, scope, value)
    );
  });
  return when(or(...makesChildren), element);
}

/** Whether one part of an element's content makes any child node. */
function hasChildren(part: Value): Condition | undefined {
  if (everyLeaf(part, isNodeValue))
    return someItem(part, (item) => someItem(item, (node) => (node.kind === "attribute" ? FALSE : TRUE)));
  if (!everyLeaf(part, ({ kind }) => kind === "scalar")) return undefined;
  const text = textOf(part);
  if (text) return hasText(text);
  // Two empty strings still have a space between them.
  return everyLeaf(part, (leaf) => leaf.kind === "scalar" && !isText(leaf.term.type))
    ? someItem(part, () => TRUE)
    : undefined;
}

function askEvaluator(analyser: Analyser, optionalElement: Expr, scope: Scope, part: Value): Condition {
  return { kind: "truth", value: pieceOver(analyser, optionalElement, scope, [part]) };
}

export function analyseAttribute(analyser: Analyser, expr: AttributeConstructor, scope: Scope): Value {
  const parts = expr.content.map((part) => once(analyser.expression(part, scope)));
  const term = joinText(parts.map(termOf));
  if (!term) return pieceOver(analyser, expr, scope, parts);
  const attribute: Value = { kind: "attribute", name: expr.name, term, declared: undefined };
  return expr.optional ? when(hasText(term), attribute) : attribute;
}
