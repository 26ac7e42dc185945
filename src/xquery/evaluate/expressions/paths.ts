import { DataspaceError } from "../../../common/errors.js";
import type { XmlNode } from "../../../xml/node.js";
import { rootOf } from "../../../xml/tree.js";
import type { Item, MaybePromise, Sequence } from "../../item.js";
import type { Axis, Expr, Path, Span, Step } from "../../syntax/ast.js";
import { compileAxis, REVERSE_AXES } from "../axes.js";
import type { Compiler } from "../compiler.js";
import { andThen, flatMapEach, nth } from "../control.js";
import { areInSeparateTrees, inDocumentOrder } from "../document-order.js";
import { withFocus, type Evaluate, type Frame, type Scope } from "../frame.js";
import { describeItem } from "../item-types.js";
import { compilePredicates } from "./predicates.js";

type Nodes = readonly XmlNode[];
/** What a step selects from each node in turn: sorted for each, but not overall. */
type Select = (from: Nodes, frame: Frame) => MaybePromise<Nodes>;

/** Steps on these axes, from nodes in order of which none holds another, give nodes that are the same. */
const DOWNWARD_AXES: ReadonlySet<Axis> = new Set(["child", "attribute", "self"]);

function contextItem({ focus }: Frame, at: Span, compiler: Compiler): Item {
  if (focus) return focus.item;
  throw compiler.error(
    at,
    "XPDY0002",
    "There is no context item here. A path may lack its leading $variable.",
  );
}

function contextNode(frame: Frame, at: Span, compiler: Compiler): XmlNode {
  const item = contextItem(frame, at, compiler);
  if (item.kind !== "atomic") return item;
  throw compiler.error(at, "XPTY0020", `A step needs a node, but the context item is ${describeItem(item)}.`);
}

function asNodes(value: Sequence): Nodes {
  for (const item of value) {
    if (item.kind !== "atomic") continue;
    throw new DataspaceError("XPTY0019", `What comes before "/" must be nodes, not ${describeItem(item)}.`);
  }
  return value as Nodes;
}

export function compileContextItem(at: Span, compiler: Compiler): Evaluate {
  return (frame) => [contextItem(frame, at, compiler)];
}

export function compileRoot(at: Span, compiler: Compiler): Evaluate {
  return (frame) => {
    const root = rootOf(contextNode(frame, at, compiler));
    if (root.kind === "document") return [root];
    throw compiler.error(
      at,
      "XPDY0050",
      'A path that starts with "/" needs a tree whose root is a document node.',
    );
  };
}

export function compileStep(step: Step, scope: Scope, compiler: Compiler): Evaluate {
  const select = compileSelect(step, scope, compiler);
  return (frame) => select([contextNode(frame, step, compiler)], frame);
}

function compileSelect(step: Step, scope: Scope, compiler: Compiler): Select {
  const axis = compileAxis(step, compiler.module);
  const reverse = REVERSE_AXES.has(step.axis);
  const downward = DOWNWARD_AXES.has(step.axis);
  const cost = downward ? 1 : 20;
  const selectAll = (from: Nodes, { run }: Frame): Nodes => {
    const found: XmlNode[] = [];
    for (const node of from) {
      const before = found.length;
      axis(node, found);
      run.checkLength(found.length);
      run.spend(cost + found.length - before);
    }
    return found;
  };
  if (step.predicates.length === 0 && downward) return selectAll;
  const filter = compilePredicates(step.predicates, scope, compiler);
  const concurrent = compiler.isConcurrent(step);
  return (from, frame) =>
    flatMapEach(from.length, frame.run, concurrent, (index) =>
      andThen(filter(selectAll([nth(from, index)], frame), frame), (kept) =>
        asNodes(reverse ? kept.toReversed() : kept),
      ),
    );
}

export function compilePath(path: Path, scope: Scope, compiler: Compiler): Evaluate {
  const { left, right } = withDescendantAxis(path);
  if (right.kind !== "step") return compileMapping(path, scope, compiler);

  // A run of downward steps is sorted at most once, at its end.
  const isDownward = (expr: Expr): expr is Step => expr.kind === "step" && DOWNWARD_AXES.has(expr.axis);
  let select = compileSelect(right, scope, compiler);
  let base = left;
  while (isDownward(right) && base.kind === "path" && compiler.effect(base) === "pure") {
    const inner = withDescendantAxis(base);
    if (!isDownward(inner.right)) break;
    select = chain(compileSelect(inner.right, scope, compiler), select);
    base = inner.left;
  }
  return compiler.unary(path, compiler.compile(base, scope), (value, frame) => {
    const from = asNodes(value);
    const found = select(from, frame);
    return areInSeparateTrees(from) ? found : andThen(found, inDocumentOrder);
  });
}

function chain(first: Select, rest: Select): Select {
  return (from, frame) => andThen(first(from, frame), (found) => rest(found, frame));
}

/** `a//b` as `a/descendant::b`, which is the same when `b` has no predicate to count positions. */
function withDescendantAxis(path: Path): Path {
  const { left, right } = path;
  if (right.kind !== "step" || right.axis !== "child" || right.predicates.length > 0) return path;
  if (left.kind !== "path" || left.right.kind !== "step") return path;
  const { axis, test, predicates } = left.right;
  if (axis !== "descendant-or-self" || test.kind !== "node" || predicates.length > 0) return path;
  return { ...path, left: left.left, right: { ...right, axis: "descendant" } };
}

/** A path whose last step is any expression, such as `$rows/data(NAME)` or `$rows/(A | B)`. */
function compileMapping(path: Path, scope: Scope, compiler: Compiler): Evaluate {
  const right = compiler.compile(path.right, scope);
  const concurrent = compiler.isConcurrent(path.right);
  const finish = (items: Sequence): Sequence => {
    if (items.every((item) => item.kind === "atomic")) return items;
    if (items.every((item) => item.kind !== "atomic")) return inDocumentOrder(items);
    throw compiler.error(
      path.right,
      "XPTY0018",
      "The last step of a path gives both nodes and atomic values.",
    );
  };
  return compiler.unary(path, compiler.compile(path.left, scope), (value, frame) => {
    const from = asNodes(value);
    const items = flatMapEach(from.length, frame.run, concurrent, (index) =>
      right(withFocus(frame, { item: nth(from, index), position: index + 1, size: from.length })),
    );
    return andThen(items, finish);
  });
}
