import type { XmlNode } from "../xml/node.js";
import type { Atomic } from "../xsd/atomic.js";

export type Item = Atomic | XmlNode;
export type Sequence = readonly Item[];

/** Pure expressions answer at once; only what waits for a source returns a promise. */
export type MaybePromise<T> = T | Promise<T>;
