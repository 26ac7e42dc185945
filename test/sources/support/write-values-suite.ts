import { describe, expect, test } from "vitest";
import type { Table } from "../../../src/dataspace/model/table.js";
import type { Sources } from "../../../src/sources/open-sources.js";
import type { Transaction } from "../../../src/sources/transaction.js";
import { XS } from "../../../src/xsd/builtin-types.js";
import { sameValue } from "../../../src/xsd/compare.js";
import { parseStored } from "../../../src/xsd/lexical.js";
import type { SimpleType } from "../../../src/xsd/schema.js";
import { isStandIn, PROBES, samplesOf, samplesScript, type Engine, type Limit } from "./samples.js";
import { QUIET } from "./statements.js";
import { declare, rolledBack, scan } from "./write-tables.js";

function limitsOf(engine: Engine): readonly Limit[] {
  if (isStandIn(engine)) return engine.limits;
  const timestamp = engine === "mysql" ? "datetime" : "timestamp";
  const common: Limit[] = [
    ["smallint", XS.decimal, "-32768", "32768", "1.5"],
    ["bigint", XS.double, "9.223372036854776E18", "0.5", "NaN", "1.0E19"],
    ["integer", XS.string, "7", "seven", "7.5", ""],
    ["numeric(4,2)", XS.decimal, "99.99", "100", "0.001"],
    ["float4", XS.double, "0.10000000149011612", "0.1", "1.0E39"],
    ["double precision", XS.decimal, "0.1", "0.10000000000000000001"],
    ["varchar(3)", XS.string, "a😀 ", "abcd", "abc "],
    ["char(3)", XS.string, " a", "a ", "abcd"],
    ["char(1)", XS.boolean, "true"],
    ["uuid", XS.string, "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11", "a0eebc99"],
    ["json", XS.string, "[1,  2]", "[1,"],
    ["date", XS.dateTime, "2020-01-01T00:00:00", "2020-01-01T10:00:00"],
    ["date", XS.date, "2020-01-01", "2020-01-01+02:00", "99999999-01-01"],
    ["date", XS.string, "2020-01-01", "2020-01-01 10:00", "2020-02-30"],
    [`${timestamp}(3)`, XS.dateTime, "2020-01-01T00:00:00.001", "2020-01-01T00:00:00.0001"],
    ["time(0)", XS.time, "10:00:00", "10:00:00.5"],
  ];
  const own: Limit[] =
    engine === "mysql"
      ? [
          ["enum('a', 'it''s')", XS.string, "it's", "A", "1", "a "],
          ["set('a', 'b')", XS.string, "a,b", "a,c"],
          ["bit(3)", XS.int, "5", "8", "-1"],
          ["year", XS.int, "2020", "20", "2156"],
          ["binary(2)", XS.hexBinary, "00FF", "00", "000000"],
          ["int unsigned", XS.long, "4294967295", "-1"],
          ["decimal(3,1) unsigned", XS.decimal, "1.5", "-1"],
          ["double(4,1)", XS.double, "1.5", "1.25", "INF"],
          ["varchar(5) CHARACTER SET latin1", XS.string, "é", "😀"],
          ["tinytext", XS.string, "é ", "é".repeat(128), "é".repeat(127) + "  "],
          ["point", XS.string, "POINT(1 2)", "POINT(1"],
        ]
      : [
          ["text", XS.string, "a", "a\0"],
          ["mood", XS.string, "sad", "SAD"],
          ["positive", XS.int, "1", "0"],
          ["money", XS.decimal, "-1.25", "1.255"],
          ["bit(3)", XS.string, "101", "1", "1011", "102"],
          ["bit(1)", XS.boolean, "true"],
          ["numeric(3,1)[]", XS.string, "[[1.5, null], [2.0, 3.0]]", "[1.55]", "[100]", "[1", "{}"],
          ["varchar(3)[]", XS.string, '["a,\\"", "", null]', '["abc "]'],
          ["interval year", XS.duration, "P2Y", "P2Y1M"],
          ["interval(1)", XS.duration, "-PT0.5S", "PT0.55S"],
        ];
  return [...common, ...own];
}

export function writeValuesScript(engine: Engine) {
  const tables = limitsOf(engine).map(
    ([sqlType], index) => `CREATE TABLE limit_${index} (id integer PRIMARY KEY, v ${sqlType});`,
  );
  return samplesScript(engine) + tables.join("\n");
}

