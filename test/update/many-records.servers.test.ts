import { afterAll, beforeAll, expect, test } from "vitest";
import { importSource } from "../../codegen/import/import-source.js";
import { createDatabase } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { CLASSPATH, createJdbcDatabase, describeOver } from "../support/jdbc.js";
import { serve, type Served } from "../support/served.js";

const COUNT = 250;
const ids = Array.from({ length: COUNT }, (_, index) => index + 1);
const rowsOf = (row: (id: number) => string) => ids.map((id) => `(${row(id)})`).join(", ");

const TABLES = [
  `CREATE TABLE "crate" ("id" int PRIMARY KEY, "slot" int UNIQUE, "label" varchar(20), "kilos" decimal(20, 2), "due" date)`,
  `CREATE TABLE "folder" ("id" int PRIMARY KEY, "parent" int, FOREIGN KEY ("parent") REFERENCES "folder" ("id"))`,
  `CREATE TABLE "seat" ("line" varchar(5), "place" int, "guest" varchar(20), PRIMARY KEY ("line", "place"))`,
  `CREATE TABLE "hive" ("id" int PRIMARY KEY, "name" varchar(20))`,
  `CREATE TABLE "frame" ("id" int PRIMARY KEY, "hive" int NOT NULL, "wax" int, FOREIGN KEY ("hive") REFERENCES "hive" ("id"))`,
  `CREATE TABLE "cell" ("id" int PRIMARY KEY, "frame" int NOT NULL, FOREIGN KEY ("frame") REFERENCES "frame" ("id"))`,
  `CREATE TABLE "claim" ("frame" int, FOREIGN KEY ("frame") REFERENCES "frame" ("id"))`,
  `INSERT INTO "crate" VALUES ${rowsOf((id) => `${id}, ${id}, 'old ${id}', NULL, NULL`)}`,
  `INSERT INTO "seat" VALUES ('a', 1, 'Ann'), ('a', 2, 'Bo'), ('b', 1, 'Cy')`,
  `INSERT INTO "hive" VALUES ${rowsOf((id) => `${id}, 'old'`)}`,
  `INSERT INTO "frame" VALUES ${rowsOf((id) => `${id}, ${id}, 0`)}`,
  `INSERT INTO "cell" VALUES ${rowsOf((id) => `${id}, ${id}`)}`,
  `INSERT INTO "claim" VALUES (233)`,
];

const leaf = (name: string, type = "int") => `<xs:element name="${name}" type="xs:${type}" minOccurs="0"/>`;
const record = (name: string, content: string, occurs = `minOccurs="0" maxOccurs="unbounded"`) =>
  `<xs:element name="${name}" ${occurs}><xs:complexType><xs:sequence><xs:element name="id" type="xs:int"/>${content}</xs:sequence></xs:complexType></xs:element>`;
const pragma = (kind: string) =>
  `(::pragma function <f:function xmlns:f="urn:annotations.ld.bea.com" kind="${kind}" visibility="public" isPrimary="true"/>::)`;

/** A hive with its frames and their cells. */
const view = (name: string, where: (row: string) => string) => ({
  [`v/${name}.xsd`]: `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="ld:v/${name}">
    ${record(name, leaf("name", "string") + record("comb", leaf("wax") + record("cell", "")), "")}</xs:schema>`,
  [`v/${name}.ds`]: `(::pragma xds <x:xds xmlns:x="urn:annotations.ld.bea.com" xmlns:t="ld:v/${name}" targetType="t:${name}"><userDefinedView/></x:xds>::)
    import schema namespace t = "ld:v/${name}" at "ld:v/${name}.xsd";
    declare namespace h = "ld:db/hive"; declare namespace f = "ld:db/frame"; declare namespace c = "ld:db/cell";
    ${pragma("read")} declare function t:read${name}() as element(t:${name})* {
      for $h in h:hive() ${where("$h")} return <t:${name}><id>{data($h/id)}</id><name?>{data($h/name)}</name>{
        for $f in f:frame() where $f/hive eq $h/id return <comb><id>{data($f/id)}</id><wax?>{data($f/wax)}</wax>{
          for $c in c:cell() where $c/frame eq $f/id return <cell><id>{data($c/id)}</id></cell>
        }</comb>
      }</t:${name}>
    };
    ${pragma("update")} declare procedure t:update${name}($p as changed-element(t:${name})*) as empty() external;
    ${pragma("delete")} declare procedure t:delete${name}($p as element(t:${name})*) as empty() external;`,
});

