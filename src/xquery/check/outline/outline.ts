import { nameKey, type QName } from "../../../xml/qname.js";
import type { SchemaType } from "../../../xsd/schema.js";
import type { LinkedModule } from "../../library.js";

/**
 * What a sequence may hold, and what it is sure to hold. Where nothing is known it is taken to hold whatever is
 * wanted of it, so that a finding always rests on code that was read.
 */
export interface Outline {
  /** Each element and attribute that is known to be possible. */
  readonly nodes: readonly NodeOutline[];
  /** Whether there may be other nodes too. */
  readonly isOpen: boolean;
  /** `ITEM`, `TEXT` and the `nodeKey` of each node that is always there. Undefined stands for all of them. */
  readonly sure: ReadonlySet<string> | undefined;
  /** The one value that it always is. */
  readonly constant?: Constant;
}

export type Constant = string | number | boolean | QName;

export interface NodeName {
  readonly kind: "element" | "attribute";
  readonly name: QName;
}

/** It has `content` if a constructor builds it, and `type` if it comes from where its schema is followed. */
export interface NodeOutline extends NodeName {
  readonly hasText: boolean;
  readonly content?: Outline;
  readonly type?: SchemaType;
  /** Where its constructor stands. A node that a path has picked out of another has none. */
  readonly site?: Site | undefined;
}

export interface Site {
  readonly module: LinkedModule;
  readonly start: number;
}

/** Some item. */
export const ITEM = "item";
/** Some characters. An empty string is an item without them. */
export const TEXT = "text";

export function nodeKey({ kind, name }: NodeName): string {
  return `${kind} ${nameKey(name)}`;
}

/** The empty sequence. Like `NEVER`, it is told by its identity. */
export const EMPTY: Outline = { nodes: [], isOpen: false, sure: new Set() };
export const MAYBE_VALUE: Outline = { ...EMPTY };
export const UNKNOWN: Outline = { nodes: [], isOpen: true, sure: undefined };
/** Values of which nothing is known, not even whether there are any. */
const SOME_VALUES: Outline = { nodes: [], isOpen: false, sure: undefined };
/** Of an expression that always raises an error. */
export const NEVER: Outline = { nodes: [], isOpen: false, sure: undefined };

export function isSure({ sure }: Outline, key: string): boolean {
  return sure?.has(key) ?? true;
}

/** One atomic value. */
export function atomic(hasText: boolean): Outline {
  return { ...EMPTY, sure: new Set(hasText ? [ITEM, TEXT] : [ITEM]) };
}

export function constant(value: Constant): Outline {
  return { ...atomic(value !== ""), constant: value };
}

export function single(node: NodeOutline): Outline {
  return {
    nodes: [node],
    isOpen: false,
    sure: new Set([ITEM, nodeKey(node), ...(node.hasText ? [TEXT] : [])]),
  };
}

function combined(parts: readonly Outline[], sure: Outline["sure"]): Outline {
  const nodes = [...new Set(parts.flatMap((part) => part.nodes))];
  return { nodes, isOpen: parts.some(({ isOpen }) => isOpen), sure };
}

/** One after the other. */
export function allOf(all: readonly Outline[]): Outline {
  const parts = all.filter((part) => part !== EMPTY);
  if (parts.length <= 1) return parts[0] ?? EMPTY;
  if (parts.includes(NEVER)) return NEVER;
  const isKnown = parts.every(({ sure }) => sure);
  return combined(parts, isKnown ? new Set(parts.flatMap(({ sure }) => [...(sure ?? [])])) : undefined);
}

/** One or another. */
export function oneOf(alternatives: readonly Outline[]): Outline {
  const possible = [...new Set(alternatives)].filter((each) => each !== NEVER);
  const [first = NEVER] = possible;
  const isSame = (other: Outline): boolean =>
    other.constant !== undefined && other.constant === first.constant;
  if (possible.length <= 1 || possible.every(isSame)) return first;
  const candidates = possible.find(({ sure }) => sure)?.sure;
  const sure = candidates && [...candidates].filter((key) => possible.every((each) => isSure(each, key)));
  return combined(possible, sure && new Set(sure));
}

export function optional(outline: Outline): Outline {
  return oneOf([outline, EMPTY]);
}

/** The sequence where it is known not to be empty, and also each of its items in turn. */
export function present(outline: Outline): Outline {
  const { nodes, isOpen, sure } = outline;
  if (outline === EMPTY) return NEVER;
  if (!sure || outline.constant !== undefined) return outline;
  return { nodes, isOpen, sure: isOpen ? undefined : new Set([...sure, ITEM, TEXT, ...nodes.map(nodeKey)]) };
}

/** `fn:data`. */
export function atomized(outline: Outline): Outline {
  if (outline === NEVER || outline === EMPTY || outline.constant !== undefined) return outline;
  if (!outline.sure) return SOME_VALUES;
  return isSure(outline, ITEM) ? atomic(isSure(outline, TEXT)) : MAYBE_VALUE;
}

/** A number, a date or the like, which is there if all that it is made from is. */
export function computedFrom(operands: readonly Outline[]): Outline {
  if (!operands.every((operand) => isSure(operand, ITEM))) return MAYBE_VALUE;
  return operands.every(({ sure }) => sure) ? atomic(true) : SOME_VALUES;
}
