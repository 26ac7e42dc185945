import type { ChildNode, XmlNode } from "../../xml/node.js";
import type { LinkedModule } from "../library.js";
import type { Axis, Step } from "../syntax/ast.js";
import { EMPTY } from "./frame.js";
import { compileItemTest } from "./item-types.js";

type Test = (node: XmlNode) => boolean;
/** Adds the nodes of an axis that pass the test to `found`, nearest first. */
type Walk = (node: XmlNode, test: Test, found: XmlNode[]) => void;

export const REVERSE_AXES: ReadonlySet<Axis> = new Set([
  "ancestor",
  "ancestor-or-self",
  "preceding",
  "preceding-sibling",
]);

function childrenOf(node: XmlNode): readonly ChildNode[] {
  return node.kind === "element" || node.kind === "document" ? node.children : EMPTY;
}

function siblingsOf(node: XmlNode, side: "following" | "preceding"): readonly ChildNode[] {
  if (!node.parent || node.kind === "attribute" || node.kind === "document") return EMPTY;
  const { children } = node.parent;
  const index = children.indexOf(node);
  return side === "following" ? children.slice(index + 1) : children.slice(0, index).reverse();
}

function keep(nodes: readonly XmlNode[], test: Test, found: XmlNode[]): void {
  for (const node of nodes) if (test(node)) found.push(node);
}

const self: Walk = (node, test, found) => {
  if (test(node)) found.push(node);
};

const descendant: Walk = (node, test, found) => {
  for (const child of childrenOf(node)) subtree(child, test, found);
};

const subtree: Walk = (node, test, found) => {
  self(node, test, found);
  descendant(node, test, found);
};

const subtreeBackwards: Walk = (node, test, found) => {
  for (const child of childrenOf(node).toReversed()) subtreeBackwards(child, test, found);
  self(node, test, found);
};

const ancestor: Walk = (node, test, found) => {
  for (let above = node.parent; above; above = above.parent) self(above, test, found);
};

const WALKS: Record<Axis, Walk> = {
  self,
  descendant,
  ancestor,
  "descendant-or-self": subtree,
  child: (node, test, found) => keep(childrenOf(node), test, found),
  attribute: (node, test, found) => keep(node.kind === "element" ? node.attributes : EMPTY, test, found),
  parent: (node, test, found) => node.parent && self(node.parent, test, found),
  "ancestor-or-self": (node, test, found) => {
    self(node, test, found);
    ancestor(node, test, found);
  },
  "following-sibling": (node, test, found) => keep(siblingsOf(node, "following"), test, found),
  "preceding-sibling": (node, test, found) => keep(siblingsOf(node, "preceding"), test, found),
  following: (node, test, found) => {
    if (node.kind === "attribute" && node.parent) descendant(node.parent, test, found);
    for (let from: XmlNode | undefined = node; from; from = from.parent) {
      for (const sibling of siblingsOf(from, "following")) subtree(sibling, test, found);
    }
  },
  preceding: (node, test, found) => {
    for (let from: XmlNode | undefined = node; from; from = from.parent) {
      for (const sibling of siblingsOf(from, "preceding")) subtreeBackwards(sibling, test, found);
    }
  },
};

function compileNodeTest({ axis, test }: Step, module: LinkedModule): Test {
  if (test.kind !== "name" && test.kind !== "wildcard") return compileItemTest(test, module);
  const principal = axis === "attribute" ? "attribute" : "element";
  const { uri, local } = test.kind === "name" ? test.name : test;
  return (node) =>
    node.kind === principal &&
    (local === undefined || node.name.local === local) &&
    (uri === undefined || node.name.uri === uri);
}

/** A step without its predicates: adds what it selects from `node` to `found`, in the axis' direction. */
export function compileAxis(step: Step, module: LinkedModule): (node: XmlNode, found: XmlNode[]) => void {
  if (step.axis === "child" && step.test.kind === "name") {
    // Reading a column of a row: by far the commonest step.
    const { uri, local } = step.test.name;
    return (node, found) => {
      for (const child of childrenOf(node)) {
        if (child.kind === "element" && child.name.local === local && child.name.uri === uri)
          found.push(child);
      }
    };
  }
  const walk = WALKS[step.axis];
  const test = compileNodeTest(step, module);
  return (node, found) => walk(node, test, found);
}
