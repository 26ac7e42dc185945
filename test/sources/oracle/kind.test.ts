import { describe, expect, it } from "vitest";
import type { DriverSettings } from "../../../src/sources/sql/databases/database-kind.js";
import { kindOfUrl } from "../../../src/sources/sql/databases/find-kind.js";
import type { JdbcConnection } from "../../../src/sources/sql/databases/jdbc/connection.js";
import { characterSet } from "../../../src/sources/sql/databases/oracle/character-sets.js";
import { NUMBER } from "../../../src/sources/sql/databases/oracle/codecs.js";
import { problemOf, routineFaultOf } from "../../../src/sources/sql/databases/oracle/errors.js";
import { ORACLE_PROFILE } from "../../../src/sources/sql/databases/oracle/session.js";
import { XS } from "../../../src/xsd/builtin-types.js";

// What no stand-in shows: H2 has other errors, types and sessions.

it.each([
  [`1.${"0".repeat(37)}1`, "exact", `1.${"0".repeat(37)}1`],
  [`1.${"0".repeat(38)}1`, "exact", null],
  [`1.${"0".repeat(38)}1`, "ceiling", `1.${"0".repeat(37)}1`],
  [`-0.${"0".repeat(130)}1`, "floor", `-0.${"0".repeat(129)}1`],
  [`1${"0".repeat(126)}`, "floor", "9".repeat(40) + "0".repeat(86)],
  [`1${"0".repeat(126)}`, "ceiling", null],
] as const)("binds a number that NUMBER holds (%#)", (text, rounding, bound) => {
  expect(NUMBER.encode(text, rounding, XS.decimal)).toBe(bound);
});

it.each([
  ["WE8MSWIN1252", "€œ", true],
  ["WE8ISO8859P1", "€", false],
  ["WE8ISO8859P15", "€", true],
  ["CL8MSWIN1251", "я", true],
  ["US7ASCII", "é", false],
  ["JA16SJIS", "a", true],
  ["JA16SJIS", "日", undefined],
])("knows whether %s holds %s", (name, text, holds) => {
  expect(characterSet(name).holds(text)).toBe(holds);
});

it("finds the cause of a failed commit, and a routine's own words", () => {
  const rolledBack = "ORA-02091: transaction rolled back\nORA-02291: integrity constraint (A.FK) violated";
  expect(problemOf(2091, rolledBack)).toBe("dangling");
  const raised = 'ORA-20001: No stock.\nORA-06512: at "A.SHOP", line 4';
  expect(routineFaultOf(20001, raised)).toEqual({ kind: "raised", message: "No stock." });
});

describe("a session", () => {
  const settings = { timeZone: "America/Lima" } as DriverSettings;
  function connectionTo(major: number) {
    const sent: string[] = [];
    const command = async (sql: string) => void sent.push(sql);
    const product = { name: "Oracle", major, minor: 2 };
    return { sent, connection: { product, command } as unknown as JdbcConnection };
  }

  it("compares bytes, and gets its settings back after a routine", async () => {
    const { sent, connection } = connectionTo(12);
    await ORACLE_PROFILE.setUp!(connection, settings);
    expect(await ORACLE_PROFILE.reset!(connection, settings)).toBe(true);
    const altered = expect.stringMatching(/^ALTER SESSION SET NLS_SORT = BINARY .* 'America\/Lima'$/);
    expect(sent).toEqual([altered, altered, expect.stringContaining("REINITIALIZE")]);
  });

  it("is refused before version 12", async () => {
    await expect(ORACLE_PROFILE.setUp!(connectionTo(11).connection, settings)).rejects.toThrow(
      /11\.2.*12\.1/,
    );
  });

  it.each(["readOnly", "snapshot"] as const)("cannot write in a %s transaction", async (name) => {
    const { sent, connection } = connectionTo(19);
    for (const sql of kindOfUrl("jdbc:oracle:thin:@//db/erp", "erp").commands[name].begin)
      await ORACLE_PROFILE.execute!(connection, { sql, values: [], isCommand: true });
    expect(sent.at(-1)).toBe("SET TRANSACTION READ ONLY");
  });
});
