import { afterAll, describe, expect, test } from "vitest";
import { writeDataspace } from "../support/dataspace.js";
import { open } from "./support/connect.js";
import { QUIET, read, relation, select, table } from "./support/statements.js";
import { sourceSuites, suitesScript } from "./support/suites.js";

const directory = writeDataspace({
  "db.sql": suitesScript("embedded"),
  "other.sql":
    "SET TimeZone = 'Asia/Tokyo'; CREATE TABLE teams (tag text); INSERT INTO teams VALUES ('other');",
  "own.sql": "CREATE SCHEMA own; CREATE VIEW own.endless AS SELECT generate_series(1, 2000000000) AS id;",
  "broken.sql": "CREATE TABLE fine (id integer);\nCREATE TABEL broken;",
});
const sources = open(
  {
    db: { embedded: true, init: "db.sql" },
    "jdbc/Other": { embedded: true, init: "other.sql" },
    own: { embedded: true, init: "own.sql" },
    broken: { embedded: true, init: "broken.sql" },
    absent: { embedded: true, init: "absent.sql" },
  },
  directory,
);
afterAll(() => sources.close());

describe("embedded sources", () => {
  test.each([undefined, "public", "RTLAPPLOMS"])(
    "have their own tables, with %s as the pragma's schema",
    async (schema) => {
      const { range, column } = table("teams", schema);
      const tags = select([column("tag")], relation([range]));
      expect(await read(sources.get("db")!, tags)).toHaveLength(3);
      expect(await read(sources.get("jdbc/Other")!, tags)).toEqual(["other"]);
    },
  );

  test("may create their own schema, and stop at too many rows", async () => {
    const { range, id } = table("endless");
    const ids = select([id], relation([range]));
    await expect(sources.get("own")!.read(ids, [[]], { ...QUIET, maxRows: 1000 })).rejects.toMatchObject({
      code: "LIMIT_EXCEEDED",
    });
  });

  test("say where a script fails, each time", async () => {
    for (let attempt = 0; attempt < 2; attempt++) {
      await expect(sources.get("broken")!.connect()).rejects.toMatchObject({
        code: "SOURCE_UNAVAILABLE",
        message: 'Source "broken" could not be filled: broken.sql:2:8: syntax error at or near "TABEL".',
      });
    }
    await expect(sources.get("absent")!.connect()).rejects.toThrow(
      'The init script of source "absent", absent.sql, does not exist.',
    );
  });
});

sourceSuites("embedded", () => sources.get("db")!);
