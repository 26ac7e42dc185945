import { expect, test } from "vitest";
import type { Server, TestDatabase } from "../support/databases.js";
import { CLASSPATH } from "../support/jdbc.js";
import { createLeague, serveLeague } from "./league.js";

const PLAYERS = "count(player:player())";

/** Each counts the sessions that are in a transaction or a statement, apart from its own. */
const BUSY = {
  postgres:
    "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND backend_type = 'client backend' AND state <> 'idle' AND pid <> pg_backend_pid()",
  mysql: `SELECT count(*) FROM information_schema.processlist WHERE db = DATABASE() AND id <> CONNECTION_ID()
    AND (command <> 'Sleep' OR id IN (SELECT trx_mysql_thread_id FROM information_schema.innodb_trx))`,
};

export const busySessions = async (database: TestDatabase) =>
  Number((await database.run(BUSY[database.server]))[0]![0]);

/** `reach` gives the settings by which a source gets to the database. */
export function snapshotSuite(server: Server, reach: (url: string) => Promise<object>) {
  async function setUp(settings: object = {}, config: object = {}) {
    const database = await createLeague(server);
    await database.run("CREATE VIEW rival AS SELECT id FROM team");
    const source = { ...(await reach(database.url)), snapshot: true, ...settings };
    const league = await serveLeague({
      sources: { db: source, other: source },
      java: { classpath: CLASSPATH },
      ...config,
    });
    async function expectReleased() {
      const held = () =>
        [...league.sources.pools().values()].filter(({ used, waiting }) => used + waiting > 0);
      await expect.poll(held, { timeout: 5000 }).toEqual([]);
      // MariaDB refreshes its list of transactions only when nobody has read it for 100 ms.
      await expect.poll(() => busySessions(database), { interval: 150, timeout: 5000 }).toBe(0);
    }
    return {
      database,
      league,
      expectReleased,
      addPlayer: () => database.run("INSERT INTO player VALUES (9, 1)"),
    };
  }

  test.each([
    [true, "3"],
    [false, "4"],
  ])("with snapshot: %s, a request that meets a commit then counts %s", async (snapshot, count) => {
    const { league, addPlayer, expectReleased } = await setUp({ snapshot });
    const request = league.request();
    expect(await request.ask("count(team:team())")).toBe("2");
    await addPlayer();
    expect(await request.ask(PLAYERS)).toBe(count);
    expect(await league.xquery(PLAYERS)).toBe("4");
    await request.finish();
    await expectReleased();
  });

  test.each([
    ["fails", 'fn-bea:fail-over(data(broken:broken()/id), "instead")'],
    ["times out", 'fn-bea:timeout(data(slow:slow()/id), 300, "instead")'],
  ])("the snapshot outlives a statement that %s", async (_, query) => {
    const { league, addPlayer, expectReleased } = await setUp();
    const request = league.request({ timeoutMs: 10_000 });
    expect(await request.ask(PLAYERS)).toBe("3");
    await addPlayer();
    expect(await request.ask(query)).toBe("instead");
    expect(await request.ask(PLAYERS)).toBe("3");
    await request.finish();
    await expectReleased();
  });

  test("the snapshot outlives a statement with too many rows", async () => {
    const { database, league, expectReleased } = await setUp();
    await database.run("INSERT INTO player VALUES (4, 1), (5, 1), (6, 1), (7, 1)");
    const request = league.request({ limits: { maxSequenceLength: 5 } });
    await expect(request.ask("player:player()")).rejects.toMatchObject({ code: "LIMIT_EXCEEDED" });
    await database.run("DELETE FROM player");
    expect(await request.ask(PLAYERS)).toBe("7");
    await request.finish();
    await expectReleased();
  });

  test("a request that is given up releases its connection, or its place in the queue", async () => {
    const { database, league, expectReleased } = await setUp({ poolSize: 2 });
    const controller = new AbortController();
    const abandoned = [1, 2, 3].map(async () => {
      const request = league.request({ signal: controller.signal });
      await request.ask("slow:slow()").finally(request.finish);
    });
    await expect.poll(() => busySessions(database), { interval: 150, timeout: 5000 }).toBe(1);
    controller.abort();
    expect((await Promise.allSettled(abandoned)).map(({ status }) => status)).not.toContain("fulfilled");
    await expectReleased();
    expect(await league.xquery(PLAYERS)).toBe("3");
  });

  test.each([2, 4])("requests that take two sources in either order share pools of %i", async (poolSize) => {
    const { league, expectReleased } = await setUp({ poolSize });
    const counts = Array.from({ length: 20 }, async (_, index) => {
      const queries = [PLAYERS, "count(rival:rival())"];
      const request = league.request({ timeoutMs: 20_000 });
      let total = 0;
      for (const query of index % 2 ? queries : queries.toReversed())
        total += Number(await request.ask(query));
      await request.finish();
      return total;
    });
    expect(await Promise.all(counts)).toEqual(Array(20).fill(5));
    await expectReleased();
  });

  test("requests that hold snapshots can still fill the cache", async () => {
    const cache = { functions: { "ld:db/team.ds": { team: { ttlMs: 60_000 } } } };
    const { league, expectReleased } = await setUp({ poolSize: 2 }, { cache });
    const counts = [1, 2, 3, 4].map(async () => {
      const request = league.request({ timeoutMs: 10_000 });
      await request.ask(PLAYERS);
      return request.ask("count(team:team())").finally(request.finish);
    });
    expect(await Promise.all(counts)).toEqual(["2", "2", "2", "2"]);
    await expectReleased();
  });

  test("each mutation's result sees its write, on the smallest pool", async () => {
    const { league, expectReleased } = await setUp({ poolSize: 2 });
    const players = (...ids: number[]) => [{ players: ids.map((id) => ({ id })) }];
    expect(
      await league.graphql(
        "mutation { a: sign(id: 7) { players { id } } b: sign(id: 8) { players { id } } }",
      ),
    ).toEqual({ data: { a: players(3, 7), b: players(3, 7, 8) } });
    await expectReleased();
  });

  test("a change of schema between requests is followed", async () => {
    const { database, league } = await setUp({ poolSize: 2 });
    const query = "{ team { name } }";
    const before = await league.graphql(query);
    await database.run(`ALTER TABLE team RENAME COLUMN name TO ${server === "postgres" ? '"NAME"' : "NAME"}`);
    expect(before).toEqual({ data: { team: [{ name: "Reds" }, { name: "Blues" }] } });
    expect(await league.graphql(query)).toEqual(before);
  });

  test("closing ends a request that was never finished", async () => {
    const { league, expectReleased } = await setUp();
    expect(await league.request().ask(PLAYERS)).toBe("3");
    await league.sources.close();
    await expectReleased();
  });
}
