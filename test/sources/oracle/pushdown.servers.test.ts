import { afterAll, beforeAll, describe, expect, test } from "vitest";
import type { Sources } from "../../../src/sources/open-sources.js";
import { XS } from "../../../src/xsd/builtin-types.js";
import { writeDataspace } from "../../support/dataspace.js";
import { CLASSPATH, createJdbcDatabase, describeWithJdbc, type JdbcDatabase } from "../../support/jdbc.js";
import { physicalServices } from "../../support/physical-services.js";
import { serve, type Served } from "../../support/served.js";
import { open } from "../support/connect.js";
import { QUIET } from "../support/statements.js";
import { declare, rolledBack, scan } from "../support/write-tables.js";
import { checkEveryStatement } from "./stand-in.js";

const describeOnH2 = await describeWithJdbc();

const TABLES = `
  CREATE TABLE TEAM (CODE CHAR(4) PRIMARY KEY, NAME VARCHAR2(20) UNIQUE, STORY CLOB, BADGE BLOB);
  CREATE TABLE GAME (ID NUMBER PRIMARY KEY, TEAM CHAR(4), PLAYED DATE, FEE NUMBER(6,2));
  CREATE INDEX BY_DAY ON GAME (PLAYED);
  INSERT INTO TEAM VALUES ('a', '€uro', 'long', NULL), ('b', 'école', NULL, NULL), (' ', '?', NULL, NULL);
  INSERT INTO GAME SELECT X, DECODE(MOD(X, 2), 0, 'a', 'b'), DATEADD(DAY, X, TIMESTAMP '2020-01-01 12:00:00'), 1.5
    FROM SYSTEM_RANGE(1, 1200);`;

const FILES = physicalServices([
  {
    source: "db",
    name: "TEAM",
    columns: { CODE: "string", NAME: "string?", STORY: "string?" },
    key: ["CODE"],
    navigations: { getGames: ["db/GAME", "$to/TEAM eq $from/CODE", true] },
  },
  {
    source: "db",
    name: "GAME",
    columns: { ID: "int", TEAM: "string?", PLAYED: "dateTime?", FEE: "decimal?" },
    key: ["ID"],
    navigations: { getTeam: ["db/TEAM", "$to/CODE eq $from/TEAM", false] },
  },
]);
FILES["db/TEAM.ds"] = FILES["db/TEAM.ds"]!.replace('nativeXpath="STORY"', '$& nativeType="CLOB"');

function useOracle(script = "") {
  const used = {} as { database: JdbcDatabase; served: Served; sources: Sources };
  beforeAll(async () => {
    used.database = await createJdbcDatabase("h2-oracle");
    await used.database.run(TABLES + script);
    const sources = { db: used.database.source };
    used.served = await serve(writeDataspace(FILES), { config: { sources, java: { classpath: CLASSPATH } } });
    used.sources = open(sources);
  }, 60_000);
  afterAll(async () => {
    await Promise.all([used.served.close(), used.sources.close()]);
    await used.database.drop();
  });
  return used;
}

/** The values of a response, in order. */
const leaves = (value: unknown): unknown[] =>
  typeof value === "object" && value !== null ? Object.values(value).flatMap(leaves) : [value];

