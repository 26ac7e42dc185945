import { afterAll, beforeAll, expect, test } from "vitest";
import { importSource } from "../../codegen/import/import-source.js";
import { createDatabase, describeWith, type TestDatabase } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { serve, type Served } from "../support/served.js";

const SCRIPT = `
  CREATE TABLE port (id int PRIMARY KEY, code varchar(9) UNIQUE, land varchar(9), town varchar(9), UNIQUE (land, town));
  CREATE TABLE ship (id int PRIMARY KEY, port_id int, kind varchar(9), tons int, fee decimal(8, 2), FOREIGN KEY (port_id) REFERENCES port (id));
  INSERT INTO port VALUES (1, 'osl', 'no', 'oslo'), (2, 'bgo', 'no', 'bergen'), (3, NULL, 'se', 'oslo'), (4, NULL, NULL, NULL);
  INSERT INTO ship VALUES (1, 1, 'tug', 2000000000, 1.5), (2, 1, 'tug', 2000000000, NULL), (3, 2, 'ferry', 7, 9.25), (4, 2, 'tug', 8, 1),
    (5, 2, NULL, NULL, 4), (6, 3, 'ferry', NULL, NULL), (7, NULL, 'yacht', 1, 0.1)`;

const view = (name: string, body: string) => ({
  [`${name}.xsd`]: `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="ld:${name}">
    <xs:element name="${name}"><xs:complexType><xs:sequence>
      <xs:element name="No" type="xs:int"/><xs:element name="Sign" type="xs:string" minOccurs="0"/>
    </xs:sequence></xs:complexType></xs:element></xs:schema>`,
  [`${name}.ds`]: `(::pragma xds <x:xds xmlns:x="urn:annotations.ld.bea.com" xmlns:v="ld:${name}" targetType="v:${name}"/>::)
    import schema namespace v = "ld:${name}" at "ld:${name}.xsd";
    declare namespace p = "ld:db/port"; declare namespace s = "ld:db/ship";
    (::pragma function <f:function xmlns:f="urn:annotations.ld.bea.com" kind="read" visibility="public"/>::)
    declare function v:all${name}() as element(v:${name})* {
      ${body} <v:${name}><No>{ fn:data($row/id) }</No><Sign?>{ fn:data($p/code) }</Sign></v:${name}> };`,
});

const of = (measure: string, more = "") =>
  `(SELECT ${measure} FROM ship s WHERE s.port_id = port.id ${more})`;
const first = (key: string, direction = "") => `(${key} IS NOT NULL) ${direction}, ${key} ${direction}`;

/** The arguments of `port`, and the same in SQL. */
const PORTS = [
  ["where: { getShipAggregate: { count: { gt: 1 } } }", `WHERE ${of("count(*)")} > 1 ORDER BY id`],
  ["where: { getShipAggregate: { count: { eq: 0 } } }", `WHERE ${of("count(*)")} = 0 ORDER BY id`],
  [
    'where: { getShipAggregate: { where: { kind: { eq: "tug" } }, count: { in: [0, 2] } } }',
    `WHERE ${of("count(*)", "AND kind = 'tug'")} IN (0, 2) ORDER BY id`,
  ],
  [
    'where: { getShipAggregate: { sum: { tons: { gt: "3000000000" } } } }',
    `WHERE ${of("sum(tons)")} > 3000000000`,
  ],
  ['where: { getShipAggregate: { avg: { tons: { eq: "7.5" } } } }', `WHERE ${of("avg(tons)")} = 7.5`],
  [
    "where: { getShipAggregate: { sum: { fee: { isNull: true } } } }",
    `WHERE ${of("sum(fee)")} IS NULL ORDER BY id`,
  ],
  [
    'where: { not: { getShipAggregate: { min: { kind: { eq: "ferry" } }, max: { fee: { gt: 9 } } } } }',
    `WHERE (${of("min(kind)")} = 'ferry' AND ${of("max(fee)")} > 9) IS NOT TRUE ORDER BY id`,
  ],
  [
    "orderBy: [{ getShipAggregate: { count: DESC } }], limit: 3",
    `ORDER BY ${of("count(*)")} DESC, id LIMIT 3`,
  ],
  ["orderBy: [{ getShipAggregate: { avg: { fee: ASC } } }]", `ORDER BY ${first(of("avg(fee)"))}, id`],
  [
    "orderBy: [{ getShipAggregate: { where: { tons: { lt: 8 } }, max: { tons: DESC } } }, { id: DESC }]",
    `ORDER BY ${first(of("max(tons)", "AND tons < 8"), "DESC")}, id DESC`,
  ],
];

const GROUPS = [
  ["orderBy: [{ count: DESC }], limit: 3", `count(*) DESC, ${first("kind")} LIMIT 3`],
  ["orderBy: [{ sum: { tons: ASC } }], offset: 1, limit: 2", `${first("sum(tons)")} LIMIT 2 OFFSET 1`],
  ["orderBy: [{ key: { kind: DESC } }]", first("kind", "DESC")],
  ["limit: 2", `${first("kind")} LIMIT 2`],
];

