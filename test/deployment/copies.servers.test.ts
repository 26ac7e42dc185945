import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { start } from "../bin/command.js";
import { describeWithPrograms, startNginx, startPostgres } from "../support/private-servers.js";
import { leagueScript, writeLeague } from "./league.js";
import { isRight, post, ROSTERS, signedId, signing, startLoad } from "./load.js";

const withServers = describeWithPrograms("initdb", "pg_basebackup", "nginx");

const PAGE = readFileSync(new URL("../../docs/guides/deployment.md", import.meta.url), "utf8");
const SAMPLE = /```nginx\n(.*?)```/s.exec(PAGE)![1]!;

const PLACE = "CASE WHEN pg_is_in_recovery() THEN 'replica' ELSE 'primary' END";
const SLEEPERS = "SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'";

withServers("two copies behind nginx, with a streaming replica", () => {
  test("stopping a copy loses no request, and neither does stopping the replica", async () => {
    const primary = await startPostgres();
    await primary.run(`${leagueScript("postgres", PLACE)} UPDATE delay SET seconds = 2`);
    const replica = await startPostgres(primary);
    const directory = writeLeague({
      publicUrl: "http://127.0.0.1",
      sources: { db: { url: primary.url, replicas: [replica.url] } },
    });
    const copies = [1, 2].map(() => start("serve", directory, "--port", "0"));
    const urls = await Promise.all(copies.map((copy) => copy.graphqlUrl()));
    const nginx = await startNginx((address) =>
      SAMPLE.replace("listen 80", `listen ${address}`).replace(
        /10\.0\.0\.(\d):4000/g,
        (_, number) => new URL(urls[number - 1]!).host,
      ),
    );
    const url = `${nginx.url}/graphql`;
    const place = async () => (await post(url, "{ place { name } }")).body.data;
    const at = (name: string) => ({ place: [{ name }] });
    expect(await place()).toEqual(at("replica"));

    const load = startLoad(url, 8, (turn) => (turn % 3 ? ROSTERS : signing(turn)));
    await load.next(150);
    const slow = post(urls[0]!, "{ slow { id } }");
    await expect.poll(() => replica.run(SLEEPERS), { timeout: 5000 }).toEqual([["1"]]);
    copies[0]!.child.kill("SIGTERM");
    expect((await slow).body).toEqual({ data: { slow: [{ id: 1 }] } });
    const stopped = await copies[0]!.finished;
    expect(stopped.code).toBe(0);
    await load.next(150);

    await replica.stop();
    await load.next(100);
    expect(await place()).toEqual(at("primary"));
    await replica.start();
    await expect.poll(place, { timeout: 5000 }).toEqual(at("replica"));
    await load.stop();

    expect(load.outcomes.filter((each) => !isRight(each))).toEqual([]);
    const signed = load.outcomes.flatMap(({ query }) => signedId(query) ?? []).toSorted();
    const stored = async () => (await replica.run("SELECT id FROM player WHERE id >= 100")).flat().toSorted();
    await expect.poll(stored, { timeout: 10_000 }).toEqual(signed);
    // The copy that was stopped had taken its share of the load.
    expect((stopped.stdout + stopped.stderr).match(/"procedure":"sign"/g)?.length).toBeGreaterThan(5);
  });
});
