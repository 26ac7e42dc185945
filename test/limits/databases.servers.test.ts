import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { createDatabase, describeWith, type TestDatabase } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { serve, type Served } from "../support/served.js";
import { forestFiles, forestSql, TREES } from "./forest.js";
import { testHardPatterns } from "./patterns.js";
import { graphql, send } from "./requests.js";

const describeOnServers = await describeWith("postgres", "mysql");

/** Reading the notes takes a minute. */
const SETUPS = {
  postgres: {
    fill: `${forestSql(1)}; DROP VIEW "NOTE"; CREATE VIEW "NOTE" AS SELECT 1 AS "ID", pg_sleep(60)::text AS "BODY"`,
    running: `SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'`,
  },
  mysql: {
    fill: `CREATE TABLE TREE (ID int PRIMARY KEY, NAME varchar(60));
      INSERT INTO TREE SELECT seq, CONCAT(REPEAT('a', 40), '!', seq) FROM seq_1_to_${TREES};
      CREATE TABLE LEAF (ID int PRIMARY KEY, TREE_ID int);
      CREATE VIEW NOTE AS SELECT 1 AS ID, CAST(SLEEP(60) AS CHAR) AS BODY`,
    running:
      "SELECT count(*) FROM information_schema.processlist WHERE db = database() AND state = 'User sleep'",
  },
};
const SLOW = graphql("{ note { body } }");

describeOnServers("limits that reach the database", () => {
  describe.each(["postgres", "mysql"] as const)("%s", (server) => {
    let database: TestDatabase;
    let served: Served;
    const open = (limits: string) =>
      serve(
        writeDataspace(forestFiles(`limits: { ${limits} }\nsources: { db: { url: "${database.url}" } }`)),
      );
    const expectRunning = (count: number) =>
      expect.poll(() => database.run(SETUPS[server].running), { timeout: 10_000 }).toEqual([[String(count)]]);

    beforeAll(async () => {
      database = await createDatabase(server);
      await database.run(SETUPS[server].fill);
      served = await open("maxInFlight: 2");
    });
    afterAll(async () => {
      await served.close();
      await database.drop();
    });

    testHardPatterns(() => served);

    test("a timeout cancels the statement", async () => {
      const hurried = await open("timeoutMs: 1500");
      const response = send(hurried.url, SLOW);
      await expectRunning(1);
      expect((await (await response).json()).errors[0].extensions.code).toBe("TIMEOUT");
      await expectRunning(0);
      await hurried.close();
    });

    test("a full server refuses, until disconnects cancel the statements and free their places", async () => {
      const clients = new AbortController();
      const waiting = Promise.allSettled([SLOW, SLOW].map((each) => send(served.url, each, clients.signal)));
      await expectRunning(2);
      const refused = await send(served.url, graphql("{ __typename }"));
      expect([refused.status, refused.headers.get("retry-after")]).toEqual([503, "1"]);
      expect(await refused.text()).toContain("limits.maxInFlight");
      expect((await fetch(`${served.url}/healthz`)).status).toBe(200);

      clients.abort();
      await waiting;
      await expectRunning(0);
      expect(await served.graphql("{ __typename }")).toEqual({ data: { __typename: "Query" } });
    });
  });
});
