import type { QName } from "../../../src/xml/qname.js";
import { escapeAttribute } from "../../../src/xml/write.js";
import { ANNOTATIONS } from "../annotations.js";
import { element, pragma, type Attributes } from "../markup.js";

export interface FileService {
  /** Of the service and its read function. */
  readonly name: string;
  readonly namespace: string;
  readonly schemaPath: string;
  /** The data file, as the pragma names it. */
  readonly location: string;
}

/** What reading a file has shown. */
export interface FileDescription {
  readonly pragma: "delimitedFile" | "xmlFile";
  readonly attributes: Attributes;
  readonly fields: readonly string[];
  readonly record: QName;
  readonly many: boolean;
  readonly schema: string;
}

export function fileServiceText(
  { name, namespace, schemaPath, location }: FileService,
  description: FileDescription,
): string {
  const { uri, local } = description.record;
  const record = uri === "" ? local : `t:${local}`;
  const schema = `ld:${schemaPath}`;
  const service = element(
    "x:xds",
    { "xmlns:x": ANNOTATIONS, "xmlns:t": uri || undefined, targetType: record },
    [
      element(description.pragma, {
        file: location,
        schema,
        ...description.attributes,
        inferredSchema: true,
      }),
      ...description.fields,
    ],
  );
  const read = element("f:function", { "xmlns:f": ANNOTATIONS, kind: "read", visibility: "public" });
  const imported = uri === "" ? '""' : `namespace t = "${escapeAttribute(uri)}"`;
  const blocks = [
    'xquery version "1.0" encoding "UTF-8";',
    pragma("xds", service),
    `import schema ${imported} at "${schema}";`,
    `declare namespace f = "${namespace}";`,
    `${pragma("function", read)}\ndeclare function f:${name}() as schema-element(${record})${description.many ? "*" : ""} external;`,
  ];
  return `${blocks.join("\n\n")}\n`;
}
