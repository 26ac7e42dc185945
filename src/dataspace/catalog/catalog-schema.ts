import { XS_NAMESPACE } from "../../xsd/schema.js";
import { parseMemberType, RECORD_TYPES, type RecordType } from "./record-types.js";

export const CATALOG_FOLDER = "_catalogservices";
export const CATALOG_NAMESPACE = "urn:metadata.ld.bea.com";
export const CATALOG_SCHEMA_PATH = `${CATALOG_FOLDER}/schemas/catalog.xsd`;

/** The type of each catalog service's records. The service, and its global element, have the key as their name. */
export const CATALOG_ELEMENTS = {
  Application: "Application",
  DataService: "Service",
  DataServiceRef: "Reference",
  Folder: "Folder",
  Function: "Function",
  Relationship: "Relationship",
  Schema: "Schema",
  SchemaRef: "Reference",
} as const;

export type CatalogElementName = keyof typeof CATALOG_ELEMENTS;

const TYPES: Readonly<Record<string, RecordType>> = {
  ...RECORD_TYPES,
  Application: {
    description: "The dataspace, with the ids of what it holds.",
    members: { name: "string", folders: "string*", services: "string*", schemas: "string*" },
  },
  Reference: { description: "Stands for a service or a schema.", members: { id: "string" } },
};

export function catalogSchemaText(): string {
  return [
    `<xs:schema xmlns:xs="${XS_NAMESPACE}" xmlns:m="${CATALOG_NAMESPACE}" targetNamespace="${CATALOG_NAMESPACE}">`,
    ...Object.entries(CATALOG_ELEMENTS).map(
      ([name, type]) => `  <xs:element name="${name}" type="m:${type}"/>`,
    ),
    ...Object.entries(TYPES).flatMap(([name, type]) => complexType(name, type)),
    "</xs:schema>\n",
  ].join("\n");
}

function complexType(name: string, { description, members }: RecordType): string[] {
  // As in the old product, the kind of a service is an attribute.
  const attribute = name === "Service" ? "kind" : undefined;
  const elements = Object.entries(members).filter(([member]) => member !== attribute);
  return [
    `  <xs:complexType name="${name}">`,
    `    <xs:annotation><xs:documentation>${description}</xs:documentation></xs:annotation>`,
    "    <xs:sequence>",
    ...elements.map(([member, type]) => `      ${localElement(member, type)}`),
    "    </xs:sequence>",
    ...(attribute ? [`    <xs:attribute name="${attribute}" type="xs:string" use="required"/>`] : []),
    "  </xs:complexType>",
  ];
}

function localElement(member: string, written: string): string {
  const { name, optional, many } = parseMemberType(written);
  const occurrence = (optional ? ' minOccurs="0"' : "") + (many ? ' maxOccurs="unbounded"' : "");
  return `<xs:element name="${member}" type="${name in TYPES ? "m" : "xs"}:${name}"${occurrence}/>`;
}
