import type { Condition, List, OrderKey, Range, Relation, Term, Value } from "./nodes.js";

/** Any part of the algebra. */
export type Node = Relation | Range | OrderKey | Term | List | Condition | Value;

type NodeOfKind<K, N = Node> = N extends { kind: infer Kind } ? (K extends Kind ? N : never) : never;

/** Where each kind of node keeps its children: a node, a list of nodes, or nothing. */
const CHILD_KEYS: { readonly [K in Node["kind"]]: readonly (keyof NodeOfKind<K>)[] } = {
  relation: ["from", "where", "order"],
  orderKey: ["term"],
  table: ["arguments", "occasion"],
  slice: ["relation", "offset", "limit"],
  groups: ["relation", "keys", "measures"],
  items: ["value"],
  union: ["branches", "skipped"],

  literal: [],
  column: [],
  operation: ["operands"],
  coalesce: ["operands"],
  case: ["condition", "then", "otherwise"],
  aggregate: ["relation", "argument"],
  groupKey: [],
  groupAggregate: ["argument"],
  bind: [],
  parameter: [],
  position: [],
  branch: [],
  cursorValue: [],
  cell: [],
  atomized: ["value"],

  bindList: [],
  parameterList: [],
  ruleList: [],
  collected: ["relation", "term"],
  atomizedList: ["value"],
  cellList: [],

  and: ["operands"],
  or: ["operands"],
  not: ["operand"],
  compare: ["left", "right"],
  same: ["left", "right"],
  missing: ["term"],
  in: ["term", "list"],
  text: ["term", "pattern"],
  exists: ["relation"],
  truth: ["value"],
  assumed: ["operand"],

  scalar: ["term"],
  sequence: ["items"],
  if: ["condition", "then", "otherwise"],
  each: ["relation", "body"],
  row: [],
  element: ["content"],
  attribute: ["term"],
  textNode: ["term"],
  call: ["operands", "occasion"],
  expression: ["operands", "occasion"],
  once: ["value"],
  item: [],
  parameterItems: [],
  members: ["parent"],
  converted: ["value"],
  replaced: ["parent", "children"],
  restricted: ["value"],
  cellItems: [],
  cellRow: [],
};

type Child = Node | readonly Node[] | undefined;

export function childKeys(node: Node): readonly string[] {
  return CHILD_KEYS[node.kind];
}

function childAt(node: Node, key: string): Child {
  return (node as unknown as Record<string, Child>)[key];
}

export function childrenOf(node: Node): Node[] {
  const children: Node[] = [];
  for (const key of childKeys(node)) {
    const child = childAt(node, key);
    if (Array.isArray(child)) for (const element of child as readonly Node[]) children.push(element);
    else if (child) children.push(child as Node);
  }
  return children;
}

/** `map` must give a node of the sort that it gets: a term for a term, and so on. Unchanged nodes are kept. */
export function mapChildren<N extends Node>(node: N, map: (child: Node) => Node): N {
  let result = node;
  for (const key of childKeys(node)) {
    const child = childAt(node, key);
    if (child === undefined) continue;
    if ("kind" in child) {
      const mapped = map(child);
      if (mapped !== child) result = { ...result, [key]: mapped };
    } else {
      const mapped = child.map((element) => map(element));
      if (mapped.some((element, index) => element !== child[index])) result = { ...result, [key]: mapped };
    }
  }
  return result;
}

/** Rewrites children before their parents. A node that occurs in several places is visited once. */
export function rewrite<N extends Node>(root: N, replace: (node: Node) => Node): N {
  const done = new Map<Node, Node>();
  const visit = (node: Node): Node => {
    let result = done.get(node);
    if (!result) done.set(node, (result = replace(mapChildren(node, visit))));
    return result;
  };
  return visit(root) as N;
}

export function forEachNode(root: Node, visit: (node: Node) => void): void {
  const seen = new Set([root]);
  for (const node of seen) {
    visit(node);
    for (const child of childrenOf(node)) seen.add(child);
  }
}

export function someNode(root: Node, test: (node: Node) => boolean): boolean {
  let found = false;
  forEachNode(root, (node) => (found ||= test(node)));
  return found;
}

/**
 * Whether the node holds a relation or a piece, and so needs a step of its own to wait for a source or the evaluator.
 */
export function needsSteps(root: Node): boolean {
  return someNode(root, ({ kind }) => kind === "relation" || kind === "call" || kind === "expression");
}

const unstableByNode = new WeakMap<Node, boolean>();

/** Whether two copies of the node could give different results: it has an `Occasion` that no `once` seals. */
export function isUnstable(node: Node): boolean {
  let known = unstableByNode.get(node);
  if (known === undefined) {
    const isMarked = "occasion" in node && node.occasion !== undefined;
    known = isMarked || (node.kind !== "once" && childrenOf(node).some(isUnstable));
    unstableByNode.set(node, known);
  }
  return known;
}

export function isTerm(node: Node): node is Term {
  return "type" in node && !isList(node);
}

const LIST_KINDS: ReadonlySet<Node["kind"]> = new Set<List["kind"]>([
  "bindList",
  "parameterList",
  "ruleList",
  "collected",
  "atomizedList",
  "cellList",
]);

export function isList(node: Node): node is List {
  return LIST_KINDS.has(node.kind);
}

const CONDITION_KINDS: ReadonlySet<Node["kind"]> = new Set<Condition["kind"]>([
  "and",
  "or",
  "not",
  "compare",
  "same",
  "missing",
  "in",
  "text",
  "exists",
  "truth",
  "assumed",
]);

export function isCondition(node: Node): node is Condition {
  return CONDITION_KINDS.has(node.kind);
}

export function isRange(node: Node): node is Range {
  return "id" in node;
}

/** Counting one of these again is cheaper than remembering it. */
const SMALL_TREE = 16;
const sizeByNode = new WeakMap<Node, number>();

/**
 * The count of nodes with shared ones counted each time, which is what a plan made of it would hold. It is quick
 * as long as each node that is shared has been measured before.
 */
export function treeSize(root: Node): number {
  const count = (node: Node): number =>
    sizeByNode.get(node) ?? childrenOf(node).reduce((sum, child) => sum + count(child), 1);
  const size = count(root);
  if (size > SMALL_TREE) sizeByNode.set(root, size);
  return size;
}
