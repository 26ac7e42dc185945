import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { XS } from "../../src/xsd/builtin-types.js";
import { writeDataspace } from "../support/dataspace.js";
import { CLASSPATH, createJdbcDatabase, describeWithJdbc, type JdbcDatabase } from "../support/jdbc.js";
import { physicalServices } from "../support/physical-services.js";
import { serve, type Served } from "../support/served.js";
import { checkEveryStatement } from "./sqlserver/stand-in.js";
import { open } from "./support/connect.js";
import { QUIET } from "./support/statements.js";
import { declare, rolledBack, scan } from "./support/write-tables.js";

const describeOnH2 = await describeWithJdbc();

const SCRIPT = `
  CREATE TABLE SHIP (ID int PRIMARY KEY, NAME varchar_ignorecase(9) NOT NULL, BUILT date);
  INSERT INTO SHIP VALUES (1, 'ada', '2001-01-01'), (2, 'Ada', '2002-01-01'), (3, 'Bo', NULL);
  CREATE TABLE TRIP (ID int PRIMARY KEY, SHIP_ID int, SHIP_NAME varchar_ignorecase(9), MILES decimal(9,1));
  INSERT INTO TRIP VALUES (1, 1, 'ada', 1.5), (2, 1, 'ada', 2), (3, 2, 'Ada', 4), (4, 2, 'ADA', 8), (5, 3, 'Bo', 16);
  CREATE TABLE LOGBOOK (NAME varchar_ignorecase(9));
  INSERT INTO LOGBOOK VALUES ('ada'), ('Ada');`;

const SERVICES = physicalServices([
  {
    source: "db",
    name: "SHIP",
    columns: { ID: "int", NAME: "string", BUILT: "date?" },
    key: ["ID"],
    navigations: {
      trips: ["db/TRIP", "$to/SHIP_ID eq $from/ID", true],
      named: ["db/TRIP", "$to/SHIP_NAME eq $from/NAME", true],
    },
  },
  {
    source: "db",
    name: "TRIP",
    columns: { ID: "int", SHIP_ID: "int?", SHIP_NAME: "string?", MILES: "decimal?" },
    key: ["ID"],
  },
]);

function useShips(engine: "h2" | "h2-sqlserver") {
  let database: JdbcDatabase;
  const gateways = new Map<string, Served>();
  beforeAll(async () => {
    database = await createJdbcDatabase(engine);
    await database.run(SCRIPT);
  });
  afterAll(async () => {
    for (const gateway of gateways.values()) await gateway.close();
    await database.drop();
  });

  /** The answer's values in order, the rows that each statement gave, and all the SQL. */
  async function ask(query: string, settings: object = {}) {
    const name = JSON.stringify(settings);
    const config = { sources: { db: { ...database.source, ...settings } }, java: { classpath: CLASSPATH } };
    if (!gateways.has(name)) gateways.set(name, await serve(writeDataspace(SERVICES), { config }));
    const { data, errors, statements } = await gateways.get(name)!.explain(query);
    expect(errors).toBeUndefined();
    return {
      values:
        JSON.stringify(data)
          .match(/\d+(\.\d+)?/g)
          ?.join(" ") ?? "",
      rows: statements.map(({ rows }) => rows),
      sql: statements.map(({ sql }) => sql).join("\n"),
    };
  }
  return { ask, database: () => database };
}

type Case = [query: string, values: string, rows: number[]];

const PUSHED_BY_BOTH: Case[] = [
  ["{ ship(where: { id: { eq: 2 } }) { id } }", "2", [1]],
  ["{ ship(where: { id: { in: [1, 3] } }) { id } }", "1 3", [2]],
  ['{ ship(where: { built: { gt: "2001-06-01" } }) { id } }', "2", [1]],
  ["{ trip(orderBy: [{ miles: DESC }], offset: 1, limit: 2) { id } }", "4 3", [2]],
  ["{ ship(orderBy: [{ built: ASC }], limit: 1) { id } }", "3", [1]],
  ["{ ship(offset: 1, limit: 0) { id } }", "", [0]],
  ['{ ship(where: { trips: { some: { miles: { gt: "10" } } } }) { id } }', "3", [1]],
  ["{ tripAggregate { count sum { miles } } }", "5 31.5", [1]],
];

