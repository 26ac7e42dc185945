import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Redis } from "ioredis";
import { afterAll, beforeAll, beforeEach, expect, it, onTestFinished, vi } from "vitest";
import { importSource } from "../../../codegen/import/import-source.js";
import { linkQuery } from "../../../src/dataspace/load/ad-hoc.js";
import { createGateway } from "../../../src/index.js";
import { serialize } from "../../../src/xquery/serialize.js";
import { run } from "../../bin/command.js";
import { createDatabase, describeWith, type TestDatabase } from "../../support/databases.js";
import { writeDataspace } from "../../support/dataspace.js";
import { describeWithPrograms, startRedis, type PrivateServer } from "../../support/private-servers.js";
import { cacheOf, declare, depotFiles, open, PROLOG, SERVICE } from "./depot.js";

const describeOnPostgres = await describeWith("postgres");
const TABLES = 'declare namespace c = "ld:db/crate"; declare namespace n = "ld:db/note";';
const FILES = depotFiles(
  TABLES,
  declare(
    "label($id as xs:int) as xs:string* { for $c in c:crate() where $c/id eq $id return data($c/label) }",
  ),
  declare("notes() as xs:integer { count(n:note()) }"),
);

let database: TestDatabase;
let directory: string;

async function importInto(files: Record<string, string>) {
  const into = writeDataspace(files);
  await importSource(database.url, { into, source: "db", writable: true });
  return into;
}

const configOf = (cache: object, rest: object = {}) => ({
  name: "depot",
  sources: { db: { url: database.url } },
  cache: cacheOf(["label", "notes"], cache),
  ...rest,
});

async function copy(cache: object = {}, rest: object = {}, from = directory) {
  const depot = await open(from, configOf(cache, rest));
  const gateway = await createGateway(depot.dataspace);
  onTestFinished(() => gateway.close());
  const graphql = async (query: string, options: object = {}) => {
    const { data, errors } = await gateway.execute({ query, ...options });
    expect(errors).toBeUndefined();
    return data;
  };
  const remove = (id: number) => depot.ask(`${TABLES} c:deleteCrate(c:crate()[id eq ${id}])`);
  return { ...depot, graphql, remove, label: (id: number) => depot.ask(`d:label(xs:int(${id}))`) };
}

const relabel = (label: string) => database.run(`UPDATE crate SET label = '${label}' WHERE id = 1`);

