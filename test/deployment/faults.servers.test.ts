import { Redis } from "ioredis";
import { expect, test } from "vitest";
import { describeWithPrograms, startPostgres, startRedis } from "../support/private-servers.js";
import { leagueScript, serveLeague } from "./league.js";
import { isOutage, isRight, PLAYERS, ROSTERS, signedId, signing, startLoad, TEAMS } from "./load.js";

const withServers = describeWithPrograms("initdb", "redis-server");

const POOL_SIZE = 4;
const RECOVERY = { timeout: 5000, interval: 10 };

async function entriesIn(url: string) {
  const client = new Redis(url);
  const keys = await client.keys("*").finally(() => client.disconnect());
  return keys.filter((key) => !key.endsWith(":generations")).length;
}

withServers("under load", () => {
  test.each([
    { how: "shuts down", signal: "SIGINT", snapshot: false },
    { how: "crashes", signal: "SIGQUIT", snapshot: true },
  ] as const)("Redis stops and PostgreSQL $how (snapshot: $snapshot)", async ({ signal, snapshot }) => {
    const [postgres, redis] = await Promise.all([startPostgres(), startRedis()]);
    await postgres.run(leagueScript("postgres"));
    const league = await serveLeague({
      sources: { db: { url: postgres.url, poolSize: POOL_SIZE, snapshot } },
      cache: { redis: redis.url, functions: { "ld:db/team.ds": { team: { ttlMs: 60_000 } } } },
    });
    const readiness = async () => (await fetch(`${league.url}/readyz`)).status;
    const load = startLoad(
      `${league.url}/graphql`,
      12,
      (turn) => [TEAMS, ROSTERS, PLAYERS][turn % 4] ?? signing(turn),
    );
    const wrongAmongNext = async (count: number) => (await load.next(count)).filter((each) => !isRight(each));

    expect(await wrongAmongNext(100)).toEqual([]);
    expect(await entriesIn(redis.url)).toBeGreaterThan(0);
    await redis.stop();
    expect(await wrongAmongNext(100)).toEqual([]);

    await postgres.stop(signal);
    expect((await load.next(100)).filter(isOutage).length).toBeGreaterThan(50);
    await expect.poll(readiness, RECOVERY).toBe(503);
    await postgres.start();
    await expect.poll(() => wrongAmongNext(24), RECOVERY).toEqual([]);
    await expect.poll(readiness, RECOVERY).toBe(200);

    await redis.start();
    await expect.poll(() => entriesIn(redis.url), RECOVERY).toBeGreaterThan(0);
    expect(await wrongAmongNext(100)).toEqual([]);
    await load.stop();

    expect(load.outcomes.filter((each) => !isRight(each) && !isOutage(each))).toEqual([]);
    const stored = new Set((await postgres.run("SELECT id FROM player")).flat());
    const confirmed = load.outcomes.filter(isRight).flatMap(({ query }) => signedId(query) ?? []);
    expect(confirmed.filter((id) => !stored.has(id))).toEqual([]);

    const sessions = async () =>
      (
        await postgres.run("SELECT state FROM pg_stat_activity WHERE application_name = 'dataspace-gateway'")
      ).flat();
    const pool = () => league.sources.pools().get("db")!;
    await expect.poll(pool, RECOVERY).toMatchObject({ used: 0, waiting: 0 });
    expect(pool().free).toBeLessThanOrEqual(POOL_SIZE);
    await expect.poll(sessions, RECOVERY).toEqual(Array(pool().free).fill("idle"));
    await league.sources.close();
    await expect.poll(sessions, RECOVERY).toEqual([]);
  });
});
