import {
  XmlBufferInputProvider,
  xmlCleanupInputProvider,
  XmlDocument,
  XmlElement,
  xmlRegisterInputProvider,
  XsdValidator,
} from "libxml2-wasm";

export type Version = "1.1" | "1.2";

export const ENVELOPE = {
  "1.1": "http://schemas.xmlsoap.org/soap/envelope/",
  "1.2": "http://www.w3.org/2003/05/soap-envelope",
};
export const MEDIA = { "1.1": "text/xml", "1.2": "application/soap+xml" };
const XS = "http://www.w3.org/2001/XMLSchema";
const PREFIXES = { xs: XS, w: "http://schemas.xmlsoap.org/wsdl/", xsi: `${XS}-instance` };

/** Reads XML with libxml2. In a path, `~name` is an element of any namespace. */
export function read(xml: string) {
  const document = XmlDocument.fromString(xml);
  const find = (path: string) => document.find(path.replace(/~([\w-]+)/g, "*[local-name()='$1']"), PREFIXES);
  return { xml, find, all: (path: string) => find(path).map(({ content }) => content) };
}

const files = new XmlBufferInputProvider({});
// Test files share libxml2, which has room for only a few providers.
xmlCleanupInputProvider();
xmlRegisterInputProvider(files);
let wsdls = 0;

/** Compiles a WSDL's schemas with libxml2. Each sees only what it imports. */
function validatorFor(wsdl: string) {
  const folder = `wsdl${wsdls++}`;
  const fileOf = (namespace = "") => `${folder}-${Buffer.from(namespace).toString("hex")}.xsd`;
  const importOf = (namespace?: string) =>
    `<xs:import ${namespace ? `namespace="${namespace}" ` : ""}schemaLocation="${fileOf(namespace)}"/>`;
  const imports = (wsdl.match(/<xs:schema[^]*?<\/xs:schema>/g) ?? []).map((schema) => {
    const namespace = /^[^>]*targetNamespace="(.*?)"/.exec(schema)?.[1];
    const located = schema.replace(/<xs:import(?: namespace="(.*?)")?\/>/g, (_, uri) => importOf(uri));
    files.addBuffer(fileOf(namespace), Buffer.from(located));
    return importOf(namespace);
  });
  const all = `<xs:schema xmlns:xs="${XS}" targetNamespace="urn:all">${imports.join("")}</xs:schema>`;
  return XsdValidator.fromDoc(XmlDocument.fromString(all));
}

export function envelope(version: Version, body: string, header = "") {
  const head = header && `<e:Header>${header}</e:Header>`;
  return `<e:Envelope xmlns:e="${ENVELOPE[version]}" xmlns:xsi="${PREFIXES.xsi}">${head}<e:Body>${body}</e:Body></e:Envelope>`;
}

/** A client that knows only the WSDL, and validates every response that is no fault against it. */
export async function connect(wsdlUrl: string) {
  const wsdl = read(await (await fetch(wsdlUrl)).text());
  const validator = validatorFor(wsdl.xml);
  const [namespace] = wsdl.all("/*/@targetNamespace");
  const version: Version = wsdl.xml.includes("/wsdl/soap12/") ? "1.2" : "1.1";

  async function post(
    body: string | Buffer<ArrayBuffer>,
    headers: Record<string, string> = {},
    url = wsdlUrl,
  ) {
    const response = await fetch(url, {
      method: "POST",
      body,
      headers: { "content-type": MEDIA[version], ...headers },
    });
    const answer = read(await response.text());
    if (response.ok) {
      for (const part of answer.find("/*/*/*")) if (part instanceof XmlElement) validator.validate(part);
    }
    const [code] = answer.all("//faultcode | //~Code/~Value");
    const [reason] = answer.all("//faultstring | //~Reason/~Text");
    return { ...answer, status: response.status, headers: response.headers, code, reason };
  }

  const request = (operation: string, content = "", header = "") =>
    envelope(version, `<m:${operation} xmlns:m="${namespace}">${content}</m:${operation}>`, header);
  const call = (operation: string, content = "", header = "") => post(request(operation, content, header));
  return { wsdl, version, post, request, call };
}

export type Client = Awaited<ReturnType<typeof connect>>;
