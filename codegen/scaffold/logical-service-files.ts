import { posix } from "node:path";
import { ANNOTATIONS } from "../import/annotations.js";
import { declared, element, pragma } from "../import/markup.js";
import { schemaText } from "../import/schema-text.js";
import type { ReadableEntity } from "./look-up.js";
import { Prolog } from "./prolog.js";
import type { ServiceField } from "./service-fields.js";

export interface LogicalService {
  /** Without the extension. */
  readonly path: string;
  readonly source: ReadableEntity | undefined;
  readonly fields: readonly ServiceField[];
  readonly key: readonly ServiceField[];
}

/** The texts of the service, its schema and its key's schema, by path. */
export function logicalServiceFiles(service: LogicalService): Map<string, string> {
  const { path, fields, key } = service;
  const name = posix.basename(path);
  const namespace = `ld:${path}`;
  const prolog = new Prolog();
  const schemas = Object.entries({ [name]: fields, [`${name}_KEY`]: key }).map(([local, content]) => {
    const file = posix.join(posix.dirname(path), "schemas", `${local}.xsd`);
    prolog.importSchema(namespace, file);
    return [file, schemaText({ namespace, name: local, fields: content, documentation: undefined })] as const;
  });

  const own = prolog.name({ uri: namespace, local: name });
  const read = declared(
    { kind: "read", visibility: "public", isPrimary: true },
    `declare function ${own}() as element(${own})* {`,
    ...body(service, own, prolog).map((line) => `  ${line}`),
    "};",
  );
  const metadata = element(
    "x:xds",
    { "xmlns:x": ANNOTATIONS, "xmlns:t": namespace, targetType: `t:${name}` },
    [
      element("userDefinedView"),
      element("key", { name: `${name}_KEY`, type: `t:${name}_KEY`, inferredSchema: true }),
    ],
  );
  const blocks = [
    'xquery version "1.0" encoding "UTF-8";',
    pragma("xds", metadata),
    prolog.declarations.join("\n"),
    read,
  ];
  return new Map([[`${path}.ds`, `${blocks.join("\n\n")}\n`], ...schemas]);
}

function body({ source, fields }: LogicalService, own: string, prolog: Prolog): string[] {
  const children = fields.map(({ name, optional, path }) => {
    const value = prolog.path("$record", source ? path : []) + (source ? "" : `/${name}`);
    return `    <${name}${optional ? "?" : ""}>{ fn:data(${value}) }</${name}>`;
  });
  const records = source ? `${prolog.name(source.read.name)}()` : "()";
  return [
    ...(source
      ? []
      : ["(: Put a call of another service in place of (), and take the fields from its records. :)"]),
    `for $record in ${records}`,
    "return",
    `  <${own}>`,
    ...children,
    `  </${own}>`,
  ];
}
