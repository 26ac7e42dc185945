import { afterAll, afterEach, beforeAll, expect, test, vi } from "vitest";
import { formatVerification } from "../../bin/format-verification.js";
import { DECLINABLE } from "../../src/dataspace/config/settings/decline.js";
import { openDataspace } from "../../src/index.js";
import { POSTGRES } from "../../src/sources/sql/databases/postgres/dialect.js";
import { POSTGRES_KIND } from "../../src/sources/sql/databases/postgres/kind.js";
import type { Dialect } from "../../src/sources/sql/print/dialect.js";
import { DEFAULT_SPELLINGS } from "../../src/sources/sql/print/spellings.js";
import { SqlSource } from "../../src/sources/sql/sql-source.js";
import { variantOf } from "../sources/support/other-dialects.js";
import { createDatabase, describeWith, type TestDatabase } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { physicalServices } from "../support/physical-services.js";
import { verified } from "./support.js";

const describeOnPostgres = await describeWith("postgres");

const directory = writeDataspace(
  physicalServices([
    { source: "db", name: "people", columns: { id: "int", name: "string?", tag: "string?" }, key: ["id"] },
    { source: "db", name: "gone", columns: { id: "int" }, key: ["id"] },
    { source: "db", name: "endless", columns: { id: "long" }, key: ["id"] },
  ]),
);

const SCRIPT = `
  CREATE COLLATION blind (provider = icu, locale = 'und-u-ks-level1', deterministic = false);
  CREATE TABLE people (id integer PRIMARY KEY, name text COLLATE blind, tag text);
  INSERT INTO people VALUES (-7, 'Ann'), (2, 'ann'), (3, NULL), (4, 'a_b '), (5, 'axb');
  UPDATE people SET tag = name;
  CREATE VIEW endless AS SELECT generate_series(1, 1e15::bigint) AS id;`;

/** Each by the name that must be declined for it. */
const BREAKS: Record<string, Partial<Dialect>> = {
  stringLength: { length: (text) => `length(rtrim(${text}))` },
  like: { likePattern: (pattern) => pattern.replaceAll("\\_", "_") },
  integerArithmetic: { remainder: (dividend, divisor) => `ABS(MOD(${dividend}, ${divisor}))` },
  dateParts: { datePart: (part, value) => `DATEPART(${part}, ${value})` },
  negation: { isNotTrue: (condition) => `NOT (${condition})` },
  concat: { concat: (operands) => `CONCAT(${operands.join(", ")})` },
  paging: {
    paged: (select, order, { limit, offset }) =>
      DEFAULT_SPELLINGS.paged(select, order, { limit, offset: offset && `0 * ${offset}` }),
  },
  // Only a table shows this one: the column ignores case, and its collation is taken for exact.
  textEquality: {
    columnsIn: async (schema) => (await trusting).columnsIn(schema),
  },
};
let trusting: Promise<Dialect>;

const QUERY = `declare namespace p = "ld:db/people";
  string-join((
    for $p in p:people() where $p/name = "ann" return string($p/id), "|",
    for $p in p:people() where $p/id mod 2 = -1 return string($p/id), "|",
    for $p in p:people() where contains($p/tag, "a_") return string($p/id), "|",
    for $p in p:people() where string-length($p/name) = 4 return string($p/id), "|",
    for $p in p:people() where not($p/name != "axb") return string($p/id), "|",
    for $p in subsequence(p:people(), 3, 1) return string($p/id)
  ), " ")`;

