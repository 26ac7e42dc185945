import pg from "pg";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import type { Database } from "../../src/sources/sql/connections/database.js";
import { openDatabase } from "../../src/sources/sql/databases/open-database.js";
import { timingOf } from "../../src/sources/sql/databases/postgres/pipelines.js";
import { createDatabase, describeWith, type TestDatabase } from "../support/databases.js";

(await describeWith("postgres"))("reads that share a round trip", () => {
  let server: TestDatabase;
  let database: Database;

  beforeAll(async () => {
    server = await createDatabase("postgres");
    database = await openDatabase(server.url, "db");
  });
  afterAll(async () => {
    await database.close();
    await server.drop();
  });

  /** Whether a statement really is quick depends on the machine, so these are said to be. */
  function quick(sql: string) {
    const statement = {};
    Object.assign(timingOf(statement), { time: (_runs: number, send: () => unknown) => send(), ms: 0 });
    return (value: number, { signal, maxRows }: { signal?: AbortSignal; maxRows?: number } = {}) =>
      database.read({ sql, values: [String(value)], maxRows }, statement, { signal });
  }
  const outcomes = async (reads: Promise<unknown>[]) =>
    (await Promise.allSettled(reads)).map((each) =>
      each.status === "fulfilled" ? each.value : each.reason.code,
    );

  test("each gets its own rows, from one transaction", async () => {
    const read = quick("SELECT n * $1::int, txid_current() FROM generate_series(1, $1::int) n");
    const results = await Promise.all([2, 0, 3, 1].map((count) => read(count)));
    expect(results.map((rows) => rows.map(([product]) => product))).toEqual([
      ["2", "4"],
      [],
      ["3", "6", "9"],
      ["1"],
    ]);
    expect(new Set(results.flat().map(([, transaction]) => transaction)).size).toBe(1);
  });

  test("a statement that is slow, or not yet timed, runs singly", async () => {
    const query = { sql: "SELECT txid_current(), pg_sleep(0.3)", values: [] };
    for (let round = 0; round < 2; round++) {
      const results = await Promise.all(
        [1, 2, 3].map(() => database.read(query, query, { signal: undefined })),
      );
      expect(new Set(results.map((rows) => rows[0]![0])).size).toBe(3);
    }
  });

  test("an error belongs to the read that caused it", async () => {
    const read = quick("SELECT 12 / $1::int");
    expect(await outcomes([read(3), read(0), read(4)])).toEqual([[["4"]], "FOAR0001", [["3"]]]);
  });

  test("a limit on rows holds for each read", async () => {
    const read = quick("SELECT generate_series(1, $1::int)");
    const reads = [2, 3, 1].map((count) => read(count, { maxRows: 2 }));
    expect(await outcomes(reads)).toEqual([[["1"], ["2"]], "LIMIT_EXCEEDED", [["1"]]]);
  });

  test("a read that hangs lets the others go, and can be cancelled", async () => {
    const holder = new pg.Client(server.url);
    await holder.connect();
    onTestFinished(() => holder.end());
    await holder.query("SELECT pg_advisory_lock(2)");
    const read = quick("SELECT $1::int FROM pg_advisory_xact_lock_shared($1::int)");
    const controller = new AbortController();
    const [before, hanging, after] = [read(1), read(2, controller), read(3)];
    expect([await before, await after]).toEqual([[["1"]], [["3"]]]);
    controller.abort(new Error("Gone."));
    await expect(hanging).rejects.toThrow("Gone.");
    const waiting = `SELECT count(*) FROM pg_stat_activity WHERE datname = '${server.name}' AND wait_event = 'advisory'`;
    await vi.waitFor(async () => expect(await server.run(waiting)).toEqual([["0"]]), 10_000);
  });
});
