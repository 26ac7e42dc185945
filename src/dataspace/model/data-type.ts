import type { ElementDeclaration, SimpleType } from "../../xsd/schema.js";

/** A declared sequence type, resolved against the service's schemas. */
export interface DataType {
  readonly item:
    | { readonly kind: "atomic"; readonly type: SimpleType }
    | { readonly kind: "element" | "changed-element"; readonly element: ElementDeclaration }
    | { readonly kind: "empty" }
    /** Undeclared, `item()`, `node()`, or an element that no schema describes. */
    | { readonly kind: "any" };
  readonly optional: boolean;
  readonly many: boolean;
}

export function elementOf({ item }: DataType): ElementDeclaration | undefined {
  return "element" in item ? item.element : undefined;
}