for (const server of ["postgres", "mysql"] as const)
  (await describeWith(server))(server, () => {
    let database: TestDatabase, pushed: Served, scanned: Served, guarded: Served;
    beforeAll(async () => {
      database = await createDatabase(server);
      await database.run(SCRIPT);
      const into = writeDataspace({
        ...view("Harbour", "for $p in p:port() let $row := $p return"),
        ...view("Call", "for $row in s:ship(), $p in p:port() where $row/port_id eq $p/id return"),
      });
      await importSource(database.url, { into, source: "db" });
      const access = [{ service: "ld:db/ship.ds", rows: { kind: { values: ["ferry"] } } }];
      [pushed, scanned] = [await serve(into), await serve(into, { pushdown: false })];
      guarded = await serve(into, { config: { sources: { db: { url: database.url } }, access } });
    });
    afterAll(async () => {
      await Promise.all([pushed, scanned, guarded].map((served) => served.close()));
      await database.drop();
    });

    const column = async (sql: string) => (await database.run(sql)).map(([cell]) => cell);
    async function answer(query: string) {
      const { data, errors, statements, inMemory } = await pushed.explain(query);
      expect({ errors, inMemory }).toEqual({ errors: undefined, inMemory: [] });
      expect(statements).toHaveLength(1);
      expect(await scanned.graphql(query)).toEqual({ data });
      return data;
    }

    test.each(PORTS)("port(%s)", async (args, sql) => {
      const ids = await column(`SELECT id FROM port ${sql}`);
      expect(ids).not.toEqual([]);
      expect((await answer(`{ port(${args}) { id } }`)).port).toEqual(ids.map((id) => ({ id: Number(id) })));
    });

    test("a measure behind a navigation is missing where that leads nowhere", async () => {
      const { ship } = await answer(
        "{ ship(orderBy: [{ getPort: { getShipAggregate: { count: ASC } } }]) { id } }",
      );
      const count = "(SELECT count(*) FROM ship s WHERE s.port_id = ship.port_id)";
      const ids = await column(`SELECT id FROM ship ORDER BY ${count}, id`);
      expect(ship).toEqual(ids.map((id) => ({ id: Number(id) })));
    });

    test("a connection pages in the order of a measure", async () => {
      const page = (after: string) =>
        answer(
          `{ page: portConnection(orderBy: [{ getShipAggregate: { count: DESC } }], first: 2 ${after}) { nodes { id } pageInfo { endCursor } } }`,
        );
      const { page: start } = await page("");
      const { page: rest } = await page(`after: "${start.pageInfo.endCursor}"`);
      expect([...start.nodes, ...rest.nodes]).toEqual([2, 1, 3, 4].map((id) => ({ id })));
    });

    test("a measure counts only what the caller may see", async () => {
      const { data } = await guarded.graphql(
        "{ port(where: { getShipAggregate: { count: { eq: 1 } } }) { id } }",
      );
      expect(data.port).toEqual([{ id: 2 }, { id: 3 }]);
    });

    test("a condition on an unset variable disappears, and two measures in one entry are refused", async () => {
      const unset =
        "query ($n: Int) { port(where: { not: { getShipAggregate: { count: { gt: $n } } } }) { id } }";
      expect((await pushed.graphql(unset)).data.port).toHaveLength(4);
      const two = "{ port(orderBy: [{ getShipAggregate: { count: ASC, sum: { fee: ASC } } }]) { id } }";
      expect((await pushed.graphql(two)).errors[0].message).toContain("an entry of its own");
    });

    test.each(GROUPS)("groups(%s)", async (args, sql) => {
      const { shipAggregate } = await answer(
        `{ shipAggregate { groups(by: [kind], ${args}) { key { kind } } } }`,
      );
      const kinds = await column(`SELECT kind FROM ship GROUP BY kind ORDER BY ${sql}`);
      expect(shipAggregate.groups).toEqual(kinds.map((kind) => ({ key: { kind } })));
    });

    test("groups are sorted and cut for each parent", async () => {
      const query =
        "{ port { of: getShipAggregate { groups(by: [kind], orderBy: [{ max: { fee: DESC } }], limit: 1) { key { kind } } } } }";
      const port = [["tug"], ["ferry"], ["ferry"], []].map((kinds) => ({
        of: { groups: kinds.map((kind) => ({ key: { kind } })) },
      }));
      for (const served of [pushed, scanned]) expect(await served.graphql(query)).toEqual({ data: { port } });
    });

    test("each unique key has a look-up, also in a view that has one record for each row", async () => {
      expect(await answer('{ portByCode(code: "bgo") { id } }')).toEqual({ portByCode: { id: 2 } });
      expect(await answer('{ portByCode(code: "none") { id } }')).toEqual({ portByCode: null });
      expect(await answer('{ port: portByLandAndTown(land: "se", town: "oslo") { id } }')).toEqual({
        port: { id: 3 },
      });
      expect(await answer('{ harbourBySign(sign: "osl") { no } }')).toEqual({ harbourBySign: { no: 1 } });
      expect(pushed.schema.getQueryType()!.getFields()).not.toHaveProperty("callBySign");
    });
  });
