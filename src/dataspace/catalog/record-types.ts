/** `string`, `boolean` or a record type, with `?` or `*`. */
type Members = Readonly<Record<string, string>>;

export interface RecordType {
  readonly description: string;
  readonly members: Members;
}

/**
 * The records of `src/catalog/catalog.ts` as clients get them. The catalog services' XML Schema and the types of the
 * `_catalog` field are both written from this.
 */
export const RECORD_TYPES = {
  Folder: {
    description: "A folder with a service in it or below it. The root's id is ld:.",
    members: { id: "string", name: "string", parent: "string?", folders: "string*", services: "string*" },
  },
  Service: {
    description:
      "A data service. Its dependencies are the services that it calls, and its dependents call it.",
    members: {
      id: "string",
      name: "string",
      namespace: "string",
      folder: "string",
      kind: "string",
      source: "string?",
      type: "Element?",
      key: "string*",
      description: "string?",
      author: "string?",
      comment: "string?",
      version: "string?",
      creationDate: "string?",
      properties: "Property*",
      functions: "Function*",
      schemas: "string*",
      dependencies: "string*",
      dependents: "string*",
    },
  },
  Property: {
    description: "A property that an author has put in a pragma.",
    members: { name: "string", value: "string" },
  },
  Function: {
    description: "A function or procedure that the caller may use.",
    members: {
      id: "string",
      name: "string",
      namespace: "string",
      service: "string",
      kind: "string",
      visibility: "string",
      isPrimary: "boolean",
      hasSideEffects: "boolean",
      isAvailable: "boolean",
      parameters: "Parameter*",
      returns: "Type",
      description: "string?",
      properties: "Property*",
    },
  },
  Parameter: { description: "A function's parameter.", members: { name: "string", type: "Type" } },
  Type: {
    description: "The type of a parameter or a result.",
    members: {
      text: "string",
      kind: "string",
      name: "string?",
      schema: "string?",
      optional: "boolean",
      many: "boolean",
    },
  },
  Relationship: {
    description: "One direction of a relationship. It has the id of its navigation function.",
    members: {
      id: "string",
      name: "string",
      from: "string",
      to: "string",
      cardinality: "string",
      opposite: "string?",
      description: "string?",
    },
  },
  Schema: {
    description: "A schema file, with the global elements that services and functions name.",
    members: {
      id: "string",
      namespace: "string",
      elements: "Element*",
      services: "string*",
      dependencies: "string*",
      dependents: "string*",
    },
  },
  Element: {
    description: "A global element, with its fields at every depth.",
    members: {
      name: "string",
      namespace: "string",
      schema: "string",
      description: "string?",
      fields: "Field*",
    },
  },
  Field: {
    description: "An element or attribute in a record.",
    members: {
      path: "string",
      name: "string",
      kind: "string",
      type: "string?",
      values: "string*",
      optional: "boolean",
      many: "boolean",
      nillable: "boolean",
      isTruncated: "boolean",
      description: "string?",
    },
  },
} as const satisfies Readonly<Record<string, RecordType>>;

export function parseMemberType(written: string): { name: string; optional: boolean; many: boolean } {
  return { name: written.replace(/[?*]$/, ""), optional: /[?*]$/.test(written), many: written.endsWith("*") };
}
