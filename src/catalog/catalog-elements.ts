import { required } from "../common/errors.js";
import type { CatalogElementName } from "../dataspace/catalog/catalog-schema.js";
import type { DataFunction } from "../dataspace/model/data-service.js";
import { elementOf } from "../dataspace/model/data-type.js";
import { plainToElement } from "../dataspace/values/plain-elements.js";
import { toXmlText } from "../xml/names.js";
import type { ElementNode } from "../xml/node.js";
import { annotate } from "../xsd/annotate.js";
import type { Catalog } from "./catalog.js";

const idsOf = (records: readonly { readonly id: string }[]): string[] => records.map(({ id }) => id);

/** In the form that `plainToElement` reads. */
const RECORDS: Readonly<Record<CatalogElementName, (catalog: Catalog) => readonly object[]>> = {
  Application: ({ name, folders, services, schemas }) => [
    { name, folders: idsOf(folders), services: idsOf(services), schemas: idsOf(schemas) },
  ],
  DataService: ({ services }) =>
    services.map(({ kind, ...service }) => ({
      "@kind": kind,
      ...Object.fromEntries(Object.entries(service).filter(([member]) => member !== "text")),
    })),
  DataServiceRef: ({ services }) => services.map(({ id }) => ({ id })),
  Folder: ({ folders }) => folders,
  Function: ({ services }) => services.flatMap(({ functions }) => functions),
  Relationship: ({ relationships }) => relationships,
  Schema: ({ schemas }) => schemas,
  SchemaRef: ({ schemas }) => schemas.map(({ id }) => ({ id })),
};

/** A catalog belongs to one kind of caller, and no query changes a tree, so requests can share these. */
const elementsByCatalog = new WeakMap<Catalog, Map<DataFunction, readonly ElementNode[]>>();

/** The result of an external function of the catalog services. */
export function catalogElements(catalog: Catalog, callee: DataFunction): readonly ElementNode[] {
  let known = elementsByCatalog.get(catalog);
  if (!known) elementsByCatalog.set(catalog, (known = new Map<DataFunction, readonly ElementNode[]>()));
  let elements = known.get(callee);
  if (!elements) known.set(callee, (elements = buildElements(catalog, callee)));
  return elements;
}

function buildElements(catalog: Catalog, { returns }: DataFunction): ElementNode[] {
  const element = required(elementOf(returns), "the element of a catalog service");
  // With a prefix on the record, its members need no declaration to be in no namespace.
  const prefixed = { ...element, name: { ...element.name, prefix: "m" } };
  return RECORDS[element.name.local as CatalogElementName](catalog).map((record) =>
    annotate(plainToElement(record, prefixed, xmlText), element),
  );
}

/** A comment in XQuery, or a file's name, may have characters that XML cannot hold. */
function xmlText(value: unknown): string {
  return toXmlText(String(value));
}
