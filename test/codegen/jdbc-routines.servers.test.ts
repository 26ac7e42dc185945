import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { describeWithJdbc } from "../support/jdbc.js";
import { serveJdbcImport, type ServedJdbcImport } from "./serve-jdbc-import.js";

const describeJdbc = await describeWithJdbc("postgres", "mysql");

const TABLE = [
  "CREATE TABLE item (id int PRIMARY KEY, name varchar(9))",
  "INSERT INTO item VALUES (1, 'one'), (2, 'two')",
];
const ECHO = (timestamp: string, bytes: string) =>
  `echo(INOUT n decimal(30, 9), INOUT t varchar(5), INOUT d date, INOUT m ${timestamp}(6), INOUT b ${bytes}, INOUT f double precision)`;
const ITEMS = "SELECT id, name FROM item ORDER BY id";

const ROUTINES = {
  postgres: [
    "CREATE FUNCTION twice(n int) RETURNS int LANGUAGE sql RETURN n * 2",
    "CREATE PROCEDURE split(IN n int, INOUT total int, OUT half int) LANGUAGE sql AS 'SELECT total + n, n / 2'",
    `CREATE PROCEDURE ${ECHO("timestamp", "bytea")} LANGUAGE plpgsql AS 'BEGIN END'`,
    `CREATE PROCEDURE items(OUT size int, OUT c refcursor) LANGUAGE plpgsql AS 'BEGIN size := 2; OPEN c FOR ${ITEMS}; END'`,
    "CREATE PROCEDURE add_item(n int) LANGUAGE sql AS 'INSERT INTO item VALUES (n, NULL)'",
    "CREATE PROCEDURE refuse() LANGUAGE plpgsql AS $$ BEGIN RAISE 'Not today'; END $$",
    "CREATE FUNCTION above(n int) RETURNS TABLE (id int) LANGUAGE sql AS 'SELECT id FROM item WHERE id > n'",
    `CREATE FUNCTION some_items(is_shut boolean) RETURNS refcursor LANGUAGE plpgsql AS
      'DECLARE c refcursor; BEGIN IF is_shut THEN RETURN NULL; END IF; OPEN c FOR ${ITEMS}; RETURN c; END'`,
    "CREATE FUNCTION kind(v int) RETURNS text LANGUAGE sql RETURN 'number'",
    "CREATE FUNCTION kind(v text) RETURNS text LANGUAGE sql RETURN 'text'",
    "CREATE FUNCTION later(m timestamptz) RETURNS timestamptz LANGUAGE sql RETURN m + interval '1 hour'",
  ],
  mysql: [
    "CREATE FUNCTION twice(n int) RETURNS int RETURN n * 2",
    "CREATE PROCEDURE split(IN n int, INOUT total int, OUT half int) SET total = total + n, half = n DIV 2",
    `CREATE PROCEDURE ${ECHO("datetime", "varbinary(9)")} BEGIN END`,
    `CREATE PROCEDURE items(OUT size int) BEGIN SET size = 2; ${ITEMS}; END`,
    "CREATE PROCEDURE add_item(n int) INSERT INTO item VALUES (n, NULL)",
    "CREATE PROCEDURE refuse() SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'Not today'",
  ],
  hsqldb: [
    "CREATE FUNCTION twice(n int) RETURNS int RETURN n * 2",
    "CREATE PROCEDURE split(IN n int, INOUT total int, OUT half int) BEGIN ATOMIC SET total = total + n; SET half = n / 2; END",
    `CREATE PROCEDURE ${ECHO("timestamp", "varbinary(9)")} SET n = n`,
    `CREATE PROCEDURE items(OUT size int) READS SQL DATA DYNAMIC RESULT SETS 1
      BEGIN ATOMIC DECLARE c CURSOR WITH RETURN FOR ${ITEMS}; SET size = 2; OPEN c; END`,
    "CREATE PROCEDURE add_item(n int) MODIFIES SQL DATA INSERT INTO item VALUES (n, NULL)",
    "CREATE PROCEDURE refuse() SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'Not today'",
    "CREATE FUNCTION above(n int) RETURNS TABLE (id int) READS SQL DATA RETURN TABLE (SELECT id FROM item WHERE id > n)",
  ],
};

