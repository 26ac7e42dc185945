import type { DataType } from "../../dataspace/model/data-type.js";
import type { QName } from "../../xml/qname.js";
import { XS_NAMESPACE, type ElementDeclaration, type SimpleType } from "../../xsd/schema.js";
import { VALUE_ELEMENT, type SoapOperation, type SoapParameter } from "../operations.js";
import {
  ANY_NUMBER,
  BASE_DATA_GRAPH_TYPE,
  element,
  FILTER_TYPE,
  OPTIONAL,
  sequenceType,
  xs,
} from "./fixed-schemas.js";
import type { SchemaPart } from "./merge-schemas.js";
import { tag, type Tag } from "./tag.js";

/** The global elements of an operation's messages. */
export function wrapperElements(operation: SoapOperation): Tag[] {
  const { name, parameters, returns, resultElement, returnHeader, filter } = operation;
  const inBody = parameters.filter(({ header }) => header === undefined).map(parameterElement);
  const inHeader = parameters.flatMap(({ header, type }) =>
    header === undefined ? [] : [holder(header, type, {})],
  );
  const request = sequenceType({}, ...inBody, ...(filter ? [element(filter, FILTER_TYPE, OPTIONAL)] : []));
  return [
    tag("xs:element", { name }, request),
    tag(
      "xs:element",
      { name: `${name}Response` },
      returnHeader ? sequenceType({}) : contentType(returns, resultElement),
    ),
    ...inHeader,
    // A `…WithFilter` operation shares its header with the original, so it must allow for an empty result.
    ...(returnHeader
      ? [
          tag(
            "xs:element",
            { name: returnHeader },
            contentType({ ...returns, optional: true }, resultElement),
          ),
        ]
      : []),
  ];
}

function parameterElement({ name, type }: SoapParameter): Tag {
  return holder(name, type, type.optional && !type.many ? OPTIONAL : {});
}

function holder(name: string, type: DataType, occurrence: Tag["attributes"]): Tag {
  if (type.item.kind === "atomic" && !type.many) return element(name, schemaName(type.item.type), occurrence);
  return tag("xs:element", { name, ...occurrence }, contentType(type, VALUE_ELEMENT));
}

function contentType({ item, optional, many }: DataType, valueName: string): Tag {
  const occurrence = { minOccurs: optional ? "0" : undefined, maxOccurs: many ? "unbounded" : undefined };
  switch (item.kind) {
    case "empty":
      return sequenceType({});
    case "any":
      return sequenceType({ mixed: "true" }, tag("xs:any", { processContents: "skip", ...ANY_NUMBER }));
    case "atomic":
      return sequenceType({}, element(valueName, schemaName(item.type), occurrence));
    case "element":
      return sequenceType({}, tag("xs:element", { ref: item.element.name, ...occurrence }));
    case "changed-element":
      return sequenceType({}, tag("xs:element", { ref: dataGraphName(item.element), ...occurrence }));
  }
}

/** XQuery's own types, which XML Schema 1.0 lacks. */
const NEAREST_TYPES = new Map([
  ["anyAtomicType", "anySimpleType"],
  ["untypedAtomic", "string"],
  ["dayTimeDuration", "duration"],
  ["yearMonthDuration", "duration"],
]);

function schemaName({ name = xs("anySimpleType") }: SimpleType): QName {
  return name.uri === XS_NAMESPACE ? xs(NEAREST_TYPES.get(name.local) ?? name.local) : name;
}

function dataGraphName({ name }: ElementDeclaration): QName {
  return { uri: name.uri, local: `${name.local}DataGraph` };
}

/** What carries an element together with its changes. It is in that element's namespace. */
export function dataGraphPart(root: ElementDeclaration): SchemaPart {
  const { uri, local } = dataGraphName(root);
  const extension = tag(
    "xs:extension",
    { base: BASE_DATA_GRAPH_TYPE },
    tag("xs:sequence", {}, tag("xs:element", { ref: root.name })),
  );
  return {
    origin: `the data graph of ${root.name.local}`,
    namespace: uri,
    qualified: { element: false, attribute: false },
    components: [
      element(local, { uri, local: `${local}Type` }),
      tag("xs:complexType", { name: `${local}Type` }, tag("xs:complexContent", {}, extension)),
    ],
  };
}
