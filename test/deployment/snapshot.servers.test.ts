import { beforeAll, expect, test } from "vitest";
import { holdJava } from "../../src/sources/java/java.js";
import { describeWith } from "../support/databases.js";
import { CLASSPATH, describeWithJdbc, jdbcUrlOf } from "../support/jdbc.js";
import { createLeague, serveLeague } from "./league.js";
import { snapshotSuite } from "./snapshot-suite.js";

const onPostgres = await describeWith("postgres");
const onMysql = await describeWith("mysql");

const directly = async (url: string) => ({ url });

onPostgres("snapshots on PostgreSQL", () => {
  snapshotSuite("postgres", directly);

  test("a snapshot whose connection is cut fails, rather than go on with newer data", async () => {
    const database = await createLeague("postgres");
    const league = await serveLeague({ sources: { db: { url: database.url, snapshot: true } } });
    const request = league.request();
    expect(await request.ask("count(team:team())")).toBe("2");
    await database.run(`SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity
      WHERE datname = current_database() AND pid <> pg_backend_pid()`);
    for (const query of ["count(player:player())", "count(team:team())"])
      await expect(request.ask(query)).rejects.toMatchObject({ code: "SOURCE_UNAVAILABLE" });
    await request.finish();
    expect(league.sources.pools().get("db")).toMatchObject({ used: 0 });
    expect(await league.xquery("count(team:team())")).toBe("2");
  });
});

onMysql("snapshots on MariaDB", () => snapshotSuite("mysql", directly));

for (const server of ["postgres", "mysql"] as const)
  (await describeWithJdbc(server))(`snapshots on ${server} over JDBC`, () => {
    // Each test would otherwise start a process of its own.
    beforeAll(() => holdJava(CLASSPATH, ".").release);
    snapshotSuite(server, async (url) => ({ url: jdbcUrlOf(url) }));
  });
