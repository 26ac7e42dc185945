import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { createDatabase, describeWith, runOnPostgres, type TestDatabase } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { describeWithJdbc, jdbcUrlOf } from "../support/jdbc.js";
import { describeWithPrograms, startPgBouncer } from "../support/private-servers.js";
import { serve } from "../support/served.js";
import { clinicFiles, clinicScript, conventionsSuite } from "./conventions-suite.js";

const describeWithJava = await describeWithJdbc();

for (const server of ["postgres", "mysql"] as const) {
  (await describeWith(server))(server, () => {
    let database: TestDatabase;
    const schema = () => `${database.name} O'Clinic`;
    const settings = () => ({
      url: database.url,
      defaultSchema: "OLD",
      schemas: { old: schema().toUpperCase() },
    });
    beforeAll(async () => {
      database = await createDatabase(server);
      await database.run("CREATE TABLE visit (id int)");
      await database.run(clinicScript(server, schema()));
    });
    afterAll(async () => {
      if (server === "mysql") await database.run(`DROP SCHEMA \`${schema()}\``);
      await database.drop();
    });

    describe("as the only source", () => conventionsSuite(settings));
    describe("beside a source in another zone", () => conventionsSuite(settings, { far: true }));
    describeWithJava("over JDBC", () =>
      conventionsSuite(() => ({ ...settings(), url: jdbcUrlOf(database.url) })),
    );

    test("a default schema that is missing is an error, though the table is elsewhere", async () => {
      const served = await serve(
        writeDataspace(clinicFiles({ db: { url: database.url, defaultSchema: "a\\'`\"b" } })),
      );
      const { errors } = await served.graphqlOnce("{ visit { id } }");
      await served.close();
      expect(errors).toMatchObject([
        { message: 'Source "db" has no schema "a\\\'`"b", which is its `defaultSchema`.' },
      ]);
    });

    if (server === "postgres")
      describeWithPrograms("pgbouncer")("behind PgBouncer", () => {
        test("the settings come with each statement, and do not stay", async () => {
          const { url } = await startPgBouncer(database.url, 1);
          const state = "SELECT current_setting('search_path'), current_setting('TimeZone')";
          const before = await runOnPostgres(url, state);
          const db = { ...settings(), url, pgbouncer: true, timeZone: "Asia/Kolkata" };
          const served = await serve(writeDataspace(clinicFiles({ db })));
          const answer = await served.graphqlOnce('{ seenThen(p: "2021-01-04T04:30:00Z") { id sent } }');
          await served.close();
          expect(answer).toEqual({ data: { seenThen: [{ id: 1, sent: "2021-01-04T15:00:00Z" }] } });
          expect(await runOnPostgres(url, state)).toEqual(before);
        });
      });
  });
}

describe("embedded", () => {
  conventionsSuite(() => ({ embedded: true, init: "init.sql", defaultSchema: "CLINIC" }), {
    files: { "init.sql": clinicScript("postgres", "clinic") },
  });

  test("an unknown zone is an error in the configuration", async () => {
    const directory = writeDataspace({
      "dataspace.yaml": "sources:\n  db:\n    embedded: true\n    timeZone: America/Lema\n",
    });
    await expect(serve(directory)).rejects.toThrow(
      /dataspace\.yaml:4:\d+.*timeZone.* must be the name of a time zone/,
    );
  });
});
