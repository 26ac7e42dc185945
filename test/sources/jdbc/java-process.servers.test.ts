import { execFileSync } from "node:child_process";
import { chmodSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { findJava } from "../../../src/sources/java/jdk.js";
import type { DriverSettings } from "../../../src/sources/sql/databases/database-kind.js";
import { openDatabase } from "../../../src/sources/sql/databases/open-database.js";
import { start } from "../../bin/command.js";
import { ROOT } from "../../support/command-line.js";
import { createDatabase, type TestDatabase } from "../../support/databases.js";
import { writeDataspace } from "../../support/dataspace.js";
import { isRunning, javaProcessesOf } from "../../support/java-processes.js";
import { CLASSPATH, describeWithJdbc, jdbcUrlOf } from "../../support/jdbc.js";

const PATIENT = { timeout: 30_000 };

/** It does not register itself, prints, reads the input, and quotes its URL when it fails. */
const NOISY_DRIVER = `public class Noisy extends org.postgresql.Driver {
  public boolean acceptsURL(String url) { return url.startsWith("jdbc:noisy:"); }
  public java.sql.Connection connect(String url, java.util.Properties given) throws java.sql.SQLException {
    System.out.print("[1,\\"done\\"");
    new java.util.Scanner(System.in).hasNext();
    if (url.contains("refuse")) throw new java.sql.SQLException("Cannot use " + url + "\\nwith " + given.get("password"));
    return super.connect(url.replace("noisy", "postgresql"), given);
  }
}`;

const javac = (...args: string[]) =>
  execFileSync(findJava(), ["--module", "jdk.compiler/com.sun.tools.javac.Main", ...args], { stdio: "pipe" });

(await describeWithJdbc("postgres"))("the Java process", () => {
  let server: TestDatabase;
  let url: string;
  beforeAll(async () => {
    server = await createDatabase("postgres");
    url = jdbcUrlOf(server.url);
  });
  afterEach(() => void vi.unstubAllEnvs());
  afterAll(() => server.drop());

  /** A folder on the classpath gives the test a process of its own, and a way to find it. */
  async function opened(settings: Partial<DriverSettings> = {}, at = url, folder = writeDataspace({})) {
    const database = await openDatabase(at, "db", 3, { classpath: [...CLASSPATH, folder], ...settings });
    onTestFinished(() => database.close());
    const processes = () =>
      javaProcessesOf(process.pid).filter(({ commandLine }) => commandLine.includes(folder));
    return { database, processes, folder };
  }

  function fakeJava(script: string) {
    const home = writeDataspace({ "bin/java": `#!/bin/sh\n${script}` });
    chmodSync(join(home, "bin/java"), 0o755);
    return home;
  }

  test("needs no more than Java 11", () => {
    const folder = join(ROOT, "src/sources/java/bridge");
    const sources = readdirSync(folder).map((name) => join(folder, name));
    expect(() => javac("--release", "11", "-d", writeDataspace({}), ...sources)).not.toThrow();
  });

  test.each([
    [() => writeDataspace({}), /JDK of version 11 or later, but JAVA_HOME has no bin\/java\.$/],
    [() => fakeJava("echo 'Module jdk.compiler not found'; exit 1"), /is a runtime without a compiler\.$/],
    [() => fakeJava("echo 'Unrecognized option: --module' >&2; exit 1"), /java is older\.$/],
  ])("says in one line what is wrong with Java (%#)", async (home, message) => {
    vi.stubEnv("JAVA_HOME", home());
    await expect(opened()).rejects.toThrow(message);
  });

  test.each([
    [
      { classpath: ["lib/ojdbc11.jar"] },
      "`java.classpath` names lib/ojdbc11.jar, but there is no such file.",
    ],
    [
      { classpath: [] },
      "no JDBC driver accepts its URL. Check the URL, and add the driver's jar to `java.classpath`.",
    ],
    [{ driver: "no.Such" }, "there is no class no.Such. Add the driver's jar to `java.classpath`."],
    [{ dialect: "mongo" }, /^The `dialect` of source "db" must be one of .*mysql, .*postgres/],
    [{ pgbouncer: true }, "has `pgbouncer`, which does not apply to a jdbc: URL."],
    [{ tls: { verify: "full" as const } }, "Ask for encryption in the URL"],
  ])("refuses %j", async (settings, message) => {
    await expect(opened(settings)).rejects.toThrow(message);
  });

  test("refuses the settings of JDBC beside another URL", async () => {
    await expect(opened({ password: "x" }, server.url)).rejects.toThrow("applies only to a jdbc: URL");
  });

  test("uses no cache that others can write to", async () => {
    const cache = join(writeDataspace({}), "dataspace-gateway");
    mkdirSync(cache);
    chmodSync(cache, 0o777);
    vi.stubEnv("XDG_CACHE_HOME", join(cache, ".."));
    const { database } = await opened();
    expect(await database.query("SELECT 1")).toEqual([["1"]]);
    expect(readdirSync(cache)).toEqual([]);
  });

  test("keeps a driver's prints out of the protocol, and passwords out of sight", async () => {
    const folder = writeDataspace({ "Noisy.java": NOISY_DRIVER });
    javac("-cp", CLASSPATH.join(":"), join(folder, "Noisy.java"));
    vi.stubEnv("JAVA_TOOL_OPTIONS", "-verbose:class -XX:+PrintCommandLineFlags");
    const settings = { driver: "Noisy", dialect: "postgres" };
    const { database, processes } = await opened(settings, url.replace("postgresql", "noisy"), folder);
    const text = 'a"\\\n\u0001é😀\u2028';
    expect(await database.query("SELECT $1::text, $2::text", [text, null])).toEqual([[text, null]]);
    const refused = await opened(
      { ...settings, password: "hunter2" },
      "jdbc:noisy:refuse;pwd=s3cret",
      folder,
    );
    await expect(refused.database.query("SELECT 1")).rejects.toThrow(
      'Source "db" is unavailable: Cannot use (its URL) with ***.',
    );
    expect(processes()).toEqual([
      { pid: expect.any(Number), commandLine: expect.not.stringMatching(/hunter2|jdbc:/) },
    ]);
  });

  test("streams more rows than its heap holds", async () => {
    vi.stubEnv("JAVA_TOOL_OPTIONS", "-Xmx40m");
    const { database } = await opened();
    const sql = "SELECT repeat('x', 2000) FROM generate_series(1, 30000)";
    expect(await database.run({ sql, values: [], maxRows: 30_000 }, undefined)).toHaveLength(30_000);
    const endless = { sql: "SELECT generate_series(1, 1e15)", values: [], maxRows: 10 };
    await expect(database.run(endless, undefined)).rejects.toMatchObject({ code: "LIMIT_EXCEEDED" });
  });

  test("runs statements side by side, cancels one, and starts again when it is killed", async () => {
    const { database, processes } = await opened();
    const sleepers = async () =>
      (
        await database.query(
          "SELECT pid FROM pg_stat_activity WHERE datname = $1 AND wait_event = 'PgSleep'",
          [server.name],
        )
      ).length;
    const aborter = new AbortController();
    const sleeping = database.run({ sql: "SELECT pg_sleep(600)", values: [] }, aborter.signal).catch(String);
    await expect.poll(sleepers, PATIENT).toBe(1);
    aborter.abort(new Error("enough"));
    expect(await sleeping).toBe("Error: enough");
    await expect.poll(sleepers, PATIENT).toBe(0);

    process.kill(processes()[0]!.pid, "SIGKILL");
    expect(await database.query("SELECT 2")).toEqual([["2"]]);
    expect(processes()).toHaveLength(1);
    await database.close();
    expect(processes()).toEqual([]);
  });

  test("is one for all of a gateway's sources, and ends when the gateway is killed", async () => {
    const directory = writeDataspace({
      "One.ds": 'declare namespace o = "ld:One"; declare function o:one() as xs:int { xs:int(1) };',
    });
    const sources = {
      db: { url, replicas: [url] },
      chosen: { choose: { by: { header: "x-region" }, urls: { north: url } } },
      down: { url: url.replace(server.name, "absent"), required: false },
    };
    writeFileSync(
      join(directory, "dataspace.yaml"),
      JSON.stringify({ sources, java: { classpath: CLASSPATH } }),
    );
    const gateway = start("serve", directory, "--port", "0");
    await gateway.graphqlUrl();
    const processes = javaProcessesOf(gateway.child.pid);
    expect(processes).toHaveLength(1);
    gateway.child.kill("SIGKILL");
    await expect.poll(() => isRunning(processes[0]!.pid), PATIENT).toBe(false);
  });
});