const literal = (value: unknown) => JSON.stringify(value).replace(/"(\w+)":/g, "$1:");

for (const engine of ["postgres", "mysql", "h2", "hsqldb"] as const) {
  const isServer = engine === "postgres" || engine === "mysql";
  const describe = await (isServer ? describeOver("native", engine) : describeOver("jdbc"));

  describe(`many records in one call, on ${engine}`, () => {
    let database: { url: string; run(sql: string): Promise<unknown[][]>; drop(): Promise<void> };
    let served: Served;
    const run = (sql: string) => database.run(engine === "mysql" ? sql.replaceAll('"', "`") : sql);
    const cells = async (sql: string) => (await run(sql)).map((row) => row.map(String).join());

    /** Gives the error, or else the number of statements. */
    async function write(field: string, changes: object[]) {
      const { data, errors, statements } = await served.explain(
        `mutation { ${field}(changes: ${literal(changes)}) }`,
      );
      if (errors) return `${errors[0].extensions.code}: ${errors[0].message}`;
      expect(data[field]).toBe(changes.length);
      return statements.length;
    }

    beforeAll(async () => {
      database = isServer ? await createDatabase(engine) : await createJdbcDatabase(engine);
      for (const sql of TABLES) await run(sql);
      const into = writeDataspace({
        ...view("Colony", () => ""),
        ...view("Young", (row) => `where ${row}/id gt 10`),
      });
      const jdbc = isServer ? {} : { classpath: CLASSPATH, dialect: "generic" };
      await importSource(database.url, { into, source: "db", writable: true, ...jdbc });
      served = await serve(into);
    });
    afterAll(async () => {
      await served.close();
      await database.drop();
    });

    test("names the one that is stale, or breaks a constraint, and writes none", async () => {
      const changes = (odd: object) =>
        ids.map((id) => ({
          key: { id },
          set: { slot: -id },
          expect: { label: `old ${id}` },
          ...(id === 221 && odd),
        }));
      expect(await write("updateCrate", changes({ expect: { label: "OLD 221" } }))).toMatch(
        /^CONFLICT: .*221.* has been changed/,
      );
      expect(await write("updateCrate", changes({ set: { slot: -1 } }))).toMatch(
        /^CONFLICT: .*221.*same value/,
      );
      expect(await cells(`SELECT count(*) FROM "crate" WHERE "slot" = "id"`)).toEqual([`${COUNT}`]);
    });

    test("gives each its own values, in a few statements though shapes alternate", async () => {
      const set = (id: number) =>
        id % 2
          ? { label: id === 3 ? null : `né '${id}' `, kilos: `12345678901234567.${id % 100}` }
          : { due: `2${String(id).padStart(3, "0")}-01-02` };
      const changes = ids.map((id) => ({
        key: { id },
        set: set(id),
        expect: { label: `old ${id}`, kilos: null },
      }));
      expect(await write("updateCrate", changes)).toBeLessThan(15);
      expect(
        await cells(
          `SELECT "label", "kilos", CAST("due" AS char(10)) FROM "crate" WHERE "id" IN (1, 2, 3, 249) ORDER BY "id"`,
        ),
      ).toEqual([
        "né '1' ,12345678901234567.10,null",
        "old 2,null,2002-01-02",
        "null,12345678901234567.30,null",
        "né '249' ,12345678901234567.49,null",
      ]);
    });

    test.runIf(isServer)("clients that list the same records in one order do not deadlock", async () => {
      const client = (from: number) =>
        write(
          "updateCrate",
          ids.slice(from, from + 30).map((id) => ({ key: { id }, set: { kilos: `${from}` } })),
        );
      for (const round of [0, 1, 2])
        for (const outcome of await Promise.all(ids.slice(0, 8).map((id) => client(id * 3 + round))))
          expect(outcome).toBeTypeOf("number");
    });

    test("lets one take the unique value, or the key, that the one before gives up", async () => {
      const last = ids.slice(-12).reverse();
      expect(
        await write(
          "updateCrate",
          last.map((id) => ({ key: { id }, set: { slot: id + 1 } })),
        ),
      ).toBeTypeOf("number");
      expect(
        await write(
          "updateCrate",
          last.map((id) => ({ key: { id }, set: { id: id + 1, label: `was ${id}` } })),
        ),
      ).toBeTypeOf("number");
      expect(await cells(`SELECT "id", "slot", "label" FROM "crate" WHERE "id" > 238 ORDER BY "id"`)).toEqual(
        last.toReversed().map((id) => `${id + 1},${id + 1},was ${id}`),
      );
    });

    test("changes every column of a key", async () => {
      const move = (line: string, place: number, set: object) => ({ key: { line, place }, set });
      await write("updateSeat", [
        move("a", 1, { line: "b", place: 7 }),
        move("b", 1, { line: "c", place: 8 }),
      ]);
      expect(await cells(`SELECT * FROM "seat" ORDER BY "guest"`)).toEqual(["b,7,Ann", "a,2,Bo", "c,8,Cy"]);
    });

    test("deletes a tree that is listed from its root, and names a stale leaf", async () => {
      for (const id of [1, 2, 3, 4, 5, 6, 7])
        await run(`INSERT INTO "folder" VALUES (${id}, ${id >> 1 || "NULL"})`);
      const tree = (parent: number) =>
        ids.slice(0, 7).map((id) => ({ key: { id }, ...(id === 7 && { expect: { parent } }) }));
      expect(await write("deleteFolder", tree(2))).toMatch(/^CONFLICT: .*7.* has been changed/);
      expect(await write("deleteFolder", tree(3))).toBeLessThan(8);
      expect(await cells(`SELECT * FROM "folder"`)).toEqual([]);
    });

    test("updates records and their children table by table", async () => {
      const changes = ids.map((id) => ({
        key: { id },
        set: { name: `h${id}`, comb: { update: [{ key: { id }, set: { wax: id } }] } },
      }));
      expect(await write("updateColony", changes)).toBeLessThan(20);
      expect(await cells(`SELECT count(*) FROM "frame" WHERE "wax" = "id"`)).toEqual([`${COUNT}`]);
    });

    test("finds and locks together the records of a view that hides some", async () => {
      const changes = (from: number) =>
        ids.slice(from - 1).map((id) => ({ key: { id }, set: { name: `y${id}` } }));
      expect(await write("updateYoung", changes(10))).toMatch(/^CONFLICT: .*10.* has been changed/);
      expect(await write("updateYoung", changes(11))).toBeLessThan(15);
      expect(await cells(`SELECT "name" FROM "hive" WHERE "id" IN (10, 11) ORDER BY "id"`)).toEqual([
        "h10",
        "y11",
      ]);
    });

    test("deletes children table by table, and names the record whose child is referred to", async () => {
      const keys = ids.slice(1).map((id) => ({ key: { id } }));
      expect(await write("deleteColony", keys.slice(228, 235))).toMatch(/^CONFLICT: .*233.*refer/);
      await run(`DELETE FROM "claim"`);
      expect(await write("deleteColony", keys)).toBeLessThan(20);
      expect(await cells(`SELECT * FROM "hive", "frame", "cell"`)).toEqual(["1,h1,1,1,1,1,1"]);
    });
  });
}
