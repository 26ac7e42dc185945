import { describe, expect, onTestFinished, test, vi } from "vitest";
import { POSTGRES_WRITES } from "../../src/sources/sql/databases/postgres/writes.js";
import type { SqlSource } from "../../src/sources/sql/sql-source.js";
import { SqlTransaction } from "../../src/sources/sql/write/sql-transaction.js";
import { WritableSource } from "../../src/sources/sql/write/writable-source.js";
import type { WriteDialect } from "../../src/sources/sql/write/write-dialect.js";
import { XS } from "../../src/xsd/builtin-types.js";
import { describeWith } from "../support/databases.js";
import { useDatabase } from "./support/connect.js";
import { QUIET } from "./support/statements.js";
import { declare, scan } from "./support/write-tables.js";

const onPostgres = await describeWith("postgres");

const { table, row, match, columns } = declare("seats", { id: XS.int, label: XS.string });

/** Each test makes PostgreSQL stand in for a database that lacks something, by overriding members of its dialect. */
onPostgres("a kind of database with its own SQL for writes", () => {
  const { db } = useDatabase(
    "postgres",
    "CREATE TABLE seats (id integer DEFAULT 7 PRIMARY KEY, label text DEFAULT 'free')",
  );

  async function transactionWith(overrides: Partial<WriteDialect>) {
    const pooled = db() as SqlSource;
    const execute = vi.spyOn((await pooled.database.get()).driver, "execute");
    const source = new WritableSource(pooled, { ...POSTGRES_WRITES, ...overrides });
    const transaction = new SqlTransaction(() => source, new Set());
    onTestFinished(async () => {
      await transaction.rollBack();
      execute.mockRestore();
    });
    const queries = (pattern: RegExp) =>
      execute.mock.calls.map(([, query]) => query).filter(({ sql }) => pattern.test(sql));
    return { transaction, queries, sent: (pattern: RegExp) => queries(pattern).map(({ sql }) => sql) };
  }

  describe("inserts", () => {
    test("one row for each statement", async () => {
      const { transaction, sent } = await transactionWith({ maxInsertRows: 1 });
      const rows = [row({ id: "2" }), row({ id: "1" }), row({ id: "3" })];
      expect(await transaction.insert(table, rows, columns("id"), QUIET)).toEqual([["2"], ["1"], ["3"]]);
      expect(sent(/^INSERT/)).toHaveLength(3);
    });

    test("without DEFAULT among the values", async () => {
      const { transaction, sent } = await transactionWith({ defaultValue: undefined });
      const rows = [row({ id: "1" }), row({ id: "2" }), row({ id: "3", label: "taken" }), row({})];
      await transaction.insert(table, rows, [], QUIET);
      expect(sent(/^INSERT/)).toEqual([
        `INSERT INTO "public"."seats" ("id") VALUES ($1::integer), ($2::integer)`,
        `INSERT INTO "public"."seats" ("id", "label") VALUES ($1::integer, $2::text)`,
        `INSERT INTO "public"."seats" DEFAULT VALUES`,
      ]);
      expect((await scan(transaction, table)).join(" ")).toBe("1,free 2,free 3,taken 7,free");
    });

    test("that name the new row, and give its values through output parameters", async () => {
      const { transaction, queries } = await transactionWith({
        insert({ table: name, returning, ...parts }) {
          const into = returning!.placeholders();
          const outputs = returning!
            .expressions("inserted")
            .map((sql, place) => `coalesce(${into[place]}, ${sql}::text)`);
          const insert = POSTGRES_WRITES.insert({
            ...parts,
            table: `${name} AS inserted`,
            returning: undefined,
          });
          return `${insert} RETURNING ${outputs.join(", ")}`;
        },
      });
      const returned = await transaction.insert(table, [row({ id: "1" })], columns("label", "id"), QUIET);
      expect(returned).toEqual([["free", "1"]]);
      expect(queries(/^INSERT/)).toMatchObject([
        {
          values: ["1", null, null],
          outputs: [
            { name: "label", index: 1 },
            { name: "id", index: 2 },
          ],
        },
      ]);
    });
  });

  test("undoes the right writes with savepoints that are never released", async () => {
    const { transaction, sent } = await transactionWith({
      savepoints: { set: (name) => `SAVEPOINT own_${name}`, rollBack: (name) => `ROLLBACK TO own_${name}` },
    });
    const add = (id: string) => transaction.insert(table, [row({ id })], [], QUIET);
    const addTwice = (id: string) =>
      transaction.attempt(async () => {
        await transaction.attempt(() => add(id));
        await add(id);
      });
    await transaction.attempt(() => add("1"));
    await expect(addTwice("2")).rejects.toThrow("same value");
    await transaction.attempt(async () => {
      await add("3");
      await expect(addTwice("4")).rejects.toThrow("same value");
    });
    await expect(scan(transaction, declare("seats", { label: XS.int }).table)).rejects.toThrow();
    expect((await scan(transaction, table)).map(([id]) => id)).toEqual(["1", "3"]);
    expect(sent(/^ROLLBACK TO own_attempt/)).toHaveLength(2);
    expect(sent(/^RELEASE|SAVEPOINT (?!own_)/)).toEqual([]);
  });

  test("locks rows in its own way", async () => {
    const { transaction, sent } = await transactionWith({
      lock: ({ outputs, table: name, where }) =>
        `SELECT ${outputs} FROM ${name} WHERE ${where} FOR NO KEY UPDATE`,
    });
    await transaction.insert(table, [row({ id: "1" }), row({ id: "2" })], [], QUIET);
    expect(await transaction.lock(table, columns("id"), match({ id: "2" }), QUIET)).toEqual([["2"]]);
    expect(sent(/ FOR .*UPDATE$/)).toEqual([expect.stringMatching(/FOR NO KEY UPDATE$/)]);
  });
});
