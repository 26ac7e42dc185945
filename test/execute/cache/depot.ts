import { onTestFinished } from "vitest";
import { openDataspace } from "../../../src/index.js";
import { writeDataspace } from "../../support/dataspace.js";

export const SERVICE = "ld:Depot.ds";

const SCHEMA = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:box" xmlns:b="urn:box">
  <xs:simpleType name="Code"><xs:restriction base="xs:string"/></xs:simpleType>
  <xs:element name="box"><xs:complexType>
    <xs:sequence><xs:element name="weight" type="xs:decimal"/></xs:sequence><xs:attribute name="id" type="xs:int"/>
  </xs:complexType></xs:element>
</xs:schema>`;

export const declare = (text: string, pragma = "") =>
  `(::pragma function <f:function xmlns:f="urn:annotations.ld.bea.com" kind="library" visibility="public">${pragma}</f:function>::)
declare function d:${text};`;

export const depotFiles = (...functions: string[]) => ({
  "box.xsd": SCHEMA,
  "Depot.ds": `xquery version "1.0";
(::pragma xfl <x:xfl xmlns:x="urn:annotations.ld.bea.com"/>::)
declare namespace d = "ld:Depot";
import schema namespace b = "urn:box" at "ld:box.xsd";
${functions.join("\n")}`,
});

export const PROLOG =
  'declare namespace d = "ld:Depot"; import schema namespace b = "urn:box" at "ld:box.xsd";';

export const cacheOf = (names: string[], settings: object = {}, ttlMs = 60_000) => ({
  functions: { [SERVICE]: Object.fromEntries(names.map((name) => [name, { ttlMs }])) },
  ...settings,
});

/** A dataspace that is closed when the test ends. */
export async function open(files: string | Record<string, string>, config: object) {
  const dataspace = await openDataspace(typeof files === "string" ? files : writeDataspace(files), {
    config,
  });
  onTestFinished(() => dataspace.close());
  return {
    dataspace,
    counts: dataspace.engine.cache.counts,
    ask: async (query: string, options: Parameters<typeof dataspace.xquery>[1] = {}) =>
      (await dataspace.xquery(PROLOG + query, options)).toXml(),
  };
}
