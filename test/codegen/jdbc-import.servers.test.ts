import { copyFileSync, mkdirSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { parse } from "dotenv";
import { expect, onTestFinished, test } from "vitest";
import { importSource } from "../../codegen/import/import-source.js";
import { run } from "../bin/command.js";
import { createDatabase } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { CLASSPATH, describeWithJdbc, jdbcUrlOf } from "../support/jdbc.js";
import { read, snapshot } from "./folder.js";

const describeJdbc = await describeWithJdbc("postgres", "mysql");

const ROUTINE = {
  postgres: "CREATE FUNCTION twice(n int) RETURNS int STABLE LANGUAGE sql RETURN n * 2",
  mysql: "CREATE PROCEDURE pair(n int, OUT m int) READS SQL DATA SELECT n, 'a' AS t, 1.5 AS d, now() AS at",
};

describeJdbc("dataspace import of a jdbc: URL", () => {
  test.each(["postgres", "mysql"] as const)(
    "writes the same services as the URL of %s itself",
    { timeout: 60_000 },
    async (server) => {
      const database = await createDatabase(server, server === "mysql" ? "CHARACTER SET utf8mb4" : "");
      onTestFinished(() => database.drop());
      await database.run(readFileSync(`test/codegen/fixtures/${server}-types.sql`, "utf8"));
      await database.run(ROUTINE[server]);
      const [native, overJdbc] = [writeDataspace({}), writeDataspace({})];
      const options = { source: "db", routines: true };
      const expected = await importSource(database.url, { ...options, into: native });
      const result = await importSource(jdbcUrlOf(database.url), {
        ...options,
        into: overJdbc,
        classpath: CLASSPATH,
      });
      expect(result.warnings).toEqual(expected.warnings);
      expect(snapshot(join(overJdbc, "db"))).toEqual(snapshot(join(native, "db")));
    },
  );

  test(
    "records the jar, keeps the password out of the configuration, and serves the commands",
    { timeout: 120_000 },
    async () => {
      const into = writeDataspace({
        "init.sql": "CREATE TABLE IF NOT EXISTS pet (id int PRIMARY KEY) AS SELECT 7",
      });
      mkdirSync(join(into, "lib"));
      copyFileSync(CLASSPATH[0]!, join(into, "lib/h2.jar"));
      const url = `jdbc:h2:mem:pets;USER=ana;PASSWORD=s3cret\\\\#;INIT=RUNSCRIPT FROM '${join(into, "init.sql")}'`;
      const jar = relative(".", join(into, "lib/h2.jar"));
      const imported = await run(
        "import",
        url,
        "--into",
        into,
        "--source",
        "db",
        "--classpath",
        jar,
        "--dialect",
        "generic",
      );
      expect(imported).toMatchObject({ code: 0, stdout: expect.stringContaining("Imported 1 service") });
      expect(read(into, "dataspace.yaml")).toBe(
        'java:\n  classpath: [ lib/h2.jar ]\nsources:\n  db: { url: "${DB_URL}", dialect: generic }\n',
      );
      expect(parse(read(into, ".env"))).toEqual({ DB_URL: url });
      expect((await importSource(url, { into, source: "db", classpath: [jar] })).changes).toEqual([]);
      const answer = await run("query", into, "--graphql", "{ pet { id } }");
      expect(JSON.parse(answer.stdout)).toEqual({ data: { pet: [{ id: 7 }] } });
    },
  );

  test("writes nothing without the driver", async () => {
    const into = writeDataspace({});
    const importing = importSource("jdbc:h2:mem:x", {
      into,
      source: "db",
      classpath: [join(into, "h2.jar")],
    });
    await expect(importing).rejects.toThrow(/h2\.jar, but there is no such file/);
    const misplaced = importSource("prices.csv", { into, source: "db", dialect: "generic" });
    await expect(misplaced).rejects.toThrow("--dialect is for a jdbc: URL.");
    expect(snapshot(into)).toEqual({});
  });
});
