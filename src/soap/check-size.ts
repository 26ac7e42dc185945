import { limitExceeded, type Limits } from "../common/limits.js";
import { ResponseSize } from "../common/response-size.js";
import type { ElementNode, XmlNode } from "../xml/node.js";
import type { Sequence } from "../xquery/item.js";
import { atomicText } from "../xsd/lexical.js";

const [OPEN, SLASH, EQUALS, QUOTE, APOSTROPHE] = Buffer.from(`</="'`);

/** Counts tags and attributes in the bytes, since a tree of empty elements is many times the size of its text. */
export function checkMarkup(bytes: Uint8Array, { maxNodes }: Limits): void {
  if (bytes.length <= maxNodes) return;
  let count = 0;
  for (let at = 0; at < bytes.length; at++) {
    const next = bytes[at + 1];
    if (bytes[at] === OPEN ? next !== SLASH : bytes[at] === EQUALS && (next === QUOTE || next === APOSTROPHE))
      count++;
  }
  if (count > maxNodes) throw limitExceeded("maxNodes", `The message has more than ${maxNodes} nodes`);
}

export function checkLists({ name, children }: ElementNode, limits: Limits): void {
  let count = 0;
  for (const child of children) {
    if (child.kind !== "element") continue;
    if (++count > limits.maxListLength)
      throw limitExceeded("maxListLength", `${name.local} has more than ${limits.maxListLength} children`);
    checkLists(child, limits);
  }
}

/** A response is sent in pieces, so one that is too large has to be known before the first. */
export function checkResult(result: Sequence, limits: Limits): void {
  const size = new ResponseSize(limits);
  const measure = (node: XmlNode): void => {
    if (node.kind === "element") {
      size.add(
        node.children.some(({ kind }) => kind === "element") ? 1 : 0,
        2 * node.name.local.length + "<></>".length,
      );
      node.attributes.forEach(measure);
    }
    if ("children" in node) node.children.forEach(measure);
    else size.add(0, node.value.length);
  };
  for (const item of result) {
    if (item.kind === "atomic") size.add(0, atomicText(item).length);
    else measure(item);
  }
}