const BY_NAME = '{ ship(where: { name: { eq: "Ada" } }) { id } }';
const JOINED_BY_NAME = "{ ship { named { id } } }";
const FIRST_TRIPS = "{ ship { trips(limit: 1) { id } } }";
const SORTED_BY_NAME = "{ ship(orderBy: [{ name: ASC }], limit: 2) { id } }";

describeOnH2("what the dialect sqlserver pushes", () => {
  checkEveryStatement();
  const { ask } = useShips("h2-sqlserver");

  test.each<Case>([
    ...PUSHED_BY_BOTH,
    [BY_NAME, "2", [1]],
    [JOINED_BY_NAME, "1 2 3 5", [3, 4]],
    [FIRST_TRIPS, "1 3 5", [3, 3]],
    [SORTED_BY_NAME, "2 3", [3]],
  ])("%s", async (query, values, rows) => expect(await ask(query)).toMatchObject({ values, rows }));

  test("leaves the column bare for its index", async () =>
    expect((await ask(BY_NAME)).sql).toContain("WHERE t1.[NAME] = CAST(? AS"));

  test("compares and sorts texts by the database's rules when told to", async () => {
    expect(await ask(BY_NAME, { collation: "database" })).toMatchObject({ values: "1 2", rows: [2] });
    expect(await ask(SORTED_BY_NAME, { collation: "database" })).toMatchObject({ values: "1 2", rows: [2] });
  });
});

describeOnH2("what the dialect generic pushes", () => {
  const { ask, database } = useShips("h2");

  test.each<Case>([
    ...PUSHED_BY_BOTH,
    [BY_NAME, "2", [2]],
    ['{ ship(where: { or: [{ name: { eq: "Ada" } }, { name: { in: ["x", "y"] } }] }) { id } }', "2", [2]],
    ['{ ship(where: { not: { name: { eq: "Ada" } } }) { id } }', "1 3", [3]],
    ['{ ship(where: { name: { eq: "Ada" } }, limit: 1) { id } }', "2", [2]],
    [JOINED_BY_NAME, "1 2 3 5", [3, 9]],
    [FIRST_TRIPS, "1 3 5", [3, 5]],
    [SORTED_BY_NAME, "2 3", [3]],
  ])("%s", async (query, values, rows) => expect(await ask(query)).toMatchObject({ values, rows }));

  test("compares and sorts texts by the database's rules when told to", async () => {
    expect(await ask(BY_NAME, { collation: "database" })).toMatchObject({ values: "1 2", rows: [2] });
    expect(await ask(SORTED_BY_NAME, { collation: "database" })).toMatchObject({ values: "1 2", rows: [2] });
  });

  test("needs neither FETCH nor VALUES when they are declined", async () => {
    const query = "{ ship(offset: 1, limit: 2) { trips(limit: 1) { id } } }";
    const { values, sql } = await ask(query, { decline: ["paging", "batches"] });
    expect(values).toBe("3 5");
    expect(sql).not.toMatch(/FETCH|OFFSET|VALUES|OVER/);
  });

  describe("a write that the database would match more rows for", () => {
    async function writing(use: Parameters<typeof rolledBack>[1]) {
      const sources = open({ db: database().source });
      await rolledBack(sources, use).finally(() => sources.close());
    }

    test("changes only its own, by their keys", () =>
      writing(async (transaction) => {
        const { table, match } = declare("SHIP", { ID: XS.int, NAME: XS.string });
        expect(await transaction.delete(table, match({ NAME: "ADA" }), QUIET)).toBe(0);
        expect(await transaction.delete(table, match({ NAME: "Ada" }), QUIET)).toBe(1);
        expect((await scan(transaction, table)).map(([id]) => id)).toEqual(["1", "3"]);
      }));

    test("gives back the row that it inserted", () =>
      writing(async (transaction) => {
        const { table, row, columns } = declare("LOGBOOK", { NAME: XS.string });
        expect(await transaction.insert(table, [row({ NAME: "ADA" })], columns("NAME"), QUIET)).toEqual([
          ["ADA"],
        ]);
      }));

    test("is refused in a table without a key", () =>
      writing(async (transaction) => {
        const { table, match } = declare("LOGBOOK", { NAME: XS.string });
        await expect(transaction.delete(table, match({ NAME: "Ada" }), QUIET)).rejects.toThrow(
          "no primary key",
        );
      }));
  });
});
