import { expect, it } from "vitest";
import { SchemaLoader } from "../../../src/xsd/loader.js";
import { failure, query, throwErrors } from "./harness.js";

const text = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
  <xs:element name="BERTH"><xs:complexType><xs:sequence>
    <xs:element name="NO" type="xs:integer"/>
    <xs:element name="BUILT" type="xs:date" minOccurs="0"/>
  </xs:sequence></xs:complexType></xs:element>
</xs:schema>`;
const files = { resolve: () => undefined, read: (path: string) => ({ path, text }), list: () => [] };
const schemas = new SchemaLoader(files, throwErrors).schemaSet(["berth.xsd"]);

const FUNCTIONS = `
  declare function local:berth($no) as element(BERTH) { <BERTH><NO>{$no}</NO><BUILT/></BERTH> };
  declare function local:bare($no) { <BERTH><NO>{$no}</NO></BERTH> };
  declare function local:same($berth) as element(BERTH) { $berth };
  declare function local:next($berth as schema-element(BERTH)) { $berth/NO + 1 };`;

it.each([
  ["local:berth(7)/NO eq 7", "true"],
  ["data((for $b in (local:berth(10), local:berth(9)) order by $b/NO return $b)/NO)", "9 10"],
  ["count(data(local:berth(7)/BUILT))", "0"],
  ["local:next(<BERTH><NO>1</NO></BERTH>) instance of xs:integer", "true"],
  ["<copy>{local:berth(7)}</copy>/BERTH/NO instance of element(NO, xs:integer)", "true"],
  [
    "declare construction strip; <copy>{local:berth(7)}</copy>//NO instance of element(NO, xs:untyped)",
    "true",
  ],
  ["(validate { <BERTH><NO>07</NO></BERTH> })/NO eq 7", "true"],
  ["(validate { document { <BERTH><NO>07</NO></BERTH> } })/BERTH/NO eq 7", "true"],
  ["data(local:berth(7)) instance of xs:untypedAtomic, data(validate { local:bare(8) })", "true 8"],
  ["count(data(local:same(<BERTH/>))), count(data(local:same(<BERTH><NO/></BERTH>)))", "0 1"],
  ["count(data(<BERTH/>))", "1"],
  ["xsd:integer('7') instance of xsd:decimal", "true"],
  ["namespace-uri(<xsd:a xmlns:xsd='urn:own'/>)", "urn:own"],
  ["declare namespace xsd = 'urn:own'; namespace-uri(<xsd:a/>)", "urn:own"],
  ["validate lax { <other/> }", "<other/>"],
])("%s", async (expression, expected) => {
  expect(await query(FUNCTIONS + expression, { schemas })).toBe(expected);
});

it.each([
  ["validate { <BERTH><NO>x</NO></BERTH> }", "XQDY0027"],
  ["validate { 1 }", "XQTY0030"],
  ["local:next(<other/>)", "XPTY0004"],
])("%s raises %s", async (expression, code) => {
  expect((await failure(FUNCTIONS + expression, { schemas })).code).toBe(code);
});
