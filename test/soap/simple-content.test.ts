import { afterAll, beforeAll, expect, test } from "vitest";
import { writeDataspace } from "../support/dataspace.js";
import { serve, type Served } from "../support/served.js";
import { map, mapped } from "./depot.js";
import { connect, type Client } from "./wire.js";

const withAttribute = (name: string, attribute: string) =>
  `<xs:element name="${name}" minOccurs="0" maxOccurs="unbounded"><xs:complexType><xs:simpleContent>
    <xs:extension base="xs:string"><xs:attribute name="${attribute}" type="xs:string"/></xs:extension>
  </xs:simpleContent></xs:complexType></xs:element>`;

const FILES = {
  "dataspace.yaml": "name: t",
  "m.xsd": `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:m"><xs:element name="M"><xs:complexType>
    <xs:sequence>${withAttribute("tel", "kind")}${withAttribute("tag", "value")}</xs:sequence>
  </xs:complexType></xs:element></xs:schema>`,
  "M.ds": `import schema namespace m = "urn:m" at "ld:m.xsd"; declare namespace f = "ld:M";
    declare function f:show($m) as xs:string { string-join(for $e in $m/* return concat($e/@*, "=", $e), " ") };
    declare function f:old($c as changed-element(m:M)) as xs:string { f:show(fn-bea:old-value($c)) };
    declare function f:sample() as element(m:M) { <m:M><tel kind="a">1</tel><tel kind="b">2</tel><tag value="v">t</tag></m:M> };`,
  "M.ws": map('targetNamespace="urn:ws"', { M: mapped("old") }),
};

let served: Served;
let client: Client;
beforeAll(async () => {
  served = await serve(writeDataspace(FILES));
  client = await connect(`${served.url}/t/M.ws?WSDL`);
});
afterAll(() => served.close());

test.each([
  ['<tel sdo:ref="#/m:M/tel" sdo:unset="value"/>', "a= v=t"],
  ['<tel sdo:ref="#/m:M/tel" sdo:unset="kind value"/>', "= v=t"],
  ['<tel sdo:ref="#/m:M/tel" kind="z" sdo:unset="value"/>', "z= v=t"],
  ['<tel sdo:ref="#/m:M/tel" value="0"/>', "a=0 v=t"],
  ['<tel sdo:ref="#/m:M/tel"> <value>0</value> </tel>', "a=0 v=t"],
  ['<tag sdo:ref="#/m:M/tag" sdo:unset="value"/>', "a=1 =t"],
  ['<tag sdo:ref="#/m:M/tag" value="w"/>', "a=1 w=t"],
])("the summary %s", async (entry, expected) => {
  const graph = `<sdo:datagraph xmlns:sdo="commonj.sdo" xmlns:m="urn:m"><changeSummary>${entry}</changeSummary>
    <m:M><tel kind="a">1</tel><tag value="v">t</tag></m:M></sdo:datagraph>`;
  expect((await client.call("old", `<c>${graph}</c>`)).all("//~oldResponse")).toEqual([expected]);
});

test.each([
  ['replace-value($c, "tel[2]/value", 9)', "a=1 b=9 v=t"],
  [`replace-value($c, "tel[value='2']/@kind", "z")`, "a=1 z=2 v=t"],
  ['delete($c, "tel/value")', "a= b=2 v=t"],
  ['replace-value($c, "tag/value", "w")', "a=1 b=2 w=t"],
])("%s", async (call, expected) => {
  const query = `declare namespace f = "ld:M"; let $c := fn-bea:changed-element(f:sample()) return f:show(fn-bea:${call})`;
  expect(await served.xquery(query)).toBe(expected);
});
