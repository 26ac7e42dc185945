import { setTimeout as sleep } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import type { Sources } from "../../src/sources/open-sources.js";
import { kindOfUrl } from "../../src/sources/sql/databases/find-kind.js";
import type { SqlSource } from "../../src/sources/sql/sql-source.js";
import { SqlTransaction } from "../../src/sources/sql/write/sql-transaction.js";
import { WritableSource } from "../../src/sources/sql/write/writable-source.js";
import type { Transaction } from "../../src/sources/transaction.js";
import { XS } from "../../src/xsd/builtin-types.js";
import type { Server, TestDatabase } from "../support/databases.js";
import { createDatabaseOver, describeOver, TRANSPORTS, type Transport } from "../support/jdbc.js";
import { open } from "./support/connect.js";
import { QUIET } from "./support/statements.js";
import {
  addCounter,
  counters,
  generatedKeysSuite,
  writeRowsScript,
  writeRowsSuite,
} from "./support/write-rows-suite.js";
import { declare, rolledBack, scan } from "./support/write-tables.js";
import { writeValuesScript, writeValuesSuite } from "./support/write-values-suite.js";

const CODES = `CREATE TABLE codes (code varchar(10) PRIMARY KEY, n integer);
  INSERT INTO codes VALUES ${Array.from({ length: 5000 }, (_, n) => `('c${n}', 0)`).join()};`;

const single = declare("counters", { id: XS.int, n: XS.int }, { source: "single" });

/** `db` and `single` are two sources on one database. The second has one connection, so a leak would stop it. */
function useServer(transport: Transport, server: Server, script: string) {
  let database: TestDatabase;
  let sources: Sources;
  beforeAll(async () => {
    database = await createDatabaseOver(transport, server, server === "mysql" ? "CHARACTER SET utf8mb4" : "");
    await database.run(writeValuesScript(server) + writeRowsScript(server) + CODES + script);
    const { url, name } = database;
    const schemas = { LEGACY: server === "mysql" ? name : "public" };
    sources = open({ db: { url, schemas, collation: "database" }, single: { url, poolSize: 1 } });
  }, 60_000);
  afterEach(() => database.run("DELETE FROM counters"));
  afterAll(async () => {
    await sources.close();
    await database.drop();
  }, 60_000);
  return { database: () => database, sources: () => sources };
}