describeOnH2("Oracle", () => {
  checkEveryStatement();
  const team = declare("TEAM", { CODE: XS.string, NAME: XS.string, STORY: XS.string, BADGE: XS.hexBinary });

  describe("in UTF-8", () => {
    const used = useOracle();
    const many = Array.from({ length: 1100 }, (_, index) => index + 1199);

    test.each<[string, unknown[], number, RegExp]>([
      ["game(where: { id: { eq: 7 } }) { id }", [7], 1, /"ID" = CAST\(\? AS NUMBER\)/],
      ['team(where: { name: { eq: "école" } }) { code }', ["b"], 1, /"NAME" = TO_CHAR\(\?\)/],
      ['team(where: { code: { eq: "a" } }) { name }', ["€uro"], 1, /"CODE" = CAST\(TO_CHAR\(\?\) AS CHAR/],
      ['team(where: { code: { eq: "a " } }) { name }', [], 0, /RTRIM/],
      ['team(where: { name: { gt: "" } }) { code }', [" ", "a", "b"], 3, /WHERE/],
      ['game(where: { played: { lt: "2020-01-02T12:00:00.5" } }) { id }', [1], 1, /"PLAYED" < TO_DATE/],
      [`game(where: { id: { in: [${many}] } }) { id }`, [1199, 1200], 2, /\) OR t1."ID" IN \(/],
      ["game(orderBy: [{ played: DESC }], limit: 2, offset: 1) { id }", [1199, 1198], 2, /OFFSET .* FETCH/],
      ["team { getGames(limit: 2) { id } }", [2, 4, 1, 3], 7, /ROW_NUMBER/],
      [
        'gameAggregate(where: { getTeam: { name: { eq: "école" } } }) { count sum { fee } }',
        [600, "900"],
        1,
        /SUM/,
      ],
      ['team(where: { story: { eq: "long" } }) { code }', ["a"], 3, /^(?!.*WHERE)/],
    ])("reads only what it needs (%#)", async (field, expected, rows, pattern) => {
      const { data, errors, statements } = await used.served.explain(`{ ${field} }`);
      expect(errors).toBeUndefined();
      expect(leaves(data)).toEqual(expected);
      expect(statements.reduce((sum, each) => sum + each.rows, 0)).toBe(rows);
      expect(statements.at(-1)!.sql).toMatch(pattern);
    });

    test("writes an empty string as null, and matches large objects whole", () =>
      rolledBack(used.sources, async (transaction) => {
        const { table, row, match } = team;
        const values = { CODE: "c", NAME: "", STORY: "x".repeat(9000), BADGE: "0A".repeat(3000) };
        await transaction.insert(table, [row(values)], [], QUIET);
        expect((await scan(transaction, table)).at(-1)).toEqual(["c", null, values.STORY, values.BADGE]);
        for (const other of [{ STORY: `${values.STORY}y` }, { BADGE: "0A" }, { STORY: null }])
          expect(await transaction.delete(table, match({ ...values, ...other }), QUIET)).toBe(0);
        expect(await transaction.delete(table, match(values), QUIET)).toBe(1);
      }));
  });

  describe("in WE8MSWIN1252", () => {
    const used = useOracle(`
      CREATE VIEW nls_database_parameters (parameter, setting) AS SELECT 'NLS_CHARACTERSET', 'WE8MSWIN1252';
      CREATE SCHEMA UTL_I18N;
      CREATE ALIAS UTL_I18N.STRING_TO_RAW AS $$ byte[] bytes(String text, String set) throws Exception {
        return text == null ? null : text.getBytes("UTF-8"); } $$`);

    test.each<[string, string[], RegExp]>([
      ["orderBy: [{ name: ASC }], limit: 3", ["?", "école", "€uro"], /ORDER BY UTL_I18N/],
      ['where: { name: { eq: "€uro" } }', ["€uro"], /WHERE/],
      ['where: { name: { eq: "日" } }', [], /WHERE/],
      ['where: { name: { lt: "日" } }', ["?", "€uro", "école"], /^(?!.*WHERE)/],
    ])("sends no text that it would change: %s", async (args, expected, pattern) => {
      const { data, statements } = await used.served.explain(`{ team(${args}) { name } }`);
      expect(leaves(data)).toEqual(expected);
      expect(statements.at(-1)!.sql).toMatch(pattern);
    });

    test("refuses to write a character that the set lacks", () =>
      rolledBack(used.sources, async (transaction) => {
        const insert = (NAME: string) =>
          transaction.insert(team.table, [team.row({ CODE: "c", NAME })], [], QUIET);
        await expect(transaction.attempt(() => insert("日"))).rejects.toMatchObject({
          code: "BAD_USER_INPUT",
        });
        await insert("œ");
      }));
  });
});