describeOnPostgres("verify, with a dialect that is broken on purpose", () => {
  let database: TestDatabase;
  const configWith = (more: object = {}) => ({ sources: { db: { url: database.url, ...more } } });
  function useDialect(parts: Partial<Dialect>) {
    const { traits, inspect } = variantOf({}, parts);
    const watching: typeof inspect = (connected, trusts) => {
      trusting = POSTGRES.inspect(connected, true);
      return inspect(connected, trusts);
    };
    Object.assign(POSTGRES_KIND, { dialect: { traits, inspect: watching } });
  }
  /** Between any two reads of the names, one row goes and another comes. */
  function keepChanging() {
    const { read } = SqlSource.prototype;
    const changes = { count: 0 };
    vi.spyOn(SqlSource.prototype, "read").mockImplementation(async function (this: SqlSource, ...args) {
      if (args[0].relation.from[0]?.kind === "slice" && args[0].outputs[0]?.column?.name === "name") {
        const row = `${101 + ++changes.count}, 'Bo${changes.count % 3}'`;
        const pool = await this.database.get();
        await pool.query(
          `WITH gone AS (DELETE FROM people WHERE id > 100) INSERT INTO people VALUES (${row})`,
        );
      }
      return read.apply(this, args);
    });
    return changes;
  }
  async function answer(config: object) {
    const dataspace = await openDataspace(directory, { config });
    return dataspace
      .xquery(QUERY)
      .then((result) => result.toXml())
      .finally(() => dataspace.close());
  }

  beforeAll(async () => {
    database = await createDatabase("postgres", "TEMPLATE template0 ENCODING 'UTF8'");
    await database.run(SCRIPT);
  });
  afterEach(() => {
    Object.assign(POSTGRES_KIND, { dialect: POSTGRES });
    vi.restoreAllMocks();
  });
  afterAll(() => database.drop());

  test(
    "names just what is broken while the data changes, and with that line passes and answers rightly",
    { timeout: 300_000 },
    async () => {
      useDialect(Object.assign({}, ...Object.values(BREAKS)));
      const changes = keepChanging();
      const found = await verified(directory, configWith({ decline: ["trim"] }));
      expect(found).toMatchObject({
        agrees: false,
        sampled: ["endless.id", "people.id", "people.name", "people.tag"],
      });
      expect(changes.count).toBeGreaterThan(20);
      // The same breaks spoil the remainder of decimals, `ne` of doubles, the column's order and `substring-after`.
      const expected = [
        ...Object.keys(BREAKS),
        "decimalArithmetic",
        "doubleEquality",
        "textOrder",
        "textRewriting",
        "trim",
      ];
      expect(found.decline!.toSorted()).toEqual(expected.sort());
      const lines = formatVerification({ agrees: false, sources: [found] }).join("\n");
      expect(lines).toContain(`    decline: [${found.decline!.join(", ")}]`);
      expect(lines).toMatch(/textEquality differs on people.name: select name, 1 if name eq "Ann"/);
      expect(lines).toMatch(/dateParts differs .*\n.*\n {4}database: fails: column "year" does not exist/);
      expect(lines).toContain('Not tried: gone: Source "db" has no table "gone"');

      const mended = configWith({ decline: found.decline });
      expect(await verified(directory, mended)).toMatchObject({ agrees: true, decline: null });
      vi.restoreAllMocks();
      await database.run("DELETE FROM people WHERE id > 100");
      const right = "2 | -7 | 4 | 4 | 3 5 | 3";
      expect(await answer(configWith())).not.toBe(right);
      expect(await answer(mended)).toBe(right);
    },
  );

  test("finds an equality that loses rows, where it only narrows them", { timeout: 300_000 }, async () => {
    const inexact = { equality: ["text"], order: ["text"] } as const;
    const { traits } = variantOf({ inexact, declines: DECLINABLE.filter((name) => name !== "textEquality") });
    const inspect: typeof POSTGRES.inspect = async (...args) => {
      const dialect = await POSTGRES.inspect(...args);
      const typed: Dialect["typed"] = (sql, type) =>
        dialect.typed(type === "text" ? `lower(${sql})` : sql, type);
      return { ...dialect, ...traits, typed };
    };
    Object.assign(POSTGRES_KIND, { dialect: { traits, inspect } });
    const found = await verified(directory, configWith());
    expect(found.withStatus("different")).toMatchObject([
      { operation: "textEquality", on: "literal string values" },
    ]);
  });

  test("finds a limit that fails, without which it can try nothing else", async () => {
    useDialect({ paged: (select, order) => `${select} ${order} SAMPLE 5` });
    expect(await verified(directory, configWith())).toMatchObject({ agrees: false, decline: ["paging"] });
    expect(await verified(directory, configWith({ decline: ["paging"] }))).toMatchObject({ agrees: true });
  });
});