describeJdbc("routines through JDBC's calls", () => {
  describe.each(["postgres", "mysql", "hsqldb"] as const)("on %s", (engine) => {
    let served: ServedJdbcImport;
    const spelled = (name: string) => (engine === "hsqldb" ? name.toUpperCase() : name);
    beforeAll(async () => {
      const reads = ["split", "echo", "items", "refuse"].map(spelled);
      served = await serveJdbcImport(engine, [...TABLE, ...ROUTINES[engine]], reads);
    }, 60_000);
    afterAll(() => served.close());

    /** The texts of the result, in order. */
    async function call(name: string, args = "", file = name) {
      const xml = await served.xquery(
        `declare namespace r = "ld:db/routines/${spelled(file)}"; <r>{ r:${spelled(name)}(${args}) }</r>`,
      );
      return xml.split(/\s*<[^>]*>\s*/).filter(Boolean);
    }

    test("gives a return value, and out and inout parameters", async () => {
      expect(await call("twice", "xs:int(21)")).toEqual(["42"]);
      expect(await call("twice", "()")).toEqual([]);
      expect(await call("split", "xs:int(8), xs:int(100)")).toEqual(["108", "4"]);
    });

    test("passes exact values both ways", async () => {
      const values = [
        "12345678901234567890.000000001",
        "é '?'",
        "1500-03-01",
        "2021-03-28T02:30:00.123456",
        "00FF",
        "0.1",
      ];
      const types = ["decimal", "string", "date", "dateTime", "hexBinary", "double"];
      const args = types.map((type, index) => `xs:${type}("${values[index]}")`);
      expect(await call("echo", args.join())).toEqual(values);
      expect(await call("echo", "(), (), (), (), (), ()")).toEqual([]);
    });

    // PostgreSQL's parameters have no sizes.
    test.skipIf(engine === "postgres")("refuses an argument that would be cut or rounded", async () => {
      await expect(call("echo", "0.0000000001, (), (), (), (), ()")).rejects.toThrow(
        /Parameter n .*exactly/i,
      );
      await expect(call("echo", '(), "abcde ", (), (), (), ()')).rejects.toThrow(/Parameter t .*too long/i);
    });

    test("gives rows beside an output", async () => {
      expect(await call("items")).toEqual(["2", "1", "one", "2", "two"]);
    });

    test("commits what a procedure writes, and reports a broken constraint", async () => {
      const add = () => served.graphqlOnce("mutation { addItem(n: 0) }");
      expect((await add()).errors).toBeUndefined();
      expect((await add()).errors?.[0]?.message).toContain("Another record has the same value");
      expect(await served.database.run("SELECT id FROM item WHERE id = 0")).toHaveLength(1);
      await served.database.run("DELETE FROM item WHERE id = 0");
    });

    test("passes on the message that a routine raises", async () => {
      await expect(call("refuse")).rejects.toThrow(/failed: Not today$/);
    });

    test.skipIf(engine === "mysql")("selects from a table function", async () => {
      expect(await call("above", "xs:int(1)")).toEqual(["2"]);
    });

    test.runIf(engine === "postgres")(
      "returns a cursor, picks an overload and converts an instant",
      async () => {
        expect(await call("some_items", "false()")).toEqual(["1", "one", "2", "two"]);
        expect(await call("some_items", "true()")).toEqual([]);
        expect(await call("kind", "xs:int(1)")).toEqual(["number"]);
        expect(await call("kind", '"1"', "kind_2")).toEqual(["text"]);
        expect(await call("later", 'xs:dateTime("2020-01-01T10:00:00+02:00")')).toEqual([
          "2020-01-01T09:00:00Z",
        ]);
      },
    );
  });
});
