import type { DataType } from "../dataspace/model/data-type.js";
import { XS_NAMESPACE, type SimpleType } from "../xsd/schema.js";
import type { CatalogType } from "./catalog.js";
import { schemaId } from "./ids.js";

/** The name of the nearest built-in type. */
export function builtinName({ name, base }: SimpleType): string {
  if (name?.uri === XS_NAMESPACE) return `xs:${name.local}`;
  return base ? builtinName(base) : "xs:anySimpleType";
}

export function describeType({ item, optional, many }: DataType): CatalogType {
  const occurrence = many ? (optional ? "*" : "+") : optional ? "?" : "";
  const common = { kind: item.kind, name: null, schema: null, optional, many };
  switch (item.kind) {
    case "empty":
      return { ...common, text: "empty-sequence()" };
    case "any":
      return { ...common, text: `item()${occurrence}` };
    case "atomic": {
      const name = builtinName(item.type);
      return { ...common, name, text: name + occurrence };
    }
    case "element":
    case "changed-element": {
      const name = item.element.name.local;
      return { ...common, name, schema: schemaId(item.element), text: `${item.kind}(${name})${occurrence}` };
    }
  }
}
