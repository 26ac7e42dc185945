import { once } from "node:events";
import { connect, createServer, type AddressInfo, type Socket } from "node:net";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import type { Database } from "../../src/sources/sql/connections/database.js";
import type { Query } from "../../src/sources/sql/connections/driver.js";
import { openDatabase } from "../../src/sources/sql/databases/open-database.js";
import { createDatabase, describeWith, runOnPostgres, type TestDatabase } from "../support/databases.js";
import { describeWithPrograms, startPgBouncer } from "../support/private-servers.js";

const onPostgres = await describeWith("postgres");
const withPgBouncer = describeWithPrograms("pgbouncer");

const NOON = "SELECT '2020-01-31 12:00Z'::timestamptz";
const IN_OUR_FORMAT = [["2020-01-31 12:00:00+00"]];

async function open(url: string) {
  const said: string[] = [];
  const database = await openDatabase(url, "db", 1, { log: (message) => said.push(message) });
  onTestFinished(() => database.close());
  return Object.assign(database, { said });
}

/** A pooler that does not show itself: each client logs in to a real session, and `swap` exchanges the first two. */
async function hiddenPooler(target: string) {
  const url = new URL(target);
  const { hostname, port } = url;
  const pairs: { client: Socket; session: Socket }[] = [];
  const server = createServer((client) => {
    const session = connect(Number(port || 5432), hostname).on("error", () => undefined);
    const pair = { client, session };
    const clientOf = () => pairs.find((each) => each.session === session)!.client;
    pairs.push(pair);
    client.on("data", (bytes) => pair.session.write(bytes)).on("error", () => undefined);
    client.on("close", () => pair.session.destroy());
    session.on("data", (bytes) => clientOf().write(bytes)).on("close", () => clientOf().destroy());
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close());
  url.host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  const swap = () => ([pairs[0]!.session, pairs[1]!.session] = [pairs[1]!.session, pairs[0]!.session]);
  return { url: url.href, swap };
}

const LEFTOVERS = `SELECT current_user, current_setting('search_path'), coalesce(current_setting('app.caller', true), ''),
  (SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()), to_regclass('pg_temp.scratch'),
  (SELECT count(*) FROM pg_cursors WHERE is_holdable), (SELECT count(*) FROM pg_listening_channels()),
  (SELECT count(*) FROM pg_prepared_statements WHERE name = 'mine'), (${NOON}), pg_backend_pid()`;

const MESS = `CREATE TEMP TABLE scratch (); DECLARE kept CURSOR WITH HOLD FOR SELECT 1; LISTEN news;
  SET search_path = pg_catalog; SET app.caller = 'ann'; SET DateStyle = German; SET default_transaction_read_only = on;
  SELECT pg_advisory_lock(1); SET ROLE pg_monitor`;

async function commitUserCode(database: Database, sql: string) {
  const connection = await database.begin(["BEGIN"]);
  connection.hasRunUserCode = true;
  await connection.command([sql]);
  await connection.endTransaction(["COMMIT"]);
  await connection.release();
}

onPostgres("PostgreSQL's sessions", () => {
  let server: TestDatabase;
  beforeAll(async () => {
    server = await createDatabase("postgres");
    await server.run(`ALTER DATABASE ${server.name} SET DateStyle = German`);
  });
  afterAll(() => server.drop());

  test("a session is reset and kept after a routine", async () => {
    const database = await open(server.url);
    const before = await database.query(LEFTOVERS);
    await commitUserCode(database, MESS);
    expect(await database.query(LEFTOVERS)).toEqual(before);
  });

  test.each(["PREPARE mine AS SELECT", "DEALLOCATE ALL"])("%s is taken for no pooler", async (sql) => {
    const database = await open(server.url);
    const [before] = await database.query(LEFTOVERS);
    await commitUserCode(database, sql);
    const [after] = await database.query(LEFTOVERS);
    expect([after!.slice(0, -1), database.said]).toEqual([before!.slice(0, -1), []]);
  });

  describe("behind a pooler that does not show itself", () => {
    test("a statement never runs another's text", async () => {
      const { url, swap } = await hiddenPooler(server.url);
      const [one, two] = [await open(url), await open(url)];
      await one.query("SELECT 'one'");
      await two.query("SELECT 'two'");
      swap();
      expect([await one.query("SELECT 'one'"), await two.query("SELECT 'two'")]).toEqual([
        [["one"]],
        [["two"]],
      ]);
      expect(one.said).toEqual([expect.stringContaining("pgbouncer: true")]);
    });

    test.each<Partial<Query>>([{}, { planAfresh: true }])(
      "a new statement has our settings: %o",
      async (how) => {
        const { url, swap } = await hiddenPooler(server.url);
        const [one, two] = [await open(url), await open(url)];
        await one.query("SELECT 1");
        await two.query("RESET ALL");
        swap();
        expect(await one.run({ sql: NOON, values: [], ...how }, undefined)).toEqual(IN_OUR_FORMAT);
      },
    );
  });

  withPgBouncer("behind PgBouncer without the setting", () => {
    test("it is noticed before anything is left in a session", async () => {
      const { url } = await startPgBouncer(server.url, 2);
      const databases = [await open(url), await open(url), await open(url)];
      for (let turn = 0; turn < 3; turn++)
        expect(await Promise.all(databases.map((each) => each.query(NOON)))).toEqual(
          Array(3).fill(IN_OUR_FORMAT),
        );
      expect(databases[0]!.said).toHaveLength(1);
      const state =
        "SELECT current_setting('bytea_output'), current_setting('jit'), count(*) FROM pg_prepared_statements";
      expect(await runOnPostgres(url, state)).toEqual(await server.run(state));
    });

    test("what a routine leaves does not reach the session's next client", async () => {
      const { url } = await startPgBouncer(server.url, 1);
      const [one, two] = [await open(url), await open(url)];
      const before = await two.query(LEFTOVERS);
      await commitUserCode(one, `PREPARE mine AS SELECT; ${MESS}`);
      expect(await two.query(LEFTOVERS)).toEqual(before);
    });
  });
});