function concurrencySuite({ database, sources }: ReturnType<typeof useServer>) {
  const { table, row, match } = counters;
  const set = (transaction: Transaction, id: string) =>
    transaction.update(table, row({ n: "1" }), match({ id }), QUIET);

  test("loses none of the increments of 20 writers", { timeout: 60_000 }, async () => {
    await database().run("INSERT INTO counters VALUES (1, 0)");
    const increment = async (): Promise<void> => {
      const transaction = sources().transaction();
      const n = (await scan(transaction, table))[0]![1]!;
      const count = await transaction.update(
        table,
        row({ n: String(Number(n) + 1) }),
        match({ id: "1", n }),
        QUIET,
      );
      await transaction.commit();
      if (count === 0) await increment();
    };
    await Promise.all(Array.from({ length: 20 }, () => increment().then(increment).then(increment)));
    expect(await database().run("SELECT n FROM counters")).toEqual([["60"]]);
  });

  test("sees what others commit meanwhile, and locks only the rows of a key", async () => {
    await database().run("INSERT INTO counters VALUES (1, 0), (2, 0), (3, 0)");
    await rolledBack(sources(), async (transaction) => {
      await transaction.lock(table, [], match({ id: ["1", "3"] }), QUIET);
      await scan(transaction, table);
      await database().run("UPDATE counters SET n = 5 WHERE id = 2");
      expect((await scan(transaction, table))[1]).toEqual(["2", "5"]);
      await expect(database().run("SELECT n FROM counters WHERE id = 1 FOR UPDATE NOWAIT")).rejects.toThrow(
        /lock/i,
      );
    });
  });

  test("finds rows through the index of a text key", () =>
    rolledBack(sources(), async (transaction) => {
      const codes = declare("codes", { code: XS.string, n: XS.int });
      const scanned = async () => Number(await scan(transaction, declare("scanned", { n: XS.long }).table));
      const some = codes.match({ code: ["c1", "C2", "c3 ", "c4"], n: ["0", null] });
      await transaction.lock(codes.table, [], codes.match({ code: [] }), QUIET);
      const before = await scanned();
      expect(await transaction.lock(codes.table, [], some, QUIET)).toHaveLength(2);
      expect(await transaction.update(codes.table, codes.row({ n: null }), some, QUIET)).toBe(2);
      expect(await transaction.delete(codes.table, some, QUIET)).toBe(2);
      expect((await scanned()) - before).toBeLessThan(100);
    }));

  test("a deadlock is a conflict that ends its victim, even inside an attempt", async () => {
    await database().run("INSERT INTO counters VALUES (1, 0), (2, 0)");
    const [a, b] = [sources().transaction(), sources().transaction()];
    await Promise.all([set(a, "1"), set(b, "2")]);
    const finish = async (transaction: Transaction, other: string, added: string) => {
      await transaction.attempt(() => set(transaction, other)).catch(() => undefined);
      await addCounter(transaction, added);
      await transaction.commit();
    };
    const results = await Promise.allSettled([finish(a, "2", "3"), finish(b, "1", "4")]);
    expect(results.filter(({ status }) => status === "rejected")).toMatchObject([
      { reason: { code: "CONFLICT" } },
    ]);
    expect(await database().run("SELECT count(*) FROM counters")).toEqual([["3"]]);
  });

  test("an aborted signal cancels a statement that waits for a lock", async () => {
    await rolledBack(sources(), async (holder) => {
      await addCounter(holder, "1");
      const transaction = sources().transaction();
      await addCounter(transaction, "2", single);
      const context = { ...QUIET, signal: AbortSignal.timeout(100) };
      const blocked = transaction.attempt(() =>
        transaction.insert(single.table, [single.row({ id: "1" })], [], context),
      );
      await expect(blocked).rejects.toMatchObject({ name: "TimeoutError" });
      await expect(transaction.commit()).rejects.toMatchObject({ name: "TimeoutError" });
      expect(await scan(sources().get("single")!, single.table)).toEqual([]);
      await database().run("INSERT INTO counters VALUES (2, 0)");
    });
  });

  test("a read of too many rows ends the transaction", async () => {
    const transaction = sources().transaction();
    await Promise.all(["1", "2"].map((id) => addCounter(transaction, id, single)));
    await expect(scan(transaction, single.table, { ...QUIET, maxRows: 1 })).rejects.toMatchObject({
      code: "LIMIT_EXCEEDED",
    });
    await expect(transaction.commit()).rejects.toMatchObject({ code: "LIMIT_EXCEEDED" });
    expect(await scan(sources().get("single")!, single.table)).toEqual([]);
  });

  test("a cut connection leaves nothing written in any source", async () => {
    const transaction = sources().transaction();
    await addCounter(transaction, "1");
    await addCounter(transaction, "2", single);
    const [[id]] = (await scan(transaction, declare("me", { id: XS.long }, { source: "single" }).table)) as [
      [string],
    ];
    await database().run(
      database().server === "mysql" ? `KILL ${id}` : `SELECT pg_terminate_backend(${id}, 5000)`,
    );
    await expect(transaction.commit()).rejects.toMatchObject({ code: "SOURCE_UNAVAILABLE" });
    expect(await scan(sources().get("single")!, single.table)).toEqual([]);
  });

  test("a dropped transaction gives its connection back", async () => {
    setFlagsFromString("--expose-gc");
    await addCounter(sources().transaction(), "1", single);
    await sleep(0);
    runInNewContext("gc()");
    expect(await scan(sources().get("single")!, single.table)).toEqual([]);
  });

  test("closing the sources rolls back what is open", async () => {
    const own = open({ db: { url: database().url } });
    const transaction = own.transaction();
    await addCounter(transaction, "1");
    await own.close();
    await expect(transaction.commit()).rejects.toMatchObject({ code: "SOURCE_UNAVAILABLE" });
    expect(await database().run("SELECT id FROM counters")).toEqual([]);
  });
}

