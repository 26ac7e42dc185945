import Big from "big.js";
import { required } from "../../common/errors.js";
import {
  appendAttribute,
  appendChild,
  createAttribute,
  createElement,
  type TypeAnnotation,
  type XmlNode,
} from "../../xml/node.js";
import type { QName } from "../../xml/qname.js";
import type { Sequence } from "../../xquery/item.js";
import { isDuration, type Atomic } from "../../xsd/atomic.js";
import type { Primitive } from "../../xsd/schema.js";
import type { TypeTable } from "./type-table.js";

/** Changes with the encoding, so that gateways of different versions do not read each other's entries. */
export const ENCODING_VERSION = 1;

const NONE = -1;

/** Nodes are listed flat and in document order, each with the number of its parent, so depth needs no recursion. */
type EncodedNode =
  | [kind: "d", parent: number]
  | [kind: "e", parent: number, name: number, type: number, namespaces?: [string, string][]]
  | [kind: "a", parent: number, name: number, type: number, value: string]
  | [kind: "t" | "c", parent: number, value: string]
  | [kind: "p", parent: number, value: string, target: string];
type EncodedAtomic = [primitive: Primitive, type: number, value: unknown];
type Encoded = [names: QName[], nodes: EncodedNode[], items: (number | EncodedAtomic)[]];

/**
 * Items as JSON text, or undefined if one has a type that is not in `types`. Without `wholeTrees`, a node's ancestors
 * are stored without their other children, which is enough for its namespaces and its place in document order.
 */
export function encodeItems(items: Sequence, types: TypeTable, wholeTrees: boolean): string | undefined {
  let isComplete = true;
  const typeNumber = (type: TypeAnnotation | undefined): number => {
    const number = type ? types.numberOf(type) : NONE;
    isComplete &&= number !== undefined;
    return number ?? NONE;
  };
  const names: QName[] = [];
  const nameNumbers = new Map<string, number>();
  const nameNumber = ({ uri, local, prefix }: QName): number => {
    const key = `${prefix ?? ""}:${local} ${uri}`;
    if (!nameNumbers.has(key))
      nameNumbers.set(key, names.push(prefix === undefined ? { uri, local } : { uri, local, prefix }) - 1);
    return nameNumbers.get(key) ?? NONE;
  };
  const numbers = new Map<XmlNode | undefined, number>();
  const encodeNode = (node: XmlNode, index: number): EncodedNode => {
    const parent = numbers.get(node.parent) ?? NONE;
    numbers.set(node, index);
    switch (node.kind) {
      case "document":
        return ["d", parent];
      case "element":
        return node.namespaces
          ? ["e", parent, nameNumber(node.name), typeNumber(node.type), [...node.namespaces]]
          : ["e", parent, nameNumber(node.name), typeNumber(node.type)];
      case "attribute":
        return ["a", parent, nameNumber(node.name), typeNumber(node.type), node.value];
      case "processing-instruction":
        return ["p", parent, node.value, node.target];
      default:
        return [node.kind === "text" ? "t" : "c", parent, node.value];
    }
  };
  const nodes = nodesToKeep(items, wholeTrees).map(encodeNode);
  const encoded = items.map((item): number | EncodedAtomic =>
    item.kind === "atomic"
      ? [item.primitive, typeNumber(item.type), encodeValue(item)]
      : required(numbers.get(item), "item among its parent's children"),
  );
  return isComplete ? JSON.stringify([names, nodes, encoded] satisfies Encoded) : undefined;
}

function nodesToKeep(items: Sequence, wholeTrees: boolean): XmlNode[] {
  const wanted = new Set(items.filter((item) => item.kind !== "atomic"));
  const onPath = new Set<XmlNode>();
  const roots: XmlNode[] = [];
  for (const item of wanted) {
    for (let node: XmlNode | undefined = item; node && !onPath.has(node); node = node.parent) {
      onPath.add(node);
      if (!node.parent) roots.push(node);
    }
  }
  const kept: XmlNode[] = [];
  const waiting = roots.reverse().map((node) => ({ node, isInside: wholeTrees }));
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    const { node } = next;
    kept.push(node);
    if (node.kind !== "element" && node.kind !== "document") continue;
    const isInside = next.isInside || wanted.has(node);
    for (const below of [...(node.kind === "element" ? node.attributes : []), ...node.children].reverse())
      if (isInside || onPath.has(below)) waiting.push({ node: below, isInside });
  }
  return kept;
}

function encodeValue(atomic: Atomic): unknown {
  if (isDuration(atomic)) return [atomic.value.months, atomic.value.seconds.toString()];
  const { value } = atomic;
  if (value instanceof Uint8Array) return Buffer.from(value).toString("base64");
  if (Object.is(value, -0)) return "-0";
  return typeof value === "number" || typeof value === "bigint" || atomic.primitive === "decimal"
    ? String(value)
    : value;
}

function decodeValue(primitive: Primitive, value: unknown): unknown {
  switch (primitive) {
    case "integer":
      return BigInt(value as string);
    case "decimal":
      return new Big(value as string);
    case "float":
    case "double":
      return Number(value);
    case "hexBinary":
    case "base64Binary":
      return Buffer.from(value as string, "base64");
    case "duration":
    case "yearMonthDuration":
    case "dayTimeDuration": {
      const [months, seconds] = value as [number, string];
      return { months, seconds: new Big(seconds) };
    }
    default:
      return value;
  }
}

/** Gives new nodes each time. */
export function decodeItems(payload: string, types: TypeTable): Sequence {
  const [names, encodedNodes, items] = JSON.parse(payload) as Encoded;
  const decodeNode = (encoded: EncodedNode): XmlNode => {
    switch (encoded[0]) {
      case "d":
        return { kind: "document", parent: undefined, children: [] };
      case "e": {
        const element = createElement(required(names[encoded[2]], "name"), types.at(encoded[3]));
        element.namespaces = encoded[4] && new Map(encoded[4]);
        return element;
      }
      case "a":
        return createAttribute(required(names[encoded[2]], "name"), encoded[4], types.at(encoded[3]));
      case "p":
        return { kind: "processing-instruction", parent: undefined, value: encoded[2], target: encoded[3] };
      default:
        return { kind: encoded[0] === "t" ? "text" : "comment", parent: undefined, value: encoded[2] };
    }
  };
  const nodes: XmlNode[] = [];
  for (const encoded of encodedNodes) {
    const node = decodeNode(encoded);
    const parent = encoded[1] === NONE ? undefined : nodes[encoded[1]];
    if (node.kind === "attribute") {
      if (parent?.kind === "element") appendAttribute(parent, node);
    } else if (node.kind !== "document" && parent && "children" in parent) appendChild(parent, node);
    nodes.push(node);
  }
  return items.map((item) => {
    if (typeof item === "number") return required(nodes[item], "cached node");
    const [primitive, type, value] = item;
    return {
      kind: "atomic",
      primitive,
      type: types.at(type),
      value: decodeValue(primitive, value),
    } as Atomic;
  });
}