/** Every kind of column takes back what a read gives, is matched exactly, and changes no value in silence. */
export function writeValuesSuite(engine: Engine, sources: () => Sources) {
  const samples = samplesOf(engine).map((sample, index) => ({
    ...sample,
    index,
    as: sample.type.name!.local,
  }));
  const pair = (name: string, type: SimpleType) => declare(name, { id: XS.int, v: type });
  const valuesIn = async (transaction: Transaction, table: Table) =>
    (await scan(transaction, table)).map(([, value]) => value);

  describe.each(samples)("$sqlType as $as ($index)", ({ type, index, values: given }) => {
    const { table, row, match, columns } = pair(`sample_${index}`, type);
    const values = [...given.map((value) => (typeof value === "string" ? value : value[1])), null];

    test("is written back unchanged", () =>
      rolledBack(sources(), async (transaction) => {
        const copies = values.map((v, id) => row({ id: String(100 + id), v }));
        expect((await transaction.insert(table, copies, columns("v"), QUIET)).flat()).toEqual(values);
        for (const [id, v] of values.entries())
          expect(await transaction.update(table, row({ v }), match({ id: String(100 + id), v }), QUIET)).toBe(
            1,
          );
        for (const [id, v] of values.toReversed().entries())
          expect(await transaction.update(table, row({ v }), match({ id: String(id) }), QUIET)).toBe(1);
        expect(await valuesIn(transaction, table)).toEqual([...values.toReversed(), ...values]);
      }));

    test("is matched by the values that a read shows, and by no others", () =>
      rolledBack(sources(), async (transaction) => {
        const family = type.primitive === "integer" ? XS.integer : XS[type.primitive];
        const isSame = (a: string | null, b: string | null) =>
          a === null || b === null ? a === b : sameValue(parseStored(a, family), parseStored(b, family));
        for (const v of new Set([...values, ...(PROBES[type.primitive] ?? [])])) {
          const ids = values.flatMap((value, id) => (isSame(value, v) ? [String(id)] : []));
          const locked = await transaction.lock(table, columns("id"), match({ v }), QUIET);
          expect(locked.flat().toSorted(), String(v)).toEqual(ids.toSorted());
          const count = await transaction.update(table, row({ id: "0" }), match({ id: "0", v }), QUIET);
          expect(count, String(v)).toBe(Number(ids.includes("0")));
        }
        const all = [...values, ...(PROBES[type.primitive] ?? [])];
        expect(await transaction.delete(table, match({ v: all }), QUIET)).toBe(values.length);
      }));
  });

  const limits = limitsOf(engine).map(([sqlType, type, kept, ...refused], index) => {
    return { sqlType, type, kept, refused, index, as: type.name!.local };
  });
  test.each(limits)(
    "$sqlType as $as holds $kept, and refuses what it would change",
    ({ type, kept, refused, index }) =>
      rolledBack(sources(), async (transaction) => {
        const { table, row, match, columns } = pair(`limit_${index}`, type);
        await transaction.insert(table, [row({ id: "1", v: kept })], [], QUIET);
        for (const v of refused) {
          const writes: (() => Promise<unknown>)[] = [
            () => transaction.insert(table, [row({ id: "2", v })], [], QUIET),
            () => transaction.update(table, row({ v }), match({ id: "1" }), QUIET),
          ];
          for (const write of writes) {
            const refusal = { code: "BAD_USER_INPUT", columns: columns("v") };
            await expect(transaction.attempt(write), v).rejects.toMatchObject(refusal);
          }
        }
        expect(await valuesIn(transaction, table)).toEqual([kept]);
      }),
  );

  test("a value that is written back keeps the detail that its declared type hides", () =>
    rolledBack(sources(), async (transaction) => {
      const name = `sample_${samples.findIndex(({ sqlType, as }) => sqlType === "bigint" && as === "double")}`;
      const { table, row, match } = pair(name, XS.double);
      await transaction.update(table, row({ v: "9.007199254740992E15" }), match({ id: "2" }), QUIET);
      expect((await valuesIn(transaction, pair(name, XS.long).table))[2]).toBe("9007199254740993");
    }));
}
