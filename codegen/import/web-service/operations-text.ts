import type { Operation, Port } from "../../../src/sources/web-service/wsdl.js";
import type { QName } from "../../../src/xml/qname.js";
import { ANNOTATIONS } from "../annotations.js";
import { element, pragma, stringLiteral, textElement } from "../markup.js";
import { NamePool, xmlName } from "../names.js";
import type { Prefixes } from "../prefixes.js";
import type { SchemaFile } from "./schema-files.js";

export interface PortService {
  /** The key under `webServices` in the configuration. */
  readonly source: string;
  readonly path: string;
  readonly port: Port;
  readonly operations: readonly Operation[];
  readonly schemas: readonly SchemaFile[];
  readonly reads: ReadonlySet<string>;
  readonly writable: boolean;
}

/** The `.ds` file of a port: a function for each operation that reads, and a procedure for each other. */
export function operationsText(service: PortService, prefixes: Prefixes): string {
  const imported = new Set<string>();
  const imports = service.schemas.map(({ namespace, path }) => {
    const binding =
      namespace === "" || imported.has(namespace) ? "" : `namespace ${prefixes.of(namespace)} = `;
    imported.add(namespace);
    return `import schema ${binding}${stringLiteral(namespace)} at ${stringLiteral(`ld:${path}`)};`;
  });
  const blocks = [
    'xquery version "1.0" encoding "UTF-8";',
    pragma(
      "xds",
      element("x:xds", { "xmlns:x": ANNOTATIONS }, [element("webService", { name: service.source })]),
    ),
    [
      `declare namespace operation = ${stringLiteral(`ld:${service.path.replace(/\.ds$/, "")}`)};`,
      ...imports,
    ].join("\n"),
    ...service.operations.map((operation) => declaration(operation, service, prefixes)),
  ];
  return `${blocks.join("\n\n")}\n`;
}

function declaration(
  operation: Operation,
  { port, reads, writable }: PortService,
  prefixes: Prefixes,
): string {
  const { name, action, documentation, input, output } = operation;
  const isRead = reads.has(name);
  const typeOf = ({ uri, local }: QName): string =>
    `element(${uri === "" ? "" : `${prefixes.of(uri)}:`}${local})`;
  const names = new NamePool();
  const parameters = input.map((part) => ({ ...part, name: names.claim(xmlName(part.name)) }));
  const headers = parameters
    .filter(({ inHeader }) => inHeader)
    .map((part) => element("header", { parameter: part.name }));
  const attributes = {
    "xmlns:f": ANNOTATIONS,
    kind: isRead ? "read" : "library",
    visibility: isRead || writable ? "public" : "protected",
    nativeName: name,
    nativeLevel1Container: port.service,
    nativeLevel2Container: port.name,
    style: "document",
  };
  const metadata = element("f:function", attributes, [
    documentation && textElement("documentation", documentation),
    element("soap", { version: port.version, action }, headers),
  ]);
  const signature = parameters.map(
    (part) => `$${part.name} as ${typeOf(part.element)}${part.inHeader ? "?" : ""}`,
  );
  const head = `declare ${isRead ? "function" : "procedure"} operation:${xmlName(name)}(${signature.join(", ")})`;
  return `${pragma("function", metadata)}\n${head} as ${output ? typeOf(output) : "empty()"} external;`;
}
