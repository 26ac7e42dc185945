import { loadModel, type LoadOptions } from "../../src/dataspace/load/load.js";
import { stepName } from "../../src/dataspace/look-up/member-path.js";
import type { Model } from "../../src/dataspace/model/model.js";
import { writeDataspace, type Files } from "../support/dataspace.js";

const NAMESPACE = `xmlns:x="urn:annotations.ld.bea.com"`;

export const xds = (attributes: string, content = "") =>
  `(::pragma xds <x:xds ${NAMESPACE} ${attributes}>${content}</x:xds>::)\n`;

export const pragma = (attributes: string, content = "") =>
  `(::pragma function <x:function ${NAMESPACE} ${attributes}>${content}</x:function>::)\n`;

export const xsd = (namespace: string, content: string) =>
  `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="${namespace}">\n${content}\n</xs:schema>`;

export const record = (name: string, content: string, attributes = "") =>
  `<xs:element name="${name}" ${attributes}><xs:complexType><xs:sequence>${content}</xs:sequence></xs:complexType></xs:element>`;

export const leaf = (name: string, type = "string", attributes = "") =>
  `<xs:element name="${name}" type="xs:${type}" ${attributes}/>`;

/** A library service at `path` whose own prefix is `f`. */
export const library = (path: string, declarations: string) => ({
  [`${path}.ds`]: `declare namespace f = "ld:${path}";\n${declarations}`,
});

const BERTH_FIELDS = `
<relationalDB name="port" providerId="Oracle-9"/>
<field xpath="NO" type="xs:int"><extension nativeXpath="berth no" nativeType="NUMBER" nativeKey="true">
  <autoNumber type="sequence" sequenceObjectName="PORT.SEQ"/></extension><properties nullable="false"/></field>
<field xpath="PIER" type="xs:string"><extension nativeXpath="pier" nativeKey="true"/><properties nullable="false"/></field>
<field xpath="DEPTH" type="xs:decimal"><extension nativeXpath="depth"/><properties nullable="true"/></field>`;

export const KEY = `<key name="PK" type="b:BERTH_KEY"/>`;

/** A table whose key schema orders its fields unlike the columns. */
export const berth = (entries = KEY, declarations = ""): Record<string, string> => ({
  "depot/schemas/BERTH.xsd": xsd(
    "ld:depot/BERTH",
    record("BERTH", leaf("NO", "int") + leaf("PIER") + leaf("DEPTH", "decimal", 'minOccurs="0"')),
  ),
  "depot/schemas/BERTH_KEY.xsd": xsd("ld:depot/BERTH", record("BERTH_KEY", leaf("PIER") + leaf("NO", "int"))),
  "depot/BERTH.ds": `xquery version "1.0" encoding "UTF-8";
${xds(`xmlns:b="ld:depot/BERTH" targetType="b:BERTH"`, BERTH_FIELDS + entries)}
import schema namespace b = "ld:depot/BERTH" at "ld:depot/schemas/BERTH.xsd";
import schema "ld:depot/BERTH" at "ld:depot/schemas/BERTH_KEY.xsd";
${pragma('kind="read" visibility="public" nativeName="berths" nativeLevel2Container="PORT" style="table"')}
declare function b:BERTH() as schema-element(b:BERTH)* external;
${declarations}`,
});

export const edit = (files: Record<string, string>, path: string, from: string | RegExp, to: string) => {
  const text = files[path]!.replace(from, to);
  if (text === files[path]) throw new Error(`${path} has no ${from}`);
  return { ...files, [path]: text };
};

export const BOUND = { "dataspace.yaml": `sources:\n  port: { url: "\${PORT_URL}" }\n` };

export const load = (files: Files, options?: LoadOptions) =>
  loadModel(writeDataspace({ ...BOUND, ...files }), options);

export const problems = (model: Model) =>
  model.diagnostics.map(({ severity, code, file, line }) => `${severity} ${code} ${file}:${line}`);

export const codes = (model: Model) => model.diagnostics.map(({ severity, code }) => `${severity} ${code}`);

export const functionNamed = (model: Model, local: string) =>
  model.services.flatMap((service) => service.functions).find(({ name }) => name.local === local)!;

export function tableOf(model: Model, local = "BERTH") {
  const { implementation } = functionNamed(model, local);
  if (implementation.kind !== "table") throw new Error(`${local} is no table`);
  return implementation.table;
}

export const keyOf = (model: Model) =>
  model.services[0]!.key?.fields.map((path) => path.map(stepName).join("/"));
