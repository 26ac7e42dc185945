import type { QName } from "../../xml/qname.js";
import type { ItemType, SequenceType } from "../../xquery/syntax/ast.js";
import type { ElementDeclaration, SchemaType } from "../../xsd/schema.js";
import type { DataType } from "../model/data-type.js";

export interface TypeScope {
  element(name: QName): ElementDeclaration | undefined;
  type(name: QName): SchemaType | undefined;
}

export function dataType(declared: SequenceType | undefined, scope: TypeScope): DataType {
  if (!declared) return { item: { kind: "any" }, optional: true, many: true };
  const { occurrence } = declared;
  return {
    item: itemType(declared.item, scope),
    optional: occurrence === "?" || occurrence === "*",
    many: occurrence === "*" || occurrence === "+",
  };
}

function itemType(item: ItemType, scope: TypeScope): DataType["item"] {
  switch (item.kind) {
    case "empty":
      return { kind: "empty" };
    case "atomic": {
      const type = scope.type(item.name);
      return type?.kind === "simple" ? { kind: "atomic", type } : { kind: "any" };
    }
    case "element":
    case "schema-element":
    case "changed-element": {
      const element = item.name && scope.element(item.name);
      if (!element) return { kind: "any" };
      return { kind: item.kind === "changed-element" ? item.kind : "element", element };
    }
    default:
      return { kind: "any" };
  }
}
