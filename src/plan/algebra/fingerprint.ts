import type { RangeId, Relation } from "./nodes.js";
import { boundBy, freeRanges, renameRanges } from "./ranges.js";
import { childKeys, forEachNode, isRange, type Node } from "./walk.js";

const numberByObject = new WeakMap<object, number>();
let lastNumber = 0;

function numberOf(object: object): number {
  let number = numberByObject.get(object);
  if (number === undefined) numberByObject.set(object, (number = ++lastNumber));
  return number;
}

const fingerprintByNode = new WeakMap<Node, string>();

/** A text to compare nodes by. It is equal for nodes that differ only in the ids of the ranges that they declare. */
export function fingerprint(root: Node): string {
  let text = fingerprintByNode.get(root);
  if (text === undefined) fingerprintByNode.set(root, (text = describe(root)));
  return text;
}

/**
 * Also tells the relation's own range ids apart, so terms over one relation are valid over another with this text.
 */
export function exactFingerprint(relation: Relation): string {
  return `${[...boundBy(relation.from)].join()} ${fingerprint(relation)}`;
}

/** Also ignores the ids of the outer ranges that the node refers to, so it is equal for all copies of a node. */
export function portableFingerprint(node: Node): string {
  return fingerprint(renameRanges(node, new Map([...freeRanges(node)].map((id, index) => [id, -1 - index]))));
}

export function sameNode(a: Node, b: Node): boolean {
  return a === b || (a.kind === b.kind && fingerprint(a) === fingerprint(b));
}

function describe(root: Node): string {
  const ownRanges = new Map<RangeId, string>();
  forEachNode(root, (node) => {
    if (isRange(node) && !ownRanges.has(node.id)) ownRanges.set(node.id, `own${ownRanges.size}`);
  });
  const write = (node: Node): string => {
    const children = childKeys(node);
    const properties = Object.entries(node).sort(([a], [b]) => (a < b ? -1 : 1)) as [string, unknown][];
    const parts = properties.map(([key, value]) => {
      if (value === undefined || key === "identity") return "";
      if (children.includes(key)) return ([value].flat() as Node[]).map(write).join(" ");
      if (key === "id" || key === "range") return ownRanges.get(value as RangeId) ?? String(value as RangeId);
      return typeof value === "object" && value !== null ? `#${numberOf(value)}` : JSON.stringify(value);
    });
    return `(${parts.join(",")})`;
  };
  return write(root);
}
