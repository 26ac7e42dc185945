import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { importSource } from "../../codegen/import/import-source.js";
import type { SqlSource } from "../../src/sources/sql/sql-source.js";
import { createDatabase, describeWith, type Server, type TestDatabase } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { proxyForTest } from "../support/fault-proxy.js";
import { serve } from "../support/served.js";

const TABLES = "CREATE TABLE item (id int PRIMARY KEY, name varchar(20));";

/** `meddle` changes its session in every way that `traces` shows, and fails if asked to. */
const SERVERS = {
  postgres: {
    script: `${TABLES}
      CREATE PROCEDURE meddle(fails int) LANGUAGE plpgsql AS $$ BEGIN
        PERFORM set_config('TimeZone', 'Asia/Tokyo', false), set_config('my.mark', 'x', false), pg_advisory_lock(7);
        CREATE TEMP TABLE item (id int, name varchar(20));
        IF fails = 1 THEN RAISE 'no'; END IF; END $$;
      CREATE PROCEDURE add_nine() LANGUAGE sql AS $$ INSERT INTO item VALUES (9, 'called') $$;
      CREATE VIEW traces AS SELECT concat_ws(' ', current_setting('TimeZone'), nullif(current_setting('my.mark', true), ''),
        (SELECT min(objid::text) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid())) AS found`,
    clean: "UTC",
    widen: (size: number) => `ALTER TABLE item ALTER name TYPE varchar(${size})`,
    readOnly: "SET default_transaction_read_only = on",
  },
  mysql: {
    script: `${TABLES}
      CREATE PROCEDURE meddle(fails int) MODIFIES SQL DATA BEGIN
        SET time_zone = '+09:00', autocommit = 0, @mark = 'x'; DO GET_LOCK(DATABASE(), 0);
        CREATE TEMPORARY TABLE item (id int, name varchar(20));
        IF fails = 1 THEN SIGNAL SQLSTATE '45000'; END IF; END;
      CREATE PROCEDURE add_nine() MODIFIES SQL DATA INSERT INTO item VALUES (9, 'called');
      CREATE FUNCTION look() RETURNS text NO SQL
        RETURN CONCAT_WS(' ', @@time_zone, @@autocommit + 0, @mark, IS_USED_LOCK(DATABASE()));
      CREATE VIEW traces AS SELECT look() AS found`,
    clean: "+00:00 1",
    widen: (size: number) => `ALTER TABLE item MODIFY name varchar(${size})`,
    readOnly: "SET SESSION TRANSACTION READ ONLY",
  },
};

const READ = "{ item { id name } }";
const ROWS = { data: { item: [{ id: 1, name: "a" }] } };
const create = (id: number) => `mutation { createItem(input: [{ id: ${id}, name: "b" }]) { id } }`;
const patiently = { timeout: 20_000, interval: 100 };

