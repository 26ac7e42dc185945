import type { ElementNode } from "../../xml/node.js";
import { attribute, child, children } from "../files/pragma.js";
import type { DataFunction, JavaMethod } from "../model/data-service.js";

/** The method that a `javaFunction` pragma names. Undefined unless the function has only simple values. */
export function javaMethodOf(
  { name, parameters, returns }: Pick<DataFunction, "name" | "parameters" | "returns">,
  pragma: ElementNode | undefined,
  javaFunction: ElementNode | undefined,
): JavaMethod | undefined {
  const className = attribute(javaFunction, "class");
  const isSimple =
    parameters.every(({ type }) => type.item.kind === "atomic") &&
    (returns.item.kind === "atomic" || returns.item.kind === "empty");
  if (className === undefined || !isSimple) return undefined;
  return {
    className,
    name: attribute(pragma, "nativeName") ?? name.local,
    nativeTypes: children(child(pragma, "params"), "param").map((param) => attribute(param, "nativeType")),
  };
}
