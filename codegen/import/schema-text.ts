import { JSON_NAMESPACE } from "../../src/xsd/json-content.js";
import { ORDER_NAMESPACE } from "../../src/xsd/schema.js";
import { element, textElement } from "./markup.js";

/** A built-in type, by its local name, narrowed by facets. */
export interface FieldType {
  readonly base: string;
  readonly facets: readonly (readonly [name: string, value: string | number])[];
}

export interface Field {
  readonly name: string;
  readonly type: FieldType;
  readonly optional: boolean;
  readonly documentation: string | undefined;
}

export interface FlatElement {
  readonly namespace: string;
  readonly name: string;
  readonly fields: readonly Field[];
  readonly documentation: string | undefined;
}

/** The facets that XML Schema lacks, as attributes of the restriction. */
const MARKS: Readonly<Record<string, (value: string | number) => Record<string, string | number>>> = {
  ordered: () => ({ "xmlns:order": ORDER_NAMESPACE, "order:ordered": "true" }),
  json: (value) => ({ "xmlns:json": JSON_NAMESPACE, "json:content": value }),
};

/** The schema of one global element that holds a sequence of simple values. */
export function schemaText({ namespace, name, fields, documentation }: FlatElement): string {
  const type = element("xs:complexType", {}, [element("xs:sequence", {}, fields.map(fieldElement))]);
  const schema = element(
    "xs:schema",
    { "xmlns:xs": "http://www.w3.org/2001/XMLSchema", targetNamespace: namespace },
    [element("xs:element", { name }, [annotation(documentation), type])],
  );
  return `<?xml version="1.0" encoding="UTF-8"?>\n${schema}\n`;
}

export function fieldElement({ name, type, optional, documentation }: Field): string {
  const restricted = type.facets.length > 0;
  return element(
    "xs:element",
    { name, type: restricted ? undefined : `xs:${type.base}`, minOccurs: optional ? 0 : undefined },
    [annotation(documentation), restricted ? element("xs:simpleType", {}, [restriction(type)]) : undefined],
  );
}

export function restriction({ base, facets }: FieldType): string {
  const marks = facets.flatMap(([facet, value]) => Object.entries(MARKS[facet]?.(value) ?? {}));
  const children = facets.flatMap(([facet, value]) =>
    facet in MARKS ? [] : element(`xs:${facet}`, { value }),
  );
  return element("xs:restriction", { base: `xs:${base}`, ...Object.fromEntries(marks) }, children);
}

function annotation(documentation: string | undefined): string | undefined {
  if (documentation === undefined) return undefined;
  return element("xs:annotation", {}, [textElement("xs:documentation", documentation)]);
}
