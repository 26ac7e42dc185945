import { XML_NAMESPACE } from "../../xml/names.js";
import type { QName } from "../../xml/qname.js";
import { XS_NAMESPACE } from "../../xsd/schema.js";
import { FILTER_NAMESPACE, SDO_NAMESPACE } from "../../xml/soap-namespaces.js";
import type { SchemaPart } from "./merge-schemas.js";
import { tag, type Tag } from "./tag.js";

/** The schemas that are no user's. They are inlined so that no client has to fetch anything. */

export function xs(local: string): QName {
  return { uri: XS_NAMESPACE, local };
}

export const OPTIONAL = { minOccurs: "0" };
export const ANY_NUMBER = { minOccurs: "0", maxOccurs: "unbounded" };

export function sequenceType(attributes: Tag["attributes"], ...particles: readonly Tag[]): Tag {
  return tag("xs:complexType", attributes, tag("xs:sequence", {}, ...particles));
}

export function element(name: string, type: QName, occurrence: Tag["attributes"] = {}): Tag {
  return tag("xs:element", { name, type, ...occurrence });
}

const filter = (local: string): QName => ({ uri: FILTER_NAMESPACE, local });
const strings = (...names: string[]): Tag[] => names.map((name) => element(name, xs("string")));
const conditionParts = [
  ...["field", "operator", "value"].map((name) => element(name, xs("string"), OPTIONAL)),
  element("everyChild", xs("boolean"), OPTIONAL),
  element("and", filter("Condition"), ANY_NUMBER),
  element("or", filter("Condition"), ANY_NUMBER),
  element("not", filter("Condition"), OPTIONAL),
];

export const FILTER_TYPE = filter("FilterXQuery");

const FILTER_SCHEMA: SchemaPart = {
  origin: "the filter schema",
  namespace: FILTER_NAMESPACE,
  qualified: { element: true, attribute: false },
  components: [
    sequenceType(
      { name: FILTER_TYPE.local },
      element("filters", filter("Filter"), ANY_NUMBER),
      element("orderBy", filter("Order"), ANY_NUMBER),
      element("limits", filter("Limit"), ANY_NUMBER),
      element("variables", filter("Variable"), ANY_NUMBER),
    ),
    sequenceType({ name: "Filter" }, ...strings("appliesTo"), ...conditionParts),
    sequenceType({ name: "Condition" }, ...conditionParts),
    sequenceType(
      { name: "Order" },
      ...strings("appliesTo", "field"),
      element("sort", xs("string"), OPTIONAL),
    ),
    sequenceType({ name: "Limit" }, ...strings("appliesTo", "max")),
    sequenceType({ name: "Variable" }, ...strings("name", "value")),
  ],
};

const sdo = (local: string): QName => ({ uri: SDO_NAMESPACE, local });
const anything = tag("xs:any", { processContents: "skip", ...ANY_NUMBER });
const attribute = (name: string, type: string): Tag => tag("xs:attribute", { name, type: xs(type) });

export const BASE_DATA_GRAPH_TYPE = sdo("BaseDataGraphType");

/** The part of SDO 2.1 that a data graph's root needs. */
const SDO_SCHEMA: SchemaPart = {
  origin: "the SDO schema",
  namespace: SDO_NAMESPACE,
  qualified: { element: false, attribute: false },
  components: [
    sequenceType(
      { name: BASE_DATA_GRAPH_TYPE.local, abstract: "true" },
      element("models", sdo("ModelsType"), OPTIONAL),
      element("xsd", sdo("XSDType"), OPTIONAL),
      element("changeSummary", sdo("ChangeSummaryType"), OPTIONAL),
    ),
    sequenceType({ name: "ModelsType" }, anything),
    sequenceType({ name: "XSDType" }, anything),
    tag(
      "xs:complexType",
      { name: "ChangeSummaryType" },
      tag("xs:sequence", {}, anything),
      attribute("create", "string"),
      attribute("delete", "string"),
      attribute("logging", "boolean"),
    ),
  ],
};

const XML_SCHEMA: SchemaPart = {
  origin: "the schema of xml: attributes",
  namespace: XML_NAMESPACE,
  qualified: { element: false, attribute: false },
  components: [
    attribute("lang", "string"),
    attribute("space", "NCName"),
    attribute("base", "anyURI"),
    attribute("id", "ID"),
  ],
};

export const FIXED_SCHEMAS: readonly SchemaPart[] = [FILTER_SCHEMA, SDO_SCHEMA, XML_SCHEMA];
