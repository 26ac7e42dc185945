import { afterAll, beforeAll, expect, test } from "vitest";
import { createDatabase, describeWith, type TestDatabase } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { physicalServices } from "../support/physical-services.js";
import { serve, type Served } from "../support/served.js";

/** The pragma's type and the schema's. */
const TYPES = {
  id: ["integer", "int"],
  serial: ["integer?", "long"],
  size: ["int?", "string"],
  packed: ["date?", "dateTime"],
  due: ["dateTime?", "date"],
} as const;

function files(): Record<string, string> {
  const columns = Object.fromEntries(Object.entries(TYPES).map(([name, [described]]) => [name, described]));
  const made = physicalServices([{ source: "db", name: "crate", columns, key: ["id"] }]);
  const schema = made["db/schemas/crate.xsd"]!.replace(
    /name="(\w+)" type="xs:\w+"/g,
    (_, name: keyof typeof TYPES) => `name="${name}" type="xs:${TYPES[name][1]}"`,
  );
  const procedure = (kind: string, type: string) =>
    `(::pragma function <f:function xmlns:f="urn:annotations.ld.bea.com" kind="${kind}" visibility="public"/>::)
    declare procedure t:${kind}Crate($p as ${type}(t:crate)*) as empty() external;`;
  return {
    "db/schemas/crate.xsd": schema,
    "db/crate.ds": `${made["db/crate.ds"]} ${procedure("create", "element")} ${procedure("update", "changed-element")}`,
    "list.xsd": `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="List"><xs:complexType><xs:sequence>
      <xs:element name="Ids"><xs:complexType><xs:sequence><xs:element name="Id" type="xs:int" minOccurs="0" maxOccurs="9"/></xs:sequence></xs:complexType></xs:element>
    </xs:sequence></xs:complexType></xs:element></xs:schema>`,
    "Shed.ds": `import schema "" at "ld:list.xsd"; declare namespace s = "ld:Shed"; declare namespace t = "ld:db/crate";
      declare function local:label($id as xs:int, $serial as xs:long, $size as xs:string, $packed as xs:dateTime, $due as xs:date) {
        concat($id, " ", $serial, " ", $size, " ", $packed, " ", $due) };
      declare function s:after($id as xs:int) as element(List) {
        <List><Ids>{ for $c in t:crate() where $c/id gt $id return <Id>{ data($c/id) }</Id> }</Ids></List> };
      declare function s:labels() as xs:string* {
        for $c in t:crate() where not(empty(data($c))) order by $c/size
        return local:label($c/id, $c/serial, $c/size, $c/packed, $c/due) };`,
  };
}

