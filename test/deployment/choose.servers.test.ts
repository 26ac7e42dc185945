import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test } from "vitest";
import { linkQuery } from "../../src/dataspace/load/ad-hoc.js";
import { openDataspace, type Dataspace } from "../../src/index.js";
import { serialize } from "../../src/xquery/serialize.js";
import { run } from "../bin/command.js";
import { mockSubgraph } from "../federation/subgraphs.js";
import { createDatabase, describeWith, type TestDatabase } from "../support/databases.js";
import { describeWithPrograms, startRedis } from "../support/private-servers.js";
import { BY_HEADER, CACHED, PROLOG, serveRegions } from "./regions.js";

const PLACES = ["north", "south", "east"] as const;
type Place = (typeof PLACES)[number];

const rename = (to: string) =>
  `b:updateBill(fn-bea:replace-value(fn-bea:changed-element(b:bill()[id eq 1]), "place", "${to}"))`;
const poolsOf = ({ engine }: Dataspace) => [...engine.sources.pools().keys()];

for (const server of ["postgres", "mysql"] as const) {
  (await describeWith(server))(`choosing among databases of ${server}`, () => {
    const databases = {} as Record<Place, TestDatabase>;
    const urls = {} as Record<Place, string>;
    const sources = (choose: object = {}, rest: object = {}) => ({
      db: { choose: { by: BY_HEADER, urls, ...choose }, ...rest },
      other: { choose: { by: { header: "x-depot" }, urls, default: "east" } },
    });

    beforeAll(async () => {
      for (const place of PLACES) {
        const database = (databases[place] = await createDatabase(server));
        urls[place] = database.url;
        // The south's catalog differs in a column's type and letter case.
        const upper = server === "postgres" ? '"PLACE"' : "PLACE";
        const columns =
          place === "south"
            ? `id bigint PRIMARY KEY, ${upper} text`
            : "id int PRIMARY KEY, place varchar(20)";
        await database.run(
          `CREATE TABLE bill (${columns}); CREATE TABLE stock (${columns}); INSERT INTO stock VALUES (1, '${place}')`,
        );
      }
    });
    beforeEach(async () => {
      for (const place of PLACES)
        await databases[place].run(`DELETE FROM bill; INSERT INTO bill VALUES (1, '${place}')`);
    });
    afterAll(() => Promise.all(Object.values(databases).map((database) => database.drop())));

    test.each([
      ["pools to spare", {}, {}, true],
      ["too few pools, and snapshots", { maxOpen: 2, timeoutMs: 30_000 }, { snapshot: true }, true],
      ["pushdown off", {}, {}, false],
    ])("concurrent callers see only their own database, with %s", async (_, choose, rest, pushdown) => {
      const remote = await mockSubgraph(
        'type Query { ping: String } type Bill @key(fields: "id") { id: Int! note: String }',
        "Bill",
        {
          _entities: ({ representations }: { representations: object[] }) =>
            representations.map((each) => ({ ...each, note: "n" })),
        },
      );
      onTestFinished(remote.close);
      const config = { sources: sources(choose, rest), cache: CACHED };
      const served = await serveRegions(config, {}, { pushdown });
      const federated = await serveRegions(
        { ...config, subgraphs: { notes: { url: remote.url } } },
        {},
        { pushdown },
      );
      const { graphql, send, soap, postJson, xquery } = served;
      const ONE = "{ bill(where: { id: { eq: 1 } }) { place } }";
      const ENTITY =
        '{ _entities(representations: [{ __typename: "Bill", id: 1 }]) { ... on Bill { place } } }';
      let nextId = 2;
      const ways: ((headers: { "x-region": Place }) => Promise<unknown>)[] = [
        (headers) => graphql(ONE, headers),
        (headers) => graphql(ENTITY, headers),
        (headers) => federated.graphql(ONE.replace("place", "place note"), headers),
        (headers) => send("GET", `/graphql?query=${encodeURIComponent(ONE)}`, headers),
        (headers) => graphql(`mutation { add(id: ${nextId++}) }`, headers),
        (headers) => soap("kept", "", headers),
        (headers) =>
          postJson("/console/api/run", {
            service: "ld:db/bill",
            function: "kept",
            choices: { db: headers["x-region"] },
          }),
        (headers) =>
          send("POST", "/xquery", { ...headers, "content-type": "text/plain" }, `${PROLOG} b:statement()`),
        (headers) => xquery("b:kept(), b:place()", { db: headers["x-region"] }),
      ];
      let largest = 0;
      const calls = [1, 2, 3, 4].flatMap(() =>
        ways.flatMap((way) =>
          PLACES.map(async (place) => {
            const answer = JSON.stringify(await way({ "x-region": place }));
            largest = Math.max(largest, poolsOf(served.dataspace).length);
            expect(answer).not.toMatch(/errors|Fault/);
            expect(new Set(answer.match(/north|south|east/g)), answer).toEqual(new Set([place]));
          }),
        ),
      );
      await Promise.all(calls);
      expect(largest).toBe("maxOpen" in choose ? 2 : 3);
      for (const place of PLACES)
        expect((await databases[place].run("SELECT * FROM bill")).map((row: string[]) => row[1])).toEqual(
          Array(5).fill(place),
        );
    });

    test("a write, its audit line and its metrics belong to one choice, and so do purges", async () => {
      const { dataspace, xquery, send, lines } = await serveRegions({ sources: sources(), cache: CACHED });
      const kept = () =>
        Promise.all([
          xquery("b:both()", { db: "north" }),
          xquery("b:both()", { db: "south" }),
          xquery("b:both()", { db: "south", other: "north" }),
        ]);
      expect(await kept()).toEqual(["north east", "south east", "south north"]);
      await databases.south.run("DELETE FROM bill; INSERT INTO bill VALUES (1, 'unseen')");
      // The second of these needs no transaction on PostgreSQL.
      for (const name of ["first", "second"])
        await send(
          "POST",
          "/xquery",
          { "x-region": "north", "content-type": "text/plain" },
          PROLOG + rename(name),
        );
      expect(await kept()).toEqual(["second east", "south east", "south north"]);
      expect(await databases.east.run("SELECT place FROM bill")).toEqual([["east"]]);
      const audit = { choices: { db: "north" }, outcome: "committed" };
      expect(lines.filter(({ level }) => level === "audit")).toMatchObject([audit, audit]);
      const { body } = await send("GET", "/metrics");
      expect(body).toMatch(/writes_total\{.*choices="db\/north".*\} 2/);
      expect(body).toContain('rows_total{source="db/north"}');
      expect(body).toContain('pool_connections{source="other/east"');

      await databases.north.run("UPDATE bill SET place = 'unseen'");
      expect((await send("POST", "/cache/purge?choose.db=south")).status).toBe(204);
      expect(await kept()).toEqual(["second east", "unseen east", "unseen north"]);
      await expect(dataspace.purge({ choices: { db: "west" } })).rejects.toThrow('no choice "west"');
      await dataspace.purge();
      expect((await kept())[0]).toBe("unseen east");
    });

    test("a cached result is not given to a caller who may not choose its database", async () => {
      const { xquery, soap } = await serveRegions({
        sources: sources({ roles: { south: ["southern"] } }),
        cache: CACHED,
      });
      expect(await xquery("b:kept()", { db: "south" })).toBe("south");
      expect((await soap("kept", "", { "x-region": "south" })).status).toBe(403);
    });

    test("a snapshot keeps its pool, and the pool closes once it is idle", async () => {
      const { dataspace, xquery } = await serveRegions({
        sources: sources({ maxOpen: 1, idleMs: 20, timeoutMs: 50 }, { snapshot: true }),
      });
      const request = dataspace.engine.request({ choices: { db: "north" } });
      const ask = async () =>
        serialize(
          await request.xquery(linkQuery(dataspace.engine.model, `${PROLOG} count(b:bill())`), new Map()),
        );
      expect(await ask()).toBe("1");
      await databases.north.run("INSERT INTO bill VALUES (2, 'late')");
      await expect(xquery("b:place()", { db: "south" })).rejects.toThrow("choose.maxOpen");
      await expect.poll(() => ask().catch(() => "held back")).toBe("1");
      await request.finish();
      await expect.poll(() => poolsOf(dataspace)).toEqual([]);
      const { name } = databases.north;
      const sessions =
        server === "postgres"
          ? `pg_stat_activity WHERE datname = '${name}'`
          : `information_schema.processlist WHERE db = '${name}'`;
      await expect.poll(() => databases.east.run(`SELECT count(*) FROM ${sessions}`)).toEqual([["0"]]);
    });

    test("a choice gets its turn while another is in steady use", async () => {
      const { xquery } = await serveRegions({ sources: sources({ maxOpen: 1, timeoutMs: 30_000 }) });
      let isServed = false;
      const steady = Array.from({ length: 8 }, async () => {
        while (!isServed) expect(await xquery("b:place()", { db: "north" })).toBe("north");
      });
      expect(await xquery("b:place()", { db: "south" }).finally(() => (isServed = true))).toBe("south");
      await Promise.all(steady);
    });

    test("a choice that is down blocks neither start, readiness, a reload nor the others", async () => {
      const { dataspace, directory, gateway, graphql, send } = await serveRegions({
        sources: sources({ urls: { ...urls, gone: `${urls.north}_gone` }, default: "gone" }),
      });
      await dataspace.engine.connect();
      expect((await send("GET", "/readyz")).status).toBe(200);
      expect(poolsOf(dataspace)).toEqual([]);
      const place = (headers = {}) => graphql("{ bill { place } }", headers);
      expect((await place()).errors[0].extensions.code).toBe("SOURCE_UNAVAILABLE");
      expect((await place({ "x-region": "north" })).data).toEqual({ bill: [{ place: "north" }] });

      const next = await openDataspace(directory, {
        config: { sources: sources({ urls: { north: urls.east } }) },
      });
      onTestFinished(() => next.close());
      await gateway.reload(async () => next);
      expect((await place({ "x-region": "north" })).data).toEqual({ bill: [{ place: "east" }] });
      await expect.poll(() => poolsOf(dataspace)).toEqual([]);
    });

    if (server !== "postgres") return;

    test("the command states a choice", async () => {
      const { directory } = await serveRegions({ sources: sources() });
      const answers = await Promise.all([
        run("query", directory, "--choose", "db=south", "--xquery", `${PROLOG} b:place()`),
        run("query", directory, "--choose", "db=south", "--graphql", "{ bill { place } }"),
      ]);
      for (const { stdout } of answers) expect(stdout).toContain("south");
    });

    describeWithPrograms("redis-server")("with Redis", () => {
      test("choices keep their entries apart, and a gateway without `choose` still shares invalidations", async () => {
        const redis = await startRedis();
        const cache = { ...CACHED, redis: redis.url };
        const one = await serveRegions({ sources: sources(), cache });
        const two = await serveRegions({ sources: sources(), cache });
        const plain = await serveRegions({ sources: { db: { url: urls.north } }, cache });
        const kept = () =>
          Promise.all([
            two.xquery("b:kept()", { db: "north" }),
            two.xquery("b:kept()", { db: "south" }),
            plain.xquery("b:kept()"),
          ]);
        expect(await kept()).toEqual(["north", "south", "north"]);
        await databases.south.run("DELETE FROM bill; INSERT INTO bill VALUES (1, 'unseen')");
        await one.xquery(rename("chosen"), { db: "north" });
        expect(await kept()).toEqual(["chosen", "south", "chosen"]);
        await plain.xquery(rename("plain"));
        // A later write to another choice must not hide that one.
        await one.xquery(rename("later"), { db: "east" });
        expect(await kept()).toEqual(["plain", "unseen", "plain"]);
      });
    });
  });
}
