import type { Diagnostic } from "../../src/common/diagnostic.js";
import { parseXml } from "../../src/xml/parse.js";
import { childElements } from "../../src/xml/tree.js";
import { SchemaLoader } from "../../src/xsd/loader.js";
import { membersOf } from "../../src/xsd/members.js";
import { XS_NAMESPACE, XSI_NAMESPACE, type SchemaType } from "../../src/xsd/schema.js";

const PREFIXES = `xmlns:xs="${XS_NAMESPACE}" xmlns:a="urn:a" xmlns:b="urn:b"`;

export const inA = (local: string) => ({ uri: "urn:a", local });

/** The body starts on line 2. */
export function schema(body: string, attributes = 'targetNamespace="urn:a"') {
  return `<xs:schema ${PREFIXES} ${attributes}>\n${body}</xs:schema>`;
}

export const sequenceType = (name: string, particles: string) =>
  `<xs:complexType name="${name}"><xs:sequence>${particles}</xs:sequence></xs:complexType>`;

export const derivedType = (name: string, how: string, base: string, body = "", content = "complexContent") =>
  `<xs:complexType name="${name}"><xs:${content}><xs:${how} base="${base}">${body}</xs:${how}></xs:${content}></xs:complexType>`;

export function loaderOf(texts: Record<string, string>) {
  const diagnostics: Diagnostic[] = [];
  const reads: string[] = [];
  const files = {
    resolve: (location: string) => (location in texts ? location : undefined),
    list: () => Object.keys(texts).sort(),
    read(path: string) {
      reads.push(path);
      return { path, text: texts[path]! };
    },
  };
  return {
    loader: new SchemaLoader(files, (diagnostic) => diagnostics.push(diagnostic)),
    diagnostics,
    reads,
  };
}

/** Loads a schema that must have no problems. */
export function load(text: string) {
  const { loader, diagnostics } = loaderOf({ "a.xsd": text });
  const set = loader.schemaSet(["a.xsd"]);
  if (diagnostics.length > 0) throw new Error(JSON.stringify(diagnostics));
  return set;
}

/** The members in the manner of a DTD, such as `id name? line+ @code`. */
export function outline(type: SchemaType | undefined) {
  return membersOf(type!)
    .map((member) => {
      const name = "name" in member ? member.name.local : `#${member.kind}`;
      const mark = member.many ? (member.optional ? "*" : "+") : member.optional ? "?" : "";
      return `${member.kind === "attribute" ? "@" : ""}${name}${mark}`;
    })
    .join(" ");
}

export const instanceText = (text: string) =>
  text.replace(/^<[\w:]+/, `$& ${PREFIXES} xmlns:xsi="${XSI_NAMESPACE}"`);

export const instance = (text: string) =>
  childElements(parseXml({ path: "a.xml", text: instanceText(text) }))[0]!;
