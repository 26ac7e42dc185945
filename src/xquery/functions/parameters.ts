import { DataspaceError, required } from "../../common/errors.js";
import type { ElementNode, XmlNode } from "../../xml/node.js";
import type { Atomic, AtomicOf, Numeric } from "../../xsd/atomic.js";
import { XS } from "../../xsd/builtin-types.js";
import type { Primitive } from "../../xsd/schema.js";
import { quote } from "../../xsd/values/text.js";
import type { Item, Sequence } from "../item.js";
import { CODEPOINT_COLLATION } from "../namespaces.js";
import type { Focus, FunctionContext, ParameterType } from "./builtin.js";
import { resolveUri } from "./uri-reference.js";

/** An item type, and how to take the value out of an item that the evaluator has converted to it. */
export interface ItemReader<T> {
  readonly item: ParameterType["item"];
  read(item: Item): T;
}

export interface Parameter<T> {
  readonly type: ParameterType;
  read(argument: Sequence, context: FunctionContext): T;
  /** Set if the argument may be left out. */
  readonly omitted?: (context: FunctionContext) => T;
  readonly defaultsToFocus?: boolean;
}

function itemsAs<T extends Item>(item: ParameterType["item"]): ItemReader<T> {
  return { item, read: (converted) => converted as T };
}

export function valueOf<P extends Primitive>(primitive: P): ItemReader<AtomicOf<P>["value"]> {
  return { item: XS[primitive], read: (converted) => (converted as AtomicOf<P>).value };
}

export const ITEM = itemsAs<Item>("item");
export const NODE = itemsAs<XmlNode>("node");
export const ELEMENT = itemsAs<ElementNode>("element");
export const NUMERIC = itemsAs<Numeric>("numeric");
export const ATOMIC = itemsAs<Atomic>(XS.anyAtomicType);
export const STRING = valueOf("string");
export const DOUBLE = valueOf("double");
export const QNAME = valueOf("QName");

/** For positions and sizes, where integers beyond 2^53 need not be told apart. */
export const INTEGER: ItemReader<number> = {
  item: XS.integer,
  read: (converted) => Number((converted as AtomicOf<"integer">).value),
};

export function one<T>({ item, read }: ItemReader<T>): Parameter<T> {
  return { type: { item, occurrence: "" }, read: (argument) => read(required(argument[0], "argument")) };
}

export function optional<T>({ item, read }: ItemReader<T>): Parameter<T | undefined> {
  return {
    type: { item, occurrence: "?" },
    read: (argument) => (argument[0] ? read(argument[0]) : undefined),
  };
}

export function many<T>({ item, read }: ItemReader<T>): Parameter<T[]> {
  return { type: { item, occurrence: "*" }, read: (argument) => argument.map(read) };
}

export function withDefault<T, D>(parameter: Parameter<T>, value: D): Parameter<T | D> {
  return { ...parameter, omitted: () => value };
}

export function focusOf({ focus }: FunctionContext): Focus {
  if (!focus)
    throw new DataspaceError("XPDY0002", "The function needs a context item, and there is none here.");
  return focus;
}

export function orFocus<T>(parameter: Parameter<T>, fromItem: (item: Item) => T): Parameter<T> {
  return { ...parameter, defaultsToFocus: true, omitted: (context) => fromItem(focusOf(context).item) };
}

export function contextNode(item: Item): XmlNode {
  if (item.kind === "atomic") throw new DataspaceError("XPTY0004", "The context item is not a node.");
  return item;
}

export const SEQUENCE: Parameter<Sequence> = {
  type: { item: "item", occurrence: "*" },
  read: (argument) => argument,
};

/** `xs:string?`, where the empty sequence means `""`. */
export const TEXT: Parameter<string> = {
  type: { item: XS.string, occurrence: "?" },
  read: (argument) => (argument[0] ? STRING.read(argument[0]) : ""),
};

export const COLLATION: Parameter<undefined> = {
  type: { item: XS.string, occurrence: "" },
  omitted: () => undefined,
  read(argument, context) {
    const uri = TEXT.read(argument, context);
    if (resolveUri(uri, context.baseUri ?? "") === CODEPOINT_COLLATION) return undefined;
    throw new DataspaceError(
      "FOCH0002",
      `The collation ${quote(uri)} is not supported; strings compare by code point.`,
    );
  },
};
