import type { XmlNode } from "../../xml/node.js";
import { rootOf } from "../../xml/tree.js";

/** Each tree is numbered once, when two of its nodes are first compared. Visible trees never change. */
const positionsByRoot = new WeakMap<XmlNode, Map<XmlNode, number>>();
const treeNumbers = new WeakMap<XmlNode, number>();
let numberedTrees = 0;

function comparatorFor(root: XmlNode): (a: XmlNode, b: XmlNode) => number {
  const positions = positionsByRoot.get(root) ?? new Map<XmlNode, number>();
  const visit = (node: XmlNode): void => {
    positions.set(node, positions.size);
    if (node.kind === "element") node.attributes.forEach(visit);
    if (node.kind === "element" || node.kind === "document") node.children.forEach(visit);
  };
  if (positions.size === 0) {
    visit(root);
    positionsByRoot.set(root, positions);
  }
  return (a, b) => (positions.get(a) ?? 0) - (positions.get(b) ?? 0);
}

function treeNumber(root: XmlNode): number {
  if (!treeNumbers.has(root)) treeNumbers.set(root, numberedTrees++);
  return treeNumbers.get(root) ?? 0;
}

/** Negative if `a` comes first. Different trees are in an arbitrary but stable order. */
export function compareNodes(a: XmlNode, b: XmlNode): number {
  const rootA = rootOf(a);
  const rootB = rootOf(b);
  return rootA === rootB ? comparatorFor(rootA)(a, b) : treeNumber(rootA) - treeNumber(rootB);
}

/**
 * Removes duplicates and sorts the nodes of each tree. The trees stay in order of first appearance, so a
 * path over sorted rows keeps their order.
 */
export function inDocumentOrder(nodes: readonly XmlNode[]): readonly XmlNode[] {
  if (nodes.length < 2) return nodes;
  const trees = new Map<XmlNode, XmlNode[]>();
  for (const node of new Set(nodes)) {
    const root = rootOf(node);
    const members = trees.get(root);
    if (members) members.push(node);
    else trees.set(root, [node]);
  }
  const ordered: XmlNode[] = [];
  for (const [root, members] of trees) {
    if (members.length > 1) members.sort(comparatorFor(root));
    for (const node of members) ordered.push(node);
  }
  return ordered;
}

/** Whether each node is in a tree of its own, so that steps downward from them need no sorting. */
export function areInSeparateTrees(nodes: readonly XmlNode[]): boolean {
  if (nodes.length < 2) return true;
  const roots = new Set<XmlNode>();
  return nodes.every((node, index) => roots.add(rootOf(node)).size > index);
}
