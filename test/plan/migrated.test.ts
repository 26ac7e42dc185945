import { afterAll, beforeAll, expect, test } from "vitest";
import { writeDataspace } from "../support/dataspace.js";
import { physicalServices } from "../support/physical-services.js";
import { serve, type Served } from "../support/served.js";

const READ =
  '(::pragma function <f:function xmlns:f="urn:annotations.ld.bea.com" kind="read" visibility="public"/>::)';

/** As the old tools wrote for Oracle: upper-case names, keys that are doubles, and a view that casts them. */
const FILES = {
  ...physicalServices([
    {
      source: "db",
      name: "SHIP",
      columns: { ID: "double", NAME: "string?", BUILT: "dateTime?" },
      key: ["ID"],
    },
  ]),
  "ships.sql": `CREATE TABLE ship (id numeric PRIMARY KEY, name text, built date);
    INSERT INTO ship SELECT n * 500000, 'Ship ' || n, make_date(2000 + n, 1, 1) FROM generate_series(1, 9) n`,
  "dataspace.yaml": "sources: { db: { embedded: true, init: ships.sql } }",
  "Vessel.xsd": `<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:v" elementFormDefault="qualified">
    <element name="Vessel"><complexType><sequence>
      <element name="id" type="long"/><element name="name" type="string" minOccurs="0"/><element name="built" type="date" minOccurs="0"/>
    </sequence></complexType></element></schema>`,
  "Vessel.ds": `(::pragma xds <x:xds xmlns:x="urn:annotations.ld.bea.com" xmlns:v="urn:v" targetType="v:Vessel"/>::)
    import schema namespace v = "urn:v" at "ld:Vessel.xsd";
    declare namespace t = "ld:Vessel"; declare namespace s = "ld:db/SHIP";
    ${READ} declare function t:vessels() as element(v:Vessel)* {
      for $ship in s:SHIP() return <v:Vessel>
        <v:id>{ xs:long($ship/ID) }</v:id><v:name?>{ data($ship/NAME) }</v:name><v:built?>{ fn-bea:date-from-dateTime($ship/BUILT) }</v:built>
      </v:Vessel> };
    ${READ} declare function t:builtSince($day as xs:date?) as element(v:Vessel)* {
      if (empty($day)) then fn:error(xs:QName("APP-1"), "Give a day.") else t:vessels()[v:built ge $day] };`,
};

let served: Served;
beforeAll(async () => void (served = await serve(writeDataspace(FILES))));
afterAll(() => served.close());

test("a key that a view casts is inferred, and finds its one row", async () => {
  const { data, statements } = await served.explain('{ vesselByKey(id: "1000000") { name built } }');
  expect(data).toEqual({ vesselByKey: { name: "Ship 2", built: "2002-01-01" } });
  expect(statements.map(({ rows }) => rows)).toEqual([1]);
});

test("a check of the arguments does not keep a limit from the source", async () => {
  const { data, statements } = await served.explain(
    '{ builtSince(day: "2003-01-01", orderBy: [{name: DESC}], limit: 2) { id } }',
  );
  expect(data).toEqual({ builtSince: [{ id: "4500000" }, { id: "4000000" }] });
  expect(statements.map(({ rows }) => rows)).toEqual([2]);

  const refused = await served.explain("{ builtSince { id } }");
  expect(refused.errors[0]).toMatchObject({ message: "Give a day.", extensions: { code: "APP-1" } });
  expect(refused.statements).toEqual([]);
});
