import type { Diagnostic } from "../../common/diagnostic.js";
import type { Model } from "../../dataspace/model/model.js";
import type { WebServiceMap } from "../../dataspace/model/web-service-map.js";
import { isNCName, XML_NAMESPACE } from "../../xml/names.js";
import type { QName } from "../../xml/qname.js";
import { WSDL_NAMESPACE } from "../../xml/soap-namespaces.js";
import { XS_NAMESPACE } from "../../xsd/schema.js";
import { addressOf } from "../addresses.js";
import { soapOperations, type SoapOperation } from "../operations.js";
import { withJaxbBindings } from "./jaxb-bindings.js";
import { jaxwsBindings } from "./jaxws-bindings.js";
import { allTags, namesIn, printTag, tag, textTag, type Tag } from "./tag.js";
import { schemasOf } from "./types.js";

const BINDING_NAMESPACE = { "1.1": `${WSDL_NAMESPACE}soap/`, "1.2": `${WSDL_NAMESPACE}soap12/` };

/** A self-contained document/literal WSDL 1.1. `origin` is the address's scheme and host, and any proxy's path. */
export function writeWsdl(model: Model, map: WebServiceMap, origin: string): string {
  const operations = soapOperations(map, model.config);
  const schemas = schemasOf(map, operations, () => undefined);
  const prefixes = new Map([
    [XS_NAMESPACE, "xs"],
    [XML_NAMESPACE, "xml"],
    [map.targetNamespace, "tns"],
  ]);
  const fixedPrefixes = prefixes.size;
  const prefixOf = (uri: string): string =>
    prefixes.get(uri) ?? (prefixes.set(uri, `dsns${prefixes.size - fixedPrefixes}`).get(uri) as string);
  // Each schema declares the prefixes that it uses, so that it can be cut out and used alone.
  const standalone = (schema: Tag): Tag => {
    const used = [
      XS_NAMESPACE,
      ...allTags(schema)
        .flatMap(namesIn)
        .map(({ uri }) => uri),
    ].filter((uri) => uri !== "" && uri !== XML_NAMESPACE);
    return {
      ...schema,
      attributes: {
        ...Object.fromEntries(used.map((uri) => [`xmlns:${prefixOf(uri)}`, uri])),
        ...schema.attributes,
      },
    };
  };

  const name = asXmlName(map.name);
  const own = (local: string): QName => ({ uri: map.targetNamespace, local });
  const address = origin.replace(/\/+$/, "") + addressOf(model, map);
  const javaBindings = jaxwsBindings(operations);
  const definitions = tag(
    "wsdl:definitions",
    {
      name,
      targetNamespace: map.targetNamespace,
      "xmlns:wsdl": WSDL_NAMESPACE,
      "xmlns:soap": BINDING_NAMESPACE[map.soapVersion],
      "xmlns:xs": XS_NAMESPACE,
      "xmlns:tns": map.targetNamespace,
    },
    textTag("wsdl:documentation", `The data service functions of ${map.path}.`),
    tag(
      "wsdl:types",
      {},
      ...withJaxbBindings(schemas, map.targetNamespace, [`${name}PT`, `${name}SoapService`]).map(standalone),
    ),
    ...operations.flatMap((operation) => messages(operation, own)),
    tag(
      "wsdl:portType",
      { name: `${name}PT` },
      ...operations.map((operation) => abstractOperation(operation, own, javaBindings.get(operation))),
    ),
    tag(
      "wsdl:binding",
      { name: `${name}SoapBinding`, type: own(`${name}PT`) },
      tag("soap:binding", { style: "document", transport: "http://schemas.xmlsoap.org/soap/http" }),
      ...operations.map((operation) => boundOperation(operation, own)),
    ),
    tag(
      "wsdl:service",
      { name: `${name}SoapService` },
      tag(
        "wsdl:port",
        { name: `${name}SoapPort`, binding: own(`${name}SoapBinding`) },
        tag("soap:address", { location: map.needsHttps ? address.replace(/^http:/, "https:") : address }),
      ),
    ),
  );
  return `<?xml version="1.0" encoding="UTF-8"?>\n${printTag(definitions, prefixOf)}`;
}

/** What keeps a WSDL from describing its map exactly. */
export function checkWsdls(model: Model): Diagnostic[] {
  return model.maps.flatMap((map) => {
    const messages = new Set<string>();
    schemasOf(map, soapOperations(map, model.config), (message) => messages.add(message));
    return [...messages].map(
      (message) =>
        ({
          severity: "warning",
          code: "SCHEMA_CONFLICT",
          file: map.path,
          line: 1,
          column: 1,
          message,
        }) as const,
    );
  });
}

function asXmlName(text: string): string {
  const name = Array.from(text, (character) => (isNCName(`_${character}`) ? character : "_")).join("");
  return isNCName(name) ? name : `_${name}`;
}

type Own = (local: string) => QName;

function headersOf({ parameters, returnHeader }: SoapOperation, direction: "In" | "Out"): string[] {
  return (direction === "In" ? parameters.map(({ header }) => header) : [returnHeader]).filter(
    (header) => header !== undefined,
  );
}

/** A part takes its element's name, unless that is the body's. */
function partName(header: string): string {
  return header === "parameters" ? "parametersHeader" : header;
}

function messages(operation: SoapOperation, own: Own): Tag[] {
  return (["In", "Out"] as const).map((direction) =>
    tag(
      "wsdl:message",
      { name: operation.name + direction },
      tag("wsdl:part", {
        name: "parameters",
        element: own(direction === "In" ? operation.name : `${operation.name}Response`),
      }),
      ...headersOf(operation, direction).map((header) =>
        tag("wsdl:part", { name: partName(header), element: own(header) }),
      ),
    ),
  );
}

function abstractOperation({ name, mapped }: SoapOperation, own: Own, javaBindings: Tag | undefined): Tag {
  const { description } = mapped.function;
  return tag(
    "wsdl:operation",
    { name },
    description === undefined ? undefined : textTag("wsdl:documentation", description),
    javaBindings,
    tag("wsdl:input", { message: own(`${name}In`) }),
    tag("wsdl:output", { message: own(`${name}Out`) }),
  );
}

function boundOperation(operation: SoapOperation, own: Own): Tag {
  const { name } = operation;
  const bound = (direction: "In" | "Out"): Tag[] => {
    const headers = headersOf(operation, direction);
    return [
      tag("soap:body", { use: "literal", parts: headers.length > 0 ? "parameters" : undefined }),
      ...headers.map((header) =>
        tag("soap:header", { message: own(name + direction), part: partName(header), use: "literal" }),
      ),
    ];
  };
  return tag(
    "wsdl:operation",
    { name },
    tag("soap:operation", { soapAction: `${own(name).uri}/${name}`, style: "document" }),
    tag("wsdl:input", {}, ...bound("In")),
    tag("wsdl:output", {}, ...bound("Out")),
  );
}
