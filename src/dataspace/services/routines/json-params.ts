import type { ElementNode } from "../../../xml/node.js";
import { attribute, child, children } from "../../files/pragma.js";
import type { DataType } from "../../model/data-type.js";

/**
 * A `param` can say that its string holds JSON, as a column's type does: `json="int[]"`. The signature keeps
 * `xs:string`, so that XQuery can pass it any string.
 */

function contentsOf(pragma: ElementNode | undefined, kinds: RegExp): (string | undefined)[] {
  return children(child(pragma, "params"), "param")
    .filter((param) => kinds.test(attribute(param, "kind") ?? "in"))
    .map((param) => attribute(param, "json"));
}

function holding(declared: DataType, json: string | undefined): DataType {
  const { item } = declared;
  if (json === undefined || item.kind !== "atomic" || item.type.primitive !== "string") return declared;
  const type = { ...item.type, name: undefined, base: item.type, facets: { json } };
  return { ...declared, item: { kind: "atomic", type } };
}

export function inputWithJson(declared: DataType, index: number, pragma: ElementNode | undefined): DataType {
  return holding(declared, contentsOf(pragma, /^in/i)[index]);
}

export function resultWithJson(declared: DataType, pragma: ElementNode | undefined): DataType {
  return holding(declared, contentsOf(pragma, /out|return/i)[0]);
}
