import { afterAll, beforeAll, expect, it } from "vitest";
import { createDatabase, describeWith, type TestDatabase } from "../../support/databases.js";
import { writeDataspace } from "../../support/dataspace.js";
import { serve, type Served } from "../../support/served.js";
import { complex, pragma, query, service, simple } from "./harbour.js";

/** An SQL type, a value, the declared type, and the value's canonical text in it. */
const SHARED = [
  ["bigint", "9007199254740993", "long", "9007199254740993"],
  ["decimal(6,2)", "12.00", "integer", "12"],
  ["decimal(6,2)", "12.50", "double", "12.5"],
  ["int", "1", "boolean", "true"],
  ["int", "7", "string", "7"],
  ["boolean", "TRUE", "boolean", "true"],
  ["float4", "0.1", "float", "0.1"],
  ["char(5)", "'é'", "string", "é"],
  ["varchar(5)", "'007'", "int", "7"],
  ["date", "'2020-02-29'", "dateTime", "2020-02-29T00:00:00"],
  ["time(3)", "'10:00:00.250'", "time", "10:00:00.25"],
  ["uuid", "'123e4567-e89b-12d3-a456-426614174000'", "string", "123e4567-e89b-12d3-a456-426614174000"],
];
const COLUMNS = {
  postgres: [
    ...SHARED,
    ["timestamptz", "'2020-01-01 01:00+02'", "dateTime", "2019-12-31T23:00:00Z"],
    ["timestamp", "'2020-01-01 01:00'", "date", "2020-01-01"],
    ["interval", "'36 hours'", "duration", "P1DT12H"],
    ["bytea", String.raw`'\x80fe'`, "base64Binary", "gP4="],
  ],
  mysql: [
    ...SHARED,
    ["datetime(6)", "'2020-01-01 01:00:00.5'", "dateTime", "2020-01-01T01:00:00.5"],
    ["bit(9)", "257", "int", "257"],
    ["enum('b','a')", "'a'", "string", "a"],
    ["text CHARACTER SET latin1", "'é'", "string", "é"],
    ["blob", "0x80fe", "base64Binary", "gP4="],
  ],
};

for (const server of ["postgres", "mysql"] as const) {
  (await describeWith(server))(`the columns of statements on ${server}`, () => {
    const columns = COLUMNS[server];
    let database: TestDatabase;
    let served: Served;
    beforeAll(async () => {
      database = await createDatabase(server);
      const numbers = Array.from({ length: 3000 }, (_, index) => `(${(index * 7919) % 3000})`);
      await database.run(`CREATE TABLE t (${columns.map(([type], index) => `c${index} ${type}`).join()});
        INSERT INTO t VALUES (${columns.map(([, value]) => value).join()});
        CREATE TABLE n (v int); INSERT INTO n VALUES ${numbers.join()}`);
      const elements =
        complex("T", columns.map(([, , type], index) => simple(`C${index}`, type!)).join("")) +
        complex("N", simple("V", "int"));
      const functions = [
        query("inner($n as xs:integer)", "SELECT * FROM t WHERE ? > 0", true, "element(h:T)*"),
        query("whole()", "SELECT * FROM t", false, "element(h:T)*"),
        query(
          "down($n as xs:integer)",
          "SELECT v FROM n WHERE v >= ? ORDER BY v DESC",
          true,
          "element(h:N)*",
        ),
        `${pragma('kind="library" style="sqlQuery"', "<sql>DELETE FROM n WHERE v = ?</sql>")}
         declare procedure f:remove($v as xs:int) as empty() external;`,
      ];
      served = await serve(
        writeDataspace({
          "dataspace.yaml": JSON.stringify({ sources: { db: { url: database.url } } }),
          "harbour.xsd": `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:harbour">${elements}</xs:schema>`,
          "T.ds": service("T", "", functions.join("\n")),
        }),
      );
    });
    afterAll(async () => {
      await served.close();
      await database.drop();
    });
    const texts = (expression: string) =>
      served.xquery(
        `declare namespace f = "ld:T"; string-join(for $x in (${expression}) return string($x), "|")`,
      );

    it.each(["f:inner(1)", "for $n in (0, 1) return f:inner($n)", "f:whole()"])(
      "have their declared types in %s",
      async (rows) => {
        expect((await texts(`(${rows})/*`)).split("|")).toEqual(columns.map(([, , , text]) => text));
      },
    );

    it("compare as their declared types do", async () => {
      const tests = columns.map(([, , type, text], index) => `C${index} eq xs:${type}("${text}")`);
      expect(await texts(`count(f:inner(1)[${tests.join(" and ")}]), count(f:inner(1)[C7 eq "E"])`)).toBe(
        "1|0",
      );
    });

    it("keep the statement's order", async () => {
      const down = Array.from({ length: 3000 }, (_, index) => 2999 - index);
      expect(await texts("for $n in (0, 1000) return f:down($n)/V")).toBe(
        [...down, ...down.slice(0, 2000)].join("|"),
      );
    });

    it("are not needed of a statement that writes", async () => {
      expect((await served.graphql("mutation { remove(v: 5) }")).errors).toBeUndefined();
      expect(await database.run("SELECT count(*) FROM n")).toEqual([["2999"]]);
    });
  });
}
