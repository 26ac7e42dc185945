import { DataspaceError } from "../../common/errors.js";
import { WSDL_NAMESPACE, type SoapVersion } from "../../xml/soap-namespaces.js";
import { stringValue, type ElementNode } from "../../xml/node.js";
import { nameKey, type QName } from "../../xml/qname.js";
import { attributeValue, childElements, resolveQName } from "../../xml/tree.js";
import { isWsdl, problem, type XmlDocument } from "./wsdl-documents.js";

const VERSIONS = new Map<string, SoapVersion>([
  [`${WSDL_NAMESPACE}soap/`, "1.1"],
  [`${WSDL_NAMESPACE}soap12/`, "1.2"],
]);

export interface Part {
  readonly name: string;
  readonly element: QName;
  readonly inHeader: boolean;
}

export interface Operation {
  readonly name: string;
  readonly action: string;
  readonly documentation: string | undefined;
  /** Those of the body, then those of the header. */
  readonly input: readonly Part[];
  readonly output: QName | undefined;
  /** Why it cannot be called, if it cannot. */
  readonly unsupported: string | undefined;
}

export interface Port {
  readonly service: string;
  readonly name: string;
  /** The `nameKey` of its port type. Ports that share one are ways to the same operations. */
  readonly portType: string;
  readonly version: SoapVersion;
  readonly address: string | undefined;
  readonly operations: readonly Operation[];
}

/** The SOAP ports. A binding that no service uses counts as a port with no address. */
export function portsOf(documents: readonly XmlDocument[]): Port[] {
  const definitions = new Definitions(documents.filter(isWsdl));
  const used = definitions.all("service").flatMap((service) =>
    childElements(service, "port").map((port) => ({
      service: nameOf(service),
      port,
      binding: definitions.referredBy(port, "binding", "binding"),
    })),
  );
  const unused = definitions
    .all("binding")
    .filter((binding) => !used.some((each) => each.binding === binding))
    .map((binding) => ({ service: nameOf(binding), port: binding, binding }));
  return [...used, ...unused].flatMap(({ service, port, binding }) => {
    const soap = extension(binding, "binding");
    const version = soap && VERSIONS.get(soap.name.uri);
    if (!soap || !version || !/http/i.test(attributeValue(soap, "transport")?.split("//").at(-1) ?? "http"))
      return [];
    const portType = definitions.referredBy(binding, "type", "portType");
    const address = extension(port, "address");
    return {
      service,
      name: nameOf(port),
      portType: definitions.keyOf(portType),
      version,
      address: address && attributeValue(address, "location"),
      operations: childElements(binding, "operation").map((operation) =>
        readOperation(operation, attributeValue(soap, "style"), portType, definitions),
      ),
    };
  });
}

function readOperation(
  bound: ElementNode,
  defaultStyle: string | undefined,
  portType: ElementNode,
  definitions: Definitions,
): Operation {
  const name = nameOf(bound);
  const [abstract, overload] = childElements(portType, "operation").filter((each) => nameOf(each) === name);
  if (!abstract)
    throw definitions.problem(bound, `The port type ${nameOf(portType)} has no operation "${name}".`);
  const soap = extension(bound, "operation");
  const reasons: string[] = [];
  if (((soap && attributeValue(soap, "style")) ?? defaultStyle) === "rpc") reasons.push("its style is rpc");
  if (overload) reasons.push("it is overloaded");

  function partsOf(direction: "input" | "output"): Part[] {
    const [declared] = abstract ? childElements(abstract, direction) : [];
    if (!declared) return [];
    const [binding] = childElements(bound, direction);
    const body = binding && extension(binding, "body");
    if (binding && childElements(binding, "multipartRelated").length > 0) reasons.push("it has attachments");
    if (body && attributeValue(body, "use") === "encoded") reasons.push("it uses SOAP encoding");
    const headers = (binding ? childElements(binding, "header") : []).map((header) => {
      const wanted = attributeValue(header, "part");
      const message = definitions.referredBy(header, "message", "message");
      const part = childElements(message, "part").find((each) => nameOf(each) === wanted);
      if (!part) throw definitions.problem(header, `The message ${nameOf(message)} has no part "${wanted}".`);
      return part;
    });
    const listed = body && attributeValue(body, "parts")?.split(/\s+/);
    const inBody = childElements(definitions.referredBy(declared, "message", "message"), "part").filter(
      (part) => listed?.includes(nameOf(part)) ?? !headers.includes(part),
    );
    return [...inBody, ...(direction === "input" ? headers : [])].flatMap((part) => {
      const element = resolveQName(part, attributeValue(part, "element") ?? "");
      if (!element) reasons.push(`its part "${nameOf(part)}" names no element`);
      return element ? { name: nameOf(part), element, inHeader: !inBody.includes(part) } : [];
    });
  }

  const input = partsOf("input");
  const [output, more] = partsOf("output");
  if (more) reasons.push("its reply has several parts");
  if (childElements(abstract, "input").length === 0) reasons.push("it is a notification");
  const [documentation] = childElements(abstract, "documentation");
  return {
    name,
    action: (soap && attributeValue(soap, "soapAction")) ?? "",
    documentation: (documentation && stringValue(documentation).trim()) || undefined,
    input,
    output: output?.element,
    unsupported: reasons[0],
  };
}

/** The named parts of all the documents of one WSDL. */
class Definitions {
  constructor(private readonly documents: readonly XmlDocument[]) {}

  all(kind: string): ElementNode[] {
    return this.documents.flatMap(({ root }) => childElements(root, kind));
  }

  keyOf(node: ElementNode): string {
    const uri = node.parent?.kind === "element" ? attributeValue(node.parent, "targetNamespace") : undefined;
    return nameKey({ uri: uri ?? "", local: nameOf(node) });
  }

  /** A wrong prefix is forgiven where the local name is enough. */
  referredBy(node: ElementNode, attribute: string, kind: string): ElementNode {
    const written = attributeValue(node, attribute)?.trim() ?? "";
    const name = resolveQName(node, written);
    const alike = this.all(kind).filter((each) => nameOf(each) === written.replace(/.*:/, ""));
    const found =
      alike.length === 1 ? alike[0] : alike.find((each) => name && this.keyOf(each) === nameKey(name));
    if (!found) throw this.problem(node, `There is no ${kind} "${written}".`);
    return found;
  }

  problem(node: ElementNode, message: string): DataspaceError {
    let root = node;
    while (root.parent?.kind === "element") root = root.parent;
    return problem(
      this.documents.find((document) => document.root === root),
      node,
      message,
    );
  }
}

function nameOf(node: ElementNode): string {
  return attributeValue(node, "name")?.trim() ?? "";
}

function extension(parent: ElementNode, local: string): ElementNode | undefined {
  return childElements(parent, local).find(({ name }) => VERSIONS.has(name.uri));
}
