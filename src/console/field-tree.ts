import type { CatalogElement } from "../catalog/catalog.js";
import type { Field, Lineage } from "./protocol.js";

/** Nests the catalog's list of fields. `lineageAt` takes a path from the record, which is empty for the record itself. */
export function fieldTree(
  element: CatalogElement,
  many: boolean,
  lineageAt?: (path: string) => Lineage | undefined,
): Field {
  const childrenAt = new Map<string, Field[]>([["", []]]);
  for (const { path, name, kind, type, optional, many, description, isTruncated } of element.fields) {
    const children: Field[] = [];
    childrenAt.set(path, children);
    childrenAt.get(path.slice(0, Math.max(path.lastIndexOf("/"), 0)))?.push({
      name: kind === "attribute" ? `@${name}` : name,
      path: `${element.name}/${path}`,
      type: type ?? undefined,
      optional,
      many,
      description: description ?? undefined,
      children,
      isCut: isTruncated,
      lineage: lineageAt?.(path),
    });
  }
  return {
    name: element.name,
    path: element.name,
    type: undefined,
    optional: false,
    many,
    description: element.description ?? undefined,
    children: childrenAt.get("") ?? [],
    isCut: false,
    lineage: lineageAt?.(""),
  };
}