for (const server of ["postgres", "mysql"] as const) {
  (await describeWith(server))(`a table whose XSD and pragma differ, on ${server}`, () => {
    let database: TestDatabase;
    const editions: Record<1 | 2, Served[]> = { 1: [], 2: [] };

    beforeAll(async () => {
      database = await createDatabase(server);
      const moment = server === "postgres" ? "timestamp" : "datetime";
      await database.run(`CREATE TABLE crate (id int PRIMARY KEY, serial bigint, size int, packed ${moment}, due ${moment});
        INSERT INTO crate VALUES (1, 41, 9, '2020-01-02 10:30:00', '2020-03-04'), (2, 42, 10, '2021-01-02 00:00:00', '2021-03-04')`);
      for (const edition of [1, 2] as const) {
        const yaml = `edition: ${edition}\nsources: { db: { url: "${database.url}" } }`;
        const directory = writeDataspace({ ...files(), "dataspace.yaml": yaml });
        editions[edition].push(await serve(directory), await serve(directory, { pushdown: false }));
      }
    });
    afterAll(async () => {
      for (const served of Object.values(editions).flat()) await served.close();
      await database.drop();
    });

    const LABELS = ["2 42 10 2021-01-02T00:00:00 2021-03-04", "1 41 9 2020-01-02T10:30:00 2020-03-04"];

    test.each([
      [1, "{ labels }", { labels: LABELS }],
      [2, "{ labels }", { labels: LABELS }],
      [
        1,
        '{ crateByKey(id: "1") { id serial size packed due } }',
        { crateByKey: { id: "1", serial: "41", size: 9, packed: "2020-01-02", due: "2020-03-04T00:00:00" } },
      ],
      [
        2,
        "{ crateByKey(id: 1) { id serial size packed due } }",
        { crateByKey: { id: 1, serial: "41", size: "9", packed: "2020-01-02T10:30:00", due: "2020-03-04" } },
      ],
      [1, "{ crate(where: {size: {gt: 9}}) { id } }", { crate: [{ id: "2" }] }],
      [1, '{ crate(where: {packed: {eq: "2020-01-02"}}) { id } }', { crate: [{ id: "1" }] }],
      [1, "{ crate(orderBy: [{size: DESC}]) { size } }", { crate: [{ size: 10 }, { size: 9 }] }],
      [
        1,
        "{ crateAggregate { sum { size } max { size } } }",
        { crateAggregate: { sum: { size: "19" }, max: { size: 10 } } },
      ],
      [
        1,
        "{ crateConnection(first: 1, orderBy: [{size: DESC}]) { nodes { id } } }",
        { crateConnection: { nodes: [{ id: "2" }] } },
      ],
      [2, '{ crate(where: {size: {gt: "5"}}) { id } }', { crate: [{ id: 1 }] }],
    ] as const)("edition %i answers %s", async (edition, query, data) => {
      for (const served of editions[edition]) expect(await served.graphql(query)).toEqual({ data });
    });

    test.each([
      ["for $c in t:crate() return count(data(s:after($c/id)/Ids))", "1 0"],
      ["for $c in t:crate() where empty(data(s:after($c/id)/Ids)) return data($c/id)", "2"],
      ["for $c in t:crate() where s:after($c/id)/Ids = '2' return data($c/id)", "1"],
      ["for $c in t:crate() return <a b='{ s:after($c/id) }'/>", '<a b="2"/><a b=""/>'],
      ["for $c in t:crate() return starts-with(data($c), '141')", "true false"],
    ])("an element that holds elements has a value: %s", async (query, expected) => {
      const prolog = 'declare namespace s = "ld:Shed"; declare namespace t = "ld:db/crate";';
      for (const served of editions[2]) expect(await served.xquery(prolog + query)).toBe(expected);
    });

    test("check warns where the values differ", () => {
      const { diagnostics } = editions[1][0]!.dataspace.engine.model;
      const warned = diagnostics.map(({ code, message }) => `${code} ${/makes (\w+)/.exec(message)?.[1]}`);
      expect(warned).toEqual(["id", "size", "packed", "due"].map((name) => `FIELD_MISMATCH ${name}`));
    });

    test("each edition writes in its own types, and nothing is cut", async () => {
      const write = async (edition: 1 | 2, mutation: string) =>
        (await editions[edition][0]!.graphqlOnce(`mutation { ${mutation} }`)).errors?.[0]?.message;
      const create =
        'createCrate(input: [{id: "3", size: 5, packed: "2022-05-06", due: "2022-07-08T00:00:00"}])';
      expect(await write(1, create)).toBeUndefined();
      expect(
        await write(1, 'updateCrate(changes: [{key: {id: "3"}, set: {due: "2022-07-08T09:00:00"}}])'),
      ).toMatch(/exactly/);
      expect(
        await write(1, 'updateCrate(changes: [{key: {id: "3"}, expect: {size: 5}, set: {serial: "7"}}])'),
      ).toBeUndefined();
      expect(
        await write(
          2,
          'updateCrate(changes: [{key: {id: 3}, set: {size: "6", packed: "2022-05-06T07:00:00"}}])',
        ),
      ).toBeUndefined();
      expect(await database.run("SELECT * FROM crate WHERE id = 3")).toEqual([
        ["3", "7", "6", "2022-05-06 07:00:00", "2022-07-08 00:00:00"],
      ]);
    });
  });
}
