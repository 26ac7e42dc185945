import { nameKey, type QName } from "../../xml/qname.js";
import type {
  CatchClause,
  Clause,
  Expr,
  GroupKey,
  GroupPartition,
  OrderKey,
  Statement,
  TypeswitchCase,
} from "./ast.js";

/** The pieces of an expression that hold expressions without being one. */
type Part = Clause | GroupKey | GroupPartition | OrderKey | TypeswitchCase;
export type SyntaxNode = Expr | Part | Statement | CatchClause;

type KeysOf<Kind, Node = SyntaxNode> = Node extends SyntaxNode
  ? Kind extends Node["kind"]
    ? keyof Node
    : never
  : never;
type ChildKeys<Node extends SyntaxNode> = { readonly [Kind in Node["kind"]]: readonly KeysOf<Kind>[] };

const PART_KEYS: ChildKeys<Part> = {
  for: ["value"],
  let: ["value"],
  where: ["condition"],
  group: ["partitions", "keys"],
  partition: ["value"],
  groupKey: ["value"],
  orderBy: ["keys"],
  orderKey: ["value"],
  case: ["result"],
};

/** In source order. */
const CHILD_KEYS: ChildKeys<SyntaxNode> = {
  ...PART_KEYS,
  literal: [],
  variable: [],
  contextItem: [],
  sequence: ["items"],
  call: ["args"],
  root: [],
  path: ["left", "right"],
  step: ["predicates"],
  filter: ["base", "predicates"],
  flwor: ["clauses", "result"],
  quantified: ["value", "condition"],
  typeswitch: ["operand", "cases"],
  if: ["condition", "whenTrue", "whenFalse"],
  logical: ["left", "right"],
  valueComparison: ["left", "right"],
  generalComparison: ["left", "right"],
  nodeComparison: ["left", "right"],
  arithmetic: ["left", "right"],
  unary: ["operand"],
  range: ["left", "right"],
  setOperation: ["left", "right"],
  instanceOf: ["operand"],
  treat: ["operand"],
  cast: ["operand"],
  castable: ["operand"],
  validate: ["operand"],
  element: ["attributes", "content"],
  attribute: ["content"],
  computedElement: ["name", "content"],
  computedAttribute: ["name", "content"],
  document: ["content"],
  text: ["content"],
  comment: ["content"],
  processingInstruction: ["target", "content"],
  block: ["statements"],
  declare: ["value"],
  set: ["value"],
  ifStatement: ["condition", "whenTrue", "whenFalse"],
  while: ["condition", "body"],
  iterate: ["value", "body"],
  try: ["body", "catches"],
  catch: ["body"],
  return: ["value"],
  break: [],
  continue: [],
  expressionStatement: ["value"],
};

type Slot = SyntaxNode | SyntaxNode[] | undefined;

function slot(node: SyntaxNode, key: string): Slot {
  return (node as unknown as Record<string, Slot>)[key];
}

function isPart(node: SyntaxNode): node is Part {
  return node.kind in PART_KEYS;
}

/** The nodes directly below, clauses and statements included. */
export function childNodes(node: SyntaxNode): SyntaxNode[] {
  const children: SyntaxNode[] = [];
  for (const key of CHILD_KEYS[node.kind]) {
    const held = slot(node, key);
    if (Array.isArray(held)) for (const child of held) children.push(child);
    else if (held) children.push(held);
  }
  return children;
}

/** The nearest expressions below, looking through clauses and cases. */
export function childExpressions(expr: Expr | Part): Expr[] {
  return childNodes(expr).flatMap((child) => (isPart(child) ? childExpressions(child) : [child as Expr]));
}

/**
 * A copy with each of `childExpressions` replaced, or the same node if none changed. `replace` must answer
 * an element's attribute with an attribute.
 */
export function mapChildren<Node extends Expr | Part>(expr: Node, replace: (child: Expr) => Expr): Node {
  const mapOne = (child: SyntaxNode): SyntaxNode =>
    isPart(child) ? mapChildren(child, replace) : replace(child as Expr);
  let result = expr;
  for (const key of CHILD_KEYS[expr.kind]) {
    const held = slot(expr, key);
    if (Array.isArray(held)) {
      const mapped = held.map(mapOne);
      if (mapped.some((child, index) => child !== held[index])) result = { ...result, [key]: mapped };
    } else if (held) {
      const mapped = mapOne(held);
      if (mapped !== held) result = { ...result, [key]: mapped };
    }
  }
  return result;
}

/** The local variables in scope, innermost first, each with the node that binds it. */
export interface Scope {
  readonly name: QName;
  readonly binder: SyntaxNode;
  readonly outer: Scope | undefined;
}

export function findInScope(scope: Scope | undefined, name: QName): Scope | undefined {
  let entry = scope;
  while (entry && (entry.name.local !== name.local || entry.name.uri !== name.uri)) entry = entry.outer;
  return entry;
}

/** The scope with the variables that `binder` introduces. */
function bind(scope: Scope | undefined, binder: SyntaxNode): Scope | undefined {
  const add = (outer: Scope | undefined, name: QName | undefined): Scope | undefined =>
    name ? { name, binder, outer } : outer;
  switch (binder.kind) {
    case "for":
    case "iterate":
      return add(add(scope, binder.name), binder.position);
    case "let":
    case "declare":
    case "quantified":
    case "case":
    case "partition":
    case "groupKey":
      return add(scope, binder.name);
    case "group":
      return childNodes(binder).reduce(bind, scope);
    case "catch":
      return binder.variables.reduce(add, scope);
    default:
      return scope;
  }
}

/** Calls `visit` for each of `childNodes`, with the variables that are in scope there. */
export function forEachChildInScope(
  node: SyntaxNode,
  scope: Scope | undefined,
  visit: (child: SyntaxNode, scope: Scope | undefined) => void,
): void {
  let inner = scope;
  switch (node.kind) {
    case "flwor":
      for (const clause of node.clauses) {
        visit(clause, inner);
        inner = bind(clause.kind === "group" ? scope : inner, clause);
      }
      return visit(node.result, inner);
    case "block":
      for (const statement of node.statements) {
        visit(statement, inner);
        if (statement.kind === "declare") inner = bind(inner, statement);
      }
      return;
    case "quantified":
      visit(node.value, scope);
      return visit(node.condition, bind(scope, node));
    case "iterate":
      visit(node.value, scope);
      return visit(node.body, bind(scope, node));
    case "case":
      return visit(node.result, bind(scope, node));
    case "catch":
      return visit(node.body, bind(scope, node));
    default:
      for (const child of childNodes(node)) visit(child, scope);
  }
}

/** The variables that are read but not bound within, by `nameKey`. */
export function freeVariables(root: Expr | Statement): ReadonlyMap<string, QName> {
  const free = new Map<string, QName>();
  const visit = (node: SyntaxNode, scope: Scope | undefined): void => {
    if (node.kind !== "variable") forEachChildInScope(node, scope, visit);
    else if (!findInScope(scope, node.name)) free.set(nameKey(node.name), node.name);
  };
  visit(root, undefined);
  return free;
}
