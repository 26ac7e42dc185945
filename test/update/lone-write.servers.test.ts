import pg from "pg";
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { importSource } from "../../codegen/import/import-source.js";
import { createDatabase, describeWith, type TestDatabase } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { serve, type Served } from "../support/served.js";
import { proxyForTest } from "../support/fault-proxy.js";

const TABLES = `
CREATE TABLE berth (id int PRIMARY KEY, ship text UNIQUE DEFERRABLE INITIALLY DEFERRED);
CREATE TABLE crane (id int PRIMARY KEY, ship text);
CREATE TABLE event (what text);
CREATE RULE noted AS ON UPDATE TO crane DO ALSO INSERT INTO event VALUES ('crane');
CREATE FUNCTION keep() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN INSERT INTO event VALUES ('kept'); RETURN NULL; END $$;
CREATE TRIGGER keep BEFORE DELETE ON berth FOR EACH ROW WHEN (OLD.ship = 'Tern') EXECUTE FUNCTION keep();
CREATE FUNCTION stubborn() RETURNS trigger LANGUAGE plpgsql AS $$
  BEGIN PERFORM pg_sleep(50); RETURN NEW; EXCEPTION WHEN query_canceled THEN RETURN NEW; END $$;
CREATE TRIGGER stubborn BEFORE UPDATE ON berth FOR EACH ROW WHEN (NEW.ship = 'Late') EXECUTE FUNCTION stubborn();`;

const rename = (id: number, ship: string, type = "Berth") =>
  `mutation { result: update${type}(changes: [{key: {id: ${id}}, set: {ship: "${ship}"}}]) }`;
const remove = (id: number) => `mutation { result: deleteBerth(changes: [{key: {id: ${id}}}]) }`;

(await describeWith("postgres"))("a write of one row", () => {
  let database: TestDatabase;
  let directory: string;
  let served: Served;

  async function answer(mutation: string, through = served) {
    const { data, errors } = await through.graphql(mutation);
    return errors ? `${errors[0].extensions.code}: ${errors[0].message}` : data.result;
  }
  /** The first write of a table asks about it, in an ordinary transaction. */
  async function open(url: string, limits = {}) {
    const opened = await serve(directory, { config: { sources: { db: { url } }, limits } });
    for (const type of ["Berth", "Crane"]) await opened.graphql(rename(9, "None", type));
    return opened;
  }
  async function openForTest(url: string, limits = {}) {
    const opened = await open(url, limits);
    onTestFinished(() => opened.close());
    return opened;
  }
  const ships = async () => (await database.run("SELECT ship FROM berth ORDER BY id, ship")).flat();
  const events = async () => (await database.run("SELECT what FROM event")).flat();

  beforeAll(async () => {
    database = await createDatabase("postgres");
    await database.run(TABLES);
    directory = writeDataspace({});
    await importSource(database.url, { into: directory, source: "db", writable: true });
    await database.run("ALTER TABLE berth DROP CONSTRAINT berth_pkey");
    served = await open(database.url);
  });
  beforeEach(async () => {
    await database.run(`TRUNCATE berth, crane, event;
      INSERT INTO berth VALUES (1, 'Tern'), (2, 'Skua'); INSERT INTO crane VALUES (1, 'Tern')`);
  });
  afterAll(async () => {
    await served.close();
    await database.drop();
  });

  test("is one statement, with no transaction around it", async () => {
    const proxy = await proxyForTest(database.url);
    void proxy.strikeAt({ at: /COMMIT(?!TED)/ }, { kind: "close" });
    const client = await openForTest(proxy.url);
    expect(await answer(rename(1, "Auk"), client)).toBe(1);
    expect(await answer(remove(2), client)).toBe(1);
    expect(await ships()).toEqual(["Auk"]);
  });

  test("writes nothing if the key matches two rows", async () => {
    await database.run("INSERT INTO berth VALUES (2, 'Twin')");
    expect(await answer(remove(2))).toMatch(/^CONFLICT: .* matches 2 rows/);
    expect(await ships()).toEqual(["Tern", "Skua", "Twin"]);
  });

  test("keeps, once, what a trigger wrote in its place", async () => {
    expect(await answer(remove(1))).toBe(1);
    expect([await ships(), await events()]).toEqual([["Tern", "Skua"], ["kept"]]);
  });

  test("names the field of a deferred constraint", async () => {
    expect(await answer(rename(1, "Skua"))).toMatch(/^CONFLICT: .*ship/);
    expect(await ships()).toEqual(["Tern", "Skua"]);
  });

  test("runs a table's rule once", async () => {
    expect(await answer(rename(1, "Auk", "Crane"))).toBe(1);
    expect(await events()).toEqual(["crane"]);
  });

  test("that times out behind a lock is not made later", async () => {
    const client = await openForTest(database.url, { timeoutMs: 1_500 });
    const holder = new pg.Client(database.url);
    await holder.connect();
    await holder.query("BEGIN; SELECT FROM berth FOR UPDATE");
    expect(await answer(rename(1, "Auk"), client)).toMatch(/^TIMEOUT: [^.]*\.$/);
    await holder.end();
    const active = `SELECT count(*) FROM pg_stat_activity WHERE datname = '${database.name}' AND state = 'active'`;
    await vi.waitFor(async () => expect(await database.run(active)).toEqual([["1"]]), 10_000);
    expect(await ships()).toEqual(["Tern", "Skua"]);
  });

  test("that cannot get its lock is a conflict", async () => {
    const client = await openForTest(`${database.url}?options=-c%20lock_timeout%3D100`);
    const holder = new pg.Client(database.url);
    await holder.connect();
    onTestFinished(() => holder.end());
    await holder.query("BEGIN; SELECT FROM berth FOR UPDATE");
    expect(await answer(rename(1, "Auk"), client)).toMatch(/^CONFLICT/);
  });

  test("loses nothing where the server's default isolation is stricter", async () => {
    const client = await openForTest(
      `${database.url}?options=-c%20default_transaction_isolation%3Dserializable`,
    );
    const names = Array.from({ length: 12 }, (_, index) => `Auk ${index}`);
    expect(await Promise.all(names.map((name) => answer(rename(1, name), client)))).toEqual(
      names.map(() => 1),
    );
  });

  test("that commits though its time is up is reported as made", async () => {
    const client = await openForTest(database.url, { timeoutMs: 1_500 });
    expect(await answer(rename(1, "Late"), client)).toBe(1);
    expect(await ships()).toEqual(["Late", "Skua"]);
  });

  test("whose connection is cut is reported as in doubt", async () => {
    const proxy = await proxyForTest(database.url);
    void proxy.strikeAt({ at: /Adrift/ }, { kind: "close" });
    const client = await openForTest(proxy.url);
    expect(await answer(rename(1, "Adrift"), client)).toMatch(/^SOURCE_UNAVAILABLE: .* may or may not/);
    expect(await answer(rename(1, "Auk"), client)).toBe(1);
  });
});
