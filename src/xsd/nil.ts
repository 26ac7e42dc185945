import type { ElementNode } from "../xml/node.js";
import { attributeValue } from "../xml/tree.js";
import { XSI_NAMESPACE } from "./schema.js";

/** Whether the element says that it is nil, whatever its schema allows. */
export function hasNil(element: ElementNode): boolean {
  return /^\s*(1|true)\s*$/.test(attributeValue(element, "nil", XSI_NAMESPACE) ?? "");
}