function lifeOn(server: Server) {
  const { script, clean, widen, readOnly } = SERVERS[server];
  let database: TestDatabase;
  let directory: string;
  const ids = async () => (await database.run("SELECT id FROM item ORDER BY id")).flat();

  beforeAll(async () => {
    database = await createDatabase(server);
    await database.run(script);
    directory = writeDataspace({});
    await importSource(database.url, { into: directory, source: "db", writable: true, routines: true });
  });
  beforeEach(() => database.run("DELETE FROM item; INSERT INTO item VALUES (1, 'a')"));
  afterAll(() => database.drop());

  async function start(settings: object = {}, limits = {}) {
    const proxy = await proxyForTest(database.url);
    const config = { sources: { db: { url: proxy.url, poolSize: 3, ...settings } }, limits };
    const served = await serve(directory, { config });
    onTestFinished(() => served.close());
    const { sources } = served.dataspace.engine;
    const post = served.graphqlOnce;
    const failure = async (query: string) => {
      const [{ extensions, message }] = (await post(query)).errors;
      return `${extensions.code}: ${message}`;
    };
    /** Runs `use` on every connection that the pool may have. */
    async function fillPool(use: (run: (sql: string) => Promise<unknown>) => Promise<unknown>) {
      const pooled = await (sources.get("db") as SqlSource).database.get();
      const all = await Promise.all(Array.from({ length: pooled.pool.size }, () => pooled.acquire()));
      for (const connection of all) await use((sql) => connection.command([sql]));
      for (const connection of all) await connection.release();
    }
    expect(await post(READ)).toEqual(ROWS);
    return { proxy, sources, post, failure, fillPool };
  }

  test("a read is sent again, and a transaction begun again, on a connection that was dropped", async () => {
    const { proxy, post } = await start();
    const cut = proxy.strikeAt({ at: 1 }, { kind: "reset" });
    expect(await post(READ)).toEqual(ROWS);
    await cut;
    const cutAgain = proxy.strikeAt({ at: /BEGIN|START TRANSACTION/ }, { kind: "reset" });
    expect((await post(create(2))).errors).toBeUndefined();
    await cutAgain;
    expect(await ids()).toEqual(["1", "2"]);
  });

  test.each([
    ["a write", create(2), /INSERT INTO/],
    ["a routine", "mutation { addNine }", /CALL/],
  ])("%s is not sent again", async (_, mutation, at) => {
    const { proxy, failure } = await start();
    void proxy.strikeAt({ at, when: "answered" }, { kind: "reset" });
    expect(await failure(mutation)).toMatch(/^SOURCE_UNAVAILABLE(?!.*may or may not)/);
    expect(await ids()).toEqual(["1"]);
  });

  test("a read inside a snapshot is not sent again", async () => {
    const { proxy, failure } = await start({ snapshot: true });
    void proxy.strikeAt({ at: /SELECT[^]*traces/ }, { kind: "reset" });
    expect(await failure("{ traces { found } }")).toMatch(/^SOURCE_UNAVAILABLE/);
  });

  test.each(["reset", "lose"] as const)("a commit whose reply meets a %s is unknown", async (kind) => {
    const { proxy, failure, post } = await start({}, kind === "lose" ? { timeoutMs: 2500 } : {});
    void proxy.strikeAt({ at: /COMMIT(?!TED)/, when: "answered" }, { kind });
    expect(await failure(create(2))).toMatch(/may or may not have been committed/);
    expect(await ids()).toEqual(["1", "2"]);
    expect((await post(READ)).data.item).toHaveLength(2);
  });

  test("requests are answered while a full pool waits on silent connections", async () => {
    const { proxy, post, sources } = await start({ poolSize: 1 }, { timeoutMs: 600_000 });
    const silenced = proxy.strikeAt({ at: /SELECT[^]*traces/ }, { kind: "freeze" });
    const stuck = post("{ traces { found } }");
    await silenced;
    expect(await post(READ)).toEqual(ROWS);
    expect(await sources.health()).toEqual(new Map([["db", true]]));
    await proxy.heal();
    expect((await stuck).errors).toBeUndefined();
  });

  test.each([create(2), "mutation { addNine }"])(
    "a server that has become read-only loses every connection at %s",
    async (write) => {
      const { post, failure, fillPool } = await start();
      await fillPool((run) => run(readOnly));
      expect(await failure(write)).toMatch(/^SOURCE_UNAVAILABLE.*is read-only/);
      const replies = await Promise.all([3, 4, 5].map((id) => post(create(id))));
      expect(replies.flatMap(({ errors = [] }) => errors)).toEqual([]);
    },
  );

  test("no read or write fails after a column is widened", async () => {
    const { post, fillPool } = await start();
    await fillPool(() => Promise.resolve());
    const thrice = async (query: (index: number) => string) =>
      (await Promise.all([1, 2, 3].map((index) => post(query(index))))).flatMap(({ errors = [] }) => errors);
    for (const size of [30, 40]) {
      expect(await thrice(() => READ)).toEqual([]);
      await database.run(widen(size));
      expect(await thrice(() => READ)).toEqual([]);
      expect(await thrice((index) => create(size + index))).toEqual([]);
      await database.run(widen(size + 5));
      expect(await thrice((index) => create(size + 5 + index))).toEqual([]);
    }
  });

  test.each([0, 1])("what a procedure leaves in its session reaches nobody (fails: %i)", async (fails) => {
    const { post } = await start({ poolSize: 1 });
    expect((await post(`mutation { meddle(fails: ${fails}) }`)).errors?.length ?? 0).toBe(fails);
    expect(await post("{ traces { found } }")).toEqual({ data: { traces: [{ found: clean }] } });
    expect(await post(READ)).toEqual(ROWS);
  });

  test("a source that is not required may be down, and is used once it is back", async () => {
    const proxy = await proxyForTest(database.url);
    proxy.refuse();
    const served = await serve(directory, {
      config: { sources: { db: { url: proxy.url, required: false } } },
    });
    onTestFinished(() => served.close());
    const { sources } = served.dataspace.engine;
    const warned = vi.fn();
    sources.onWarning(warned);
    await sources.connect();
    await vi.waitFor(
      () => expect(warned).toHaveBeenCalledWith("db", expect.stringMatching(/refused/)),
      patiently,
    );
    expect((await fetch(new URL("/readyz", served.url))).status).toBe(200);
    expect((await served.graphqlOnce(READ)).errors[0].extensions.code).toBe("SOURCE_UNAVAILABLE");
    await proxy.heal();
    expect(await served.graphqlOnce(READ)).toEqual(ROWS);
  });

  test("sources close while a transaction waits on a server that hangs", async () => {
    const { proxy, sources, failure } = await start();
    const hung = proxy.strikeAt({ at: /INSERT INTO/ }, { kind: "freeze" });
    const outcome = failure(create(2));
    await hung;
    proxy.strike({ kind: "freeze" });
    await sources.close();
    expect(await outcome).toMatch(/^SOURCE_UNAVAILABLE/);
    expect(sources.pools().get("db")).toEqual({ used: 0, free: 0, waiting: 0 });
  });
}

(await describeWith("postgres"))("the life of a connection to PostgreSQL", { timeout: 30_000 }, () =>
  lifeOn("postgres"),
);
(await describeWith("mysql"))("the life of a connection to MariaDB", { timeout: 30_000 }, () =>
  lifeOn("mysql"),
);