describeOnPostgres("a cache over tables", () => {
  beforeAll(async () => {
    database = await createDatabase("postgres");
    await database.run(
      "CREATE TABLE crate (id int PRIMARY KEY, label text NOT NULL); CREATE TABLE note (id int PRIMARY KEY)",
    );
    directory = await importInto(FILES);
  });
  beforeEach(async () => {
    await database.run(
      "TRUNCATE crate, note; INSERT INTO crate SELECT i, 'c' || i FROM generate_series(1, 40) i",
    );
  });
  afterAll(() => database.drop());

  it("batches the misses of a loop, and sends nothing for hits", async () => {
    const { engine } = (await copy()).dataspace;
    const loop = async (last: number) => {
      const request = engine.request({ explain: true });
      const query = linkQuery(engine.model, `${PROLOG} for $i in 1 to ${last} return d:label(xs:int($i))`);
      const text = serialize(await request.xquery(query, new Map()));
      await request.finish();
      return [text, request.explanation().statements.length];
    };
    const labels = (last: number) => Array.from({ length: last }, (_, index) => `c${index + 1}`).join(" ");
    expect(await loop(20)).toEqual([labels(20), 1]);
    expect(await loop(20)).toEqual([labels(20), 0]);
    expect(await loop(40)).toEqual([labels(40), 1]);
  });

  it("is invalidated by writes to the tables that a function reaches, and by no others", async () => {
    const { label, ask, remove } = await copy();
    expect([await label(1), await ask("d:notes()")]).toEqual(["c1", "0"]);
    await relabel("new");
    await database.run("INSERT INTO note VALUES (1)");
    expect(await label(1)).toBe("c1");
    await remove(2);
    expect([await label(1), await ask("d:notes()")]).toEqual(["new", "0"]);
  });

  it("is passed by inside a writing transaction", async () => {
    const { label, ask } = await copy();
    expect(await label(1)).toBe("c1");
    expect(
      await ask(`${TABLES} { c:deleteCrate(c:crate()[id eq 1]); return value count(d:label(xs:int(1))); }`),
    ).toBe("0");
  });

  it("filters, pages and writes a cached table, whose key is still known", async () => {
    const { graphql, counts } = await copy({ functions: { "ld:db/crate.ds": { crate: { ttlMs: 60_000 } } } });
    const query = `{ crate(where: {id: {lt: 3}}, orderBy: {id: DESC}) { label }
      crateConnection(first: 1) { nodes { label } } }`;
    const showing = (label: string) => ({
      crate: [{ label: "c2" }, { label }],
      crateConnection: { nodes: [{ label }] },
    });
    expect(await graphql(query)).toEqual(showing("c1"));
    await relabel("new");
    expect(await graphql(query)).toEqual(showing("c1"));
    expect(counts.misses).toBe(1);
    await graphql('mutation { createCrate(input: [{id: 99, label: "x"}]) { id } }');
    expect(await graphql(query)).toEqual(showing("new"));
  });

  it("keeps apart callers whom the rules show different rows", async () => {
    const { graphql, counts } = await copy(
      {},
      { access: [{ service: "ld:db/crate.ds", rows: { id: { claim: "crate" } } }] },
    );
    const labelFor = (crate: number) =>
      graphql("{ label(id: 1) }", { caller: { id: "u", roles: ["clerk"], groups: [], claims: { crate } } });
    expect([await labelFor(1), await labelFor(2), await labelFor(1)]).toEqual([
      { label: ["c1"] },
      { label: [] },
      { label: ["c1"] },
    ]);
    expect(counts).toMatchObject({ hits: 1, misses: 2 });
  });

  it("has a connection for misses while requests hold snapshots", async () => {
    const { ask } = await copy({}, { sources: { db: { url: database.url, snapshot: true, poolSize: 2 } } });
    const answers = [1, 2, 3, 4].map((id) =>
      ask(`${TABLES} d:label(xs:int(count(c:crate()[id le ${id}])))`, { timeoutMs: 4000 }),
    );
    expect(await Promise.all(answers)).toEqual(["c1", "c2", "c3", "c4"]);
  });

  describeWithPrograms("redis-server")("in Redis", () => {
    let server: PrivateServer;
    let shared: { redis: string; keyPrefix: string };
    let prefixes = 0;
    const command = async (...words: [string, ...string[]]) => {
      const client = new Redis(server.url);
      return client.call(...words).finally(() => client.disconnect());
    };
    const untilHit = ({ label, counts }: Awaited<ReturnType<typeof copy>>) => {
      const { hits } = counts;
      return vi.waitFor(async () => label(3).then(() => expect(counts.hits).toBeGreaterThan(hits)), 5000);
    };
    beforeAll(async () => void (server = await startRedis()));
    beforeEach(() => {
      shared = { redis: server.url, keyPrefix: `test${prefixes++}` };
      const warnings = vi.spyOn(process, "emitWarning").mockImplementation(() => undefined);
      return () => warnings.mockRestore();
    });

    it("shares entries, writes and purges between copies", async () => {
      const [a, b] = [await copy(shared), await copy(shared)];
      await a.label(1);
      await relabel("second");
      expect(await b.label(1)).toBe("c1");
      await a.remove(2);
      expect(await b.label(1)).toBe("second");
      await relabel("third");
      const file = join(writeDataspace({}), "config.yaml");
      writeFileSync(file, JSON.stringify(configOf(shared)));
      expect(await run("purge", directory, SERVICE, "--config", file)).toMatchObject({ code: 0, stderr: "" });
      expect(await a.label(1)).toBe("third");
    }, 60_000);

    it("does not mix dataspaces or definitions", async () => {
      await (await copy(shared)).label(1);
      await relabel("new");
      const edited = await importInto({
        ...FILES,
        "Depot.ds": FILES["Depot.ds"].replace("data($c/label)", "upper-case($c/label)"),
      });
      expect(await (await copy(shared, {}, edited)).label(1)).toBe("NEW");
      expect(await (await copy(shared, { name: "other" })).label(1)).toBe("new");
    });

    it("does not revive entries when the generations are evicted", async () => {
      const { label, remove } = await copy(shared);
      await label(1);
      await remove(1);
      expect(await command("del", `${shared.keyPrefix}:depot:generations`)).toBe(1);
      expect(await label(1)).toBe("");
    });

    it("serves from the sources while Redis hangs", async () => {
      const a = await copy({ ...shared, timeoutMs: 150 });
      await untilHit(a);
      await a.label(1);
      await command("client", "pause", "1000");
      await a.remove(1);
      expect(await a.label(1)).toBe("");
      await untilHit(a);
      expect(await a.label(1)).toBe("");
    });

    it("leaves nothing stale after an outage, even if the copy that wrote is gone", async () => {
      const [writer, reader] = [await copy(shared), await copy(shared)];
      await reader.label(1);
      await command("save");
      await server.stop();
      await writer.remove(1);
      expect([await reader.label(1), await reader.label(2)]).toEqual(["", "c2"]);
      expect(reader.counts.unavailable).toBe(2);
      await expect(writer.dataspace.purge()).rejects.toThrow("could not be purged");
      await writer.dataspace.close();
      await server.start();
      await untilHit(reader);
      expect(await reader.label(1)).toBe("");
    });
  });
});
