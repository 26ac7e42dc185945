import { afterAll, beforeAll, describe, expect, test } from "vitest";
import type { Sources } from "../../src/sources/open-sources.js";
import { open } from "../sources/support/connect.js";
import { columnsSuite } from "../sources/support/columns-suite.js";
import { samplesScript } from "../sources/support/samples.js";
import { createDatabase, describeWith, runOnPostgres, type TestDatabase } from "../support/databases.js";
import { describeWithPrograms, startPgBouncer } from "../support/private-servers.js";
import { createLeague, serveLeague } from "./league.js";
import { busySessions, snapshotSuite } from "./snapshot-suite.js";

const onPostgres = await describeWith("postgres");
const withPgBouncer = describeWithPrograms("pgbouncer");

const pooled = async (url: string, sessions = 8) => ({
  url: (await startPgBouncer(url, sessions)).url,
  pgbouncer: true,
});

onPostgres("PostgreSQL", () => {
  withPgBouncer("behind PgBouncer in transaction mode", () => {
    describe("with defaults that would change results", () => {
      const defaults = [
        "TimeZone = 'Asia/Kolkata'",
        "DateStyle = German",
        "IntervalStyle = sql_standard",
        "extra_float_digits = -5",
        "bytea_output = escape",
      ];
      let database: TestDatabase;
      let sources: Sources;
      let url: string;
      beforeAll(async () => {
        database = await createDatabase("postgres");
        await database.run(samplesScript("postgres"));
        await database.run(defaults.map((each) => `ALTER DATABASE ${database.name} SET ${each}`).join(";"));
        const db = await pooled(database.url, 2);
        sources = open({ db });
        url = db.url;
      });
      afterAll(async () => {
        await sources.close();
        await database.drop();
      });

      columnsSuite("postgres", () => sources.get("db")!);

      test("leaves nothing in the sessions for other clients to meet", async () => {
        await sources.connect();
        const state = "SELECT current_setting('bytea_output'), (SELECT count(*) FROM pg_prepared_statements)";
        for (let turn = 0; turn < 2; turn++)
          expect(await runOnPostgres(url, state)).toEqual([["escape", "0"]]);
      });
    });

    test("ten connections read and write through two sessions", async () => {
      const database = await createLeague("postgres");
      const league = await serveLeague({ sources: { db: await pooled(database.url, 2) } });
      const signings = Array.from({ length: 30 }, (_, index) =>
        league.graphql(`mutation { sign(id: ${index + 10}) { name } }`),
      );
      expect(await Promise.all(signings)).toEqual(Array(30).fill({ data: { sign: [{ name: "Blues" }] } }));
      expect(await database.run("SELECT count(*) FROM player")).toEqual([["33"]]);
    });

    test("cancels a statement that runs, and one that still waits for a session, and no other", async () => {
      const database = await createLeague("postgres");
      const league = await serveLeague({ sources: { db: await pooled(database.url, 1) } });
      const slowFor = (ms: number) => league.xquery(`fn-bea:timeout(data(slow:slow()/id), ${ms}, "late")`);
      expect(await league.xquery("count(team:team())")).toBe("2");
      const running = slowFor(1000);
      await expect.poll(() => busySessions(database)).toBe(1);
      expect(await slowFor(200)).toBe("late");
      expect(await busySessions(database)).toBe(1);
      expect(await running).toBe("late");
      await expect.poll(() => league.sources.pools().get("db")!.used, { timeout: 5000 }).toBe(0);
      expect(await busySessions(database)).toBe(0);
    });

    describe("snapshots", () => snapshotSuite("postgres", pooled));
  });
});
