import { expect, onTestFinished, test } from "vitest";
import { describeWith, type Server, type TestDatabase } from "../support/databases.js";
import { createLeague, serveLeague } from "./league.js";

const onPostgres = await describeWith("postgres");
const onMysql = await describeWith("mysql");

const PLACE = "data(place:place()/name)";

/** Databases of their own stand for replicas that never catch up. */
async function setUp(server: Server, settings: object = {}) {
  const primary = await createLeague(server);
  const replicas = [await createLeague(server, "'one'"), await createLeague(server, "'two'")] as const;
  const db = { url: primary.url, replicas: replicas.map(({ url }) => url), ...settings };
  const league = await serveLeague({ sources: { db } });
  async function places() {
    const seen = [];
    for (let turn = 0; turn < 4; turn++) seen.push(await league.xquery(PLACE));
    return seen.toSorted().join(" ");
  }
  return { primary, replicas, league, places };
}

function routingSuite(server: Server) {
  test("requests take the replicas in turn, and each keeps to one", async () => {
    const { league, places } = await setUp(server);
    expect(await places()).toBe("one one two two");
    const request = league.request();
    expect(await request.ask(PLACE)).toBe(await request.ask(PLACE));
    expect([...league.sources.pools().keys()]).toEqual(["db/replica-1", "db/replica-2"]);
  });

  test.each([false, true])(
    "a write, its reads and its result are on the primary (snapshot: %s)",
    async (snapshot) => {
      const { primary, league } = await setUp(server, { snapshot });
      expect(await league.graphql("mutation { sign(id: 7) { players { id } } }")).toEqual({
        data: { sign: [{ players: [{ id: 3 }, { id: 7 }] }] },
      });
      expect(await primary.run("SELECT count(*) FROM player")).toEqual([["4"]]);
      expect(await league.xquery("count(player:player())")).toBe("3");
    },
  );
}

onMysql("replicas on MariaDB", () => routingSuite("mysql"));

onPostgres("replicas on PostgreSQL", () => {
  routingSuite("postgres");

  const setOpen = (from: TestDatabase, { name }: TestDatabase, isOpen: boolean) =>
    from.run(`ALTER DATABASE ${name} ALLOW_CONNECTIONS ${isOpen}; COMMIT;
      SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '${name}' AND NOT ${isOpen}`);

  test.each([false, true])("a dead replica is skipped until it returns (snapshot: %s)", async (snapshot) => {
    const { primary, replicas, league, places } = await setUp("postgres", { snapshot });
    expect(await places()).toBe("one one two two");
    await setOpen(primary, replicas[0], false);
    expect(await places()).not.toContain("one");
    expect(await places()).toBe("two two two two");
    expect(Object.fromEntries(league.sources.replicas())).toEqual({
      "db/replica-1": false,
      "db/replica-2": true,
    });
    await setOpen(primary, replicas[1], false);
    expect(await places()).toBe("primary primary primary primary");
    for (const replica of replicas) await setOpen(primary, replica, true);
    await expect.poll(places, { timeout: 5000 }).toBe("one one two two");
  });

  test("starts without a replica, and is healthy while any server answers", async () => {
    const { primary, replicas, league } = await setUp("postgres");
    const [one, two] = replicas;
    await setOpen(primary, one, false);
    await league.sources.connect();
    await setOpen(two, primary, false);
    expect(await league.sources.health()).toEqual(new Map([["db", true]]));
    await setOpen(await createLeague("postgres"), two, false);
    expect(await league.sources.health()).toEqual(new Map([["db", false]]));
  });

  test("is healthy while its pool is full", async () => {
    const { url } = await createLeague("postgres");
    const league = await serveLeague({ sources: { db: { url, poolSize: 1 } } });
    const controller = new AbortController();
    onTestFinished(() => controller.abort());
    await league.xquery(PLACE);
    league
      .request({ signal: controller.signal })
      .ask("slow:slow()")
      .catch(() => undefined);
    await expect.poll(() => league.sources.pools().get("db")).toEqual({ used: 1, free: 0, waiting: 0 });
    expect(await league.sources.health()).toEqual(new Map([["db", true]]));
  });

  test.each([
    ["${NO_SUCH_REPLICA}", 'Source "db/replica-1" needs the variable NO_SUCH_REPLICA.'],
    ["oracle://db", 'The URL of source "db/replica-1" must start with'],
    ["mysql://unused.invalid/db", 'Source "db/replica-1" is another kind of database than its primary.'],
  ])("does not start with the replica %s", async (replica, message) => {
    const { url } = await createLeague("postgres");
    const league = await serveLeague({ sources: { db: { url, replicas: [replica] } } });
    await expect(league.sources.connect()).rejects.toThrow(message);
  });
});
