/**
 * A dataspace as one caller sees it: plain data that survives JSON. Records refer to each other by id, and every id
 * in a catalog is that of a record in the same catalog.
 */
export interface Catalog {
  readonly name: string;
  /** The root, then those that hold a service at any depth. Like the services and schemas, in order of id. */
  readonly folders: readonly CatalogFolder[];
  readonly services: readonly CatalogService[];
  readonly relationships: readonly CatalogRelationship[];
  readonly schemas: readonly CatalogSchema[];
}

export interface CatalogFolder {
  /** Such as `ld:crm`. The root is `ld:`. */
  readonly id: string;
  /** The root has the dataspace's name. */
  readonly name: string;
  readonly parent: string | null;
  readonly folders: readonly string[];
  readonly services: readonly string[];
}

export interface CatalogService {
  /** Such as `ld:crm/CUSTOMER.ds`. */
  readonly id: string;
  readonly name: string;
  readonly namespace: string;
  readonly folder: string;
  readonly kind:
    "relationalDB" | "webService" | "javaFunction" | "delimitedFile" | "xmlFile" | "logical" | "library";
  /** The name of its database or web service in the configuration. */
  readonly source: string | null;
  /** The type of its records. A library service has none. */
  readonly type: CatalogElement | null;
  /** The paths of the key's fields. Empty when there is no key, or a part of it is hidden. */
  readonly key: readonly string[];
  readonly description: string | null;
  readonly author: string | null;
  readonly comment: string | null;
  readonly version: string | null;
  readonly creationDate: string | null;
  readonly properties: readonly CatalogProperty[];
  readonly functions: readonly CatalogFunction[];
  /** The schemas that declare its type and the elements in its functions' signatures. */
  readonly schemas: readonly string[];
  /** The services that its functions call. */
  readonly dependencies: readonly string[];
  /** The services whose functions call it. */
  readonly dependents: readonly string[];
  /** Its XQuery. Only a catalog with `internals` has it, and only where the text names nothing hidden. */
  readonly text: string | null;
}

export interface CatalogProperty {
  readonly name: string;
  readonly value: string;
}

export interface CatalogFunction {
  /** Such as `ld:crm/CUSTOMER.ds#getOrders/1`. */
  readonly id: string;
  readonly name: string;
  readonly namespace: string;
  readonly service: string;
  readonly kind: "read" | "navigate" | "create" | "update" | "delete" | "library";
  /** Always `public`, unless the catalog has `internals`. */
  readonly visibility: "public" | "protected" | "private";
  readonly isPrimary: boolean;
  readonly hasSideEffects: boolean;
  /** False for an external function that nothing implements. */
  readonly isAvailable: boolean;
  readonly parameters: readonly { readonly name: string; readonly type: CatalogType }[];
  readonly returns: CatalogType;
  readonly description: string | null;
  readonly properties: readonly CatalogProperty[];
}

/** A parameter's type, or a result's. */
export interface CatalogType {
  /** Such as `xs:int?` or `element(CUSTOMER)*`. */
  readonly text: string;
  readonly kind: "atomic" | "element" | "changed-element" | "empty" | "any";
  /** An element's local name, or the built-in type that an atomic one comes from, such as `xs:int`. */
  readonly name: string | null;
  /** For an element, the schema that has it among its `elements`. */
  readonly schema: string | null;
  readonly optional: boolean;
  readonly many: boolean;
}

/** One direction of a relationship: a navigation function between two services. */
export interface CatalogRelationship {
  /** That of the function. */
  readonly id: string;
  /** The role, or else the function's name. */
  readonly name: string;
  readonly from: string;
  readonly to: string;
  /** How many records of `to` one record of `from` has. */
  readonly cardinality: "one" | "zeroOrOne" | "zeroOrMore" | "oneOrMore";
  /** The relationship that leads back. */
  readonly opposite: string | null;
  readonly description: string | null;
}

export interface CatalogSchema {
  /** Such as `ld:crm/schemas/CUSTOMER.xsd`. */
  readonly id: string;
  readonly namespace: string;
  /** The global elements that the catalog's services and functions name. */
  readonly elements: readonly CatalogElement[];
  readonly services: readonly string[];
  /** The schemas that it includes or imports. */
  readonly dependencies: readonly string[];
  readonly dependents: readonly string[];
}

export interface CatalogElement {
  readonly name: string;
  readonly namespace: string;
  readonly schema: string;
  readonly description: string | null;
  /** Its elements and attributes at every depth, each followed by its own. */
  readonly fields: readonly CatalogField[];
}

export interface CatalogField {
  /** From the record, as in filters and access rules: `ORDERS/ORDER/TOTAL` or `CARD/@number`. */
  readonly path: string;
  readonly name: string;
  readonly kind: "element" | "attribute";
  /** The built-in type that its value comes from, such as `xs:int`. Null when it holds only elements. */
  readonly type: string | null;
  /** The values of an enumeration. */
  readonly values: readonly string[];
  readonly optional: boolean;
  readonly many: boolean;
  readonly nillable: boolean;
  /** Its own fields are not listed: its type holds itself, or the record has thousands of fields already. */
  readonly isTruncated: boolean;
  readonly description: string | null;
}