function postgresSuite(transport: Transport) {
  const server = useServer(
    transport,
    "postgres",
    `CREATE VIEW me AS SELECT pg_backend_pid() AS id;
    ANALYZE codes;
    CREATE VIEW scanned AS SELECT seq_tup_read AS n FROM pg_stat_xact_user_tables WHERE relname = 'codes';
    CREATE TABLE late (id integer PRIMARY KEY, parent integer REFERENCES late DEFERRABLE INITIALLY DEFERRED, tag text);
    CREATE UNIQUE INDEX ON late (lower(tag));`,
  );
  const { database, sources } = server;
  writeValuesSuite("postgres", sources);
  writeRowsSuite(sources);
  concurrencySuite(server);
  const late = declare("late", { id: XS.int, parent: XS.int, tag: XS.string }, { source: "single" });

  test.each([false, true])(
    "a deferred constraint fails before any commit (two sources: %s)",
    async (both) => {
      const transaction = sources().transaction();
      if (both) await addCounter(transaction, "1");
      await transaction.insert(late.table, [late.row({ id: "1", parent: "2" })], [], QUIET);
      await expect(transaction.commit()).rejects.toMatchObject({
        code: "BAD_USER_INPUT",
        columns: late.columns("parent"),
      });
      expect(await database().run("SELECT id FROM counters UNION ALL SELECT id FROM late")).toEqual([]);
    },
  );

  test("an index on an expression names its column", () =>
    rolledBack(sources(), async (transaction) => {
      const rows = [late.row({ id: "1", tag: "a" }), late.row({ id: "2", tag: "A" })];
      await expect(transaction.insert(late.table, rows, [], QUIET)).rejects.toMatchObject({
        columns: late.columns("tag"),
      });
    }));

  test("a failure between commits says what was committed", async () => {
    const transaction = sources().transaction();
    await addCounter(transaction, "1");
    await addCounter(transaction, "2", single);
    const [[id]] = (await scan(transaction, declare("me", { id: XS.long }, { source: "single" }).table)) as [
      [string],
    ];
    // The first source's commit cuts the second's connection.
    const { driver } = await (sources().get("db") as SqlSource).database.get();
    const execute = driver.execute.bind(driver);
    const spy = vi.spyOn(driver, "execute");
    onTestFinished(() => spy.mockRestore());
    spy.mockImplementation(async (connection, query) => {
      if (query.sql === "COMMIT") await database().run(`SELECT pg_terminate_backend(${id}, 5000)`);
      return execute(connection, query);
    });
    await expect(transaction.commit()).rejects.toMatchObject({
      code: "PARTIAL_COMMIT",
      committed: ["db"],
      // A JDBC driver learns of the loss only by sending the commit.
      ...(transport === "jdbc" ? { failed: [], doubtful: ["single"] } : { failed: ["single"], doubtful: [] }),
    });
    expect(await database().run("SELECT id FROM counters")).toEqual([["1"]]);
  });
}

function mariadbSuite(transport: Transport) {
  const server = useServer(
    transport,
    "mysql",
    `CREATE VIEW me AS SELECT CONNECTION_ID() AS id;
    CREATE VIEW scanned AS SELECT variable_value AS n FROM information_schema.session_status
      WHERE variable_name = 'ROWS_READ';
    CREATE TABLE loose (id integer, n integer) ENGINE = MyISAM;`,
  );
  const { sources } = server;
  writeValuesSuite("mysql", sources);
  writeRowsSuite(sources);
  concurrencySuite(server);

  test("refuses a table that cannot roll back", () =>
    rolledBack(sources(), async (transaction) => {
      const loose = declare("loose", { id: XS.int, n: XS.int });
      await expect(addCounter(transaction, "1", loose)).rejects.toThrow(
        "its storage engine has no transactions",
      );
    }));

  describe("without RETURNING, as on MySQL", () => {
    generatedKeysSuite(() => {
      const { writes } = kindOfUrl(server.database().url, "db");
      const source = new WritableSource(sources().get("db") as SqlSource, {
        ...writes,
        describe: async (...table) => ({ ...(await writes.describe(...table)), returns: false }),
      });
      return { transaction: () => new SqlTransaction(() => source, new Set()) };
    });
  });
}

for (const transport of TRANSPORTS) {
  (await describeOver(transport, "postgres"))(`writes to PostgreSQL, ${transport}`, () =>
    postgresSuite(transport),
  );
  (await describeOver(transport, "mysql"))(`writes to MariaDB, ${transport}`, () => mariadbSuite(transport));
}
