import { nameKey, sameName, type QName } from "../../../src/xml/qname.js";
import type { Expr, NodeTest, SetOperation, Step } from "../../../src/xquery/syntax/ast.js";
import type { ElementDeclaration } from "../../../src/xsd/schema.js";
import { ANY_NUMBER, contentOf, isElement, repeated, single, type Item, type Shape } from "./shape.js";

/** What a step selects from one item, before its predicates. `undefined` for an axis that leads out of the item. */
export function select(item: Item, { axis, test }: Step): Shape | undefined {
  const reached = along(item, axis);
  const named = reached?.filter((term) => term.item.kind !== "unknown" && passes(term.item, test)) ?? [];
  // A name that the schema has is not looked for among its wildcard's elements.
  const isSettled = test.kind === "name" && named.length > 0 && item.kind === "declared";
  return isSettled ? named : reached?.filter((term) => term.item.kind === "unknown" || named.includes(term));
}

function along(item: Item, axis: Step["axis"]): Shape | undefined {
  switch (axis) {
    case "self":
      return single(item);
    case "child":
      return children(item);
    case "attribute":
      return contentOf(item).filter((term) => term.item.kind === "attribute" || term.item.kind === "unknown");
    case "descendant":
      return descendants(item, new Set());
    case "descendant-or-self":
      return [...single(item), ...descendants(item, new Set())];
    default:
      return undefined;
  }
}

function children(item: Item): Shape {
  return contentOf(item).filter((term) => term.item.kind !== "attribute");
}

function descendants(item: Item, seen: Set<ElementDeclaration>): Shape {
  if (item.kind === "unknown" || (item.kind === "declared" && seen.has(item.declaration))) return [];
  if (item.kind === "declared") seen.add(item.declaration);
  return repeated(
    children(item).flatMap((term) => [term, ...descendants(term.item, seen)]),
    ANY_NUMBER,
  );
}

function passes(item: Item, test: NodeTest): boolean {
  const name = "name" in item ? item.name : undefined;
  const isCalled = (wanted: QName | undefined): boolean => !!name && (!wanted || sameName(name, wanted));
  switch (test.kind) {
    case "node":
      return true;
    case "text":
      return item.kind === "value";
    case "name":
      return isCalled(test.name);
    case "wildcard":
      return !!name && (test.uri ?? name.uri) === name.uri && (test.local ?? name.local) === name.local;
    case "element":
    case "schema-element":
      return isElement(item) && isCalled(test.name);
    case "attribute":
    case "schema-attribute":
      return item.kind === "attribute" && isCalled(test.name);
    default:
      return false;
  }
}

/** As in `$a/* except ($a/B, $a/C)`, where the right side has all the children of those names that the left has. */
export function takesWholeNames({ left, right }: SetOperation): boolean {
  const parentOf = (expr: Expr): string | undefined => {
    if (expr.kind === "step") return expr.axis === "child" && expr.predicates.length === 0 ? "." : undefined;
    const isChildPath = expr.kind === "path" && parentOf(expr.right) === ".";
    return isChildPath && expr.left.kind === "variable" ? `$${nameKey(expr.left.name)}` : undefined;
  };
  const parent = parentOf(left);
  return (
    parent !== undefined &&
    (right.kind === "sequence" ? right.items : [right]).every((each) => parentOf(each) === parent)
  );
}
