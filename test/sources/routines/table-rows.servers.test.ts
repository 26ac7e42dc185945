import { afterAll, beforeAll, expect, test } from "vitest";
import { importSource } from "../../../codegen/import/import-source.js";
import { createDatabase, describeWith, type TestDatabase } from "../../support/databases.js";
import { writeDataspace } from "../../support/dataspace.js";
import { serve, type Served } from "../../support/served.js";

const [ADA, BO] = ["a", "b"].map((digit) => `${digit.repeat(8)}-0000-0000-0000-000000000000`);
const SCRIPT = `
  CREATE TABLE singer (id uuid PRIMARY KEY, given text NOT NULL, family text);
  CREATE TABLE song (id int PRIMARY KEY, title text NOT NULL, singer_id uuid REFERENCES singer);
  INSERT INTO singer VALUES ('${ADA}', 'Ada', 'Lund'), ('${BO}', 'Bo', NULL);
  INSERT INTO song SELECT n, 'no ' || n, '${ADA}' FROM generate_series(1, 5) n;
  CREATE FUNCTION songs_after(start int DEFAULT 1, most int DEFAULT 2) RETURNS SETOF song STABLE LANGUAGE sql
    AS 'SELECT * FROM song WHERE id > start ORDER BY id LIMIT most';
  CREATE FUNCTION find_song(wanted int) RETURNS song STABLE LANGUAGE sql AS 'SELECT * FROM song WHERE id = wanted';
  CREATE FUNCTION plus(int DEFAULT 1, int DEFAULT 2) RETURNS int IMMUTABLE LANGUAGE sql AS 'SELECT $1 + $2';
  CREATE FUNCTION full_name(s singer) RETURNS text STABLE LANGUAGE sql AS $$ SELECT s.given || ' ' || s.family $$;
  CREATE FUNCTION latest(s singer) RETURNS SETOF song STABLE LANGUAGE sql
    AS 'SELECT * FROM song WHERE singer_id = s.id ORDER BY id DESC LIMIT 2';
  CREATE FUNCTION debut(s singer) RETURNS song STABLE LANGUAGE sql
    AS 'SELECT * FROM song WHERE singer_id = s.id ORDER BY id LIMIT 1';
  CREATE FUNCTION sizes(s song, OUT letters int, OUT twice int) STABLE LANGUAGE sql AS 'SELECT length(s.title), 2 * s.id'`;

(await describeWith("postgres"))("routines on the rows of tables", () => {
  let database: TestDatabase, first: Served, second: Served, scanned: Served;
  beforeAll(async () => {
    database = await createDatabase("postgres");
    await database.run(SCRIPT);
    const [one, two] = [writeDataspace({}), writeDataspace({})];
    await importSource(database.url, { into: one, source: "db", routines: true });
    for (let time = 0; time < 2; time++)
      await importSource(database.url, { into: two, source: "db", routines: true, edition: 2 });
    [first, second, scanned] = [await serve(one), await serve(two), await serve(two, { pushdown: false })];
  });
  afterAll(async () => {
    await Promise.all([first, second, scanned].map((served) => served.close()));
    await database.drop();
  });

  async function expectAnswer(query: string, data: object, servers = [first, second, scanned]) {
    for (const served of servers) expect(await served.graphql(query)).toEqual({ data });
  }
  const ids = (...all: number[]) => all.map((id) => ({ id }));

  test("a row that is not found is null", () =>
    expectAnswer("{ none: findSong(wanted: 9) { id } one: findSong(wanted: 2) { id } }", {
      none: null,
      one: { id: 2 },
    }));

  test("an omitted argument takes its default in edition 2, and is NULL in edition 1", async () => {
    const query = "{ a: songsAfter(start: 0) { id } b: songsAfter(most: 1) { id } c: plus(p1: 5) }";
    await expectAnswer(query, { a: ids(1, 2), b: ids(2), c: 7 }, [second]);
    await expectAnswer(query, { a: ids(1, 2, 3, 4, 5), b: [], c: null }, [first]);
    expect((await second.graphql("{ plus(p2: 5) }")).errors[0].message).toContain("cannot be left out");
  });

  test("in edition 2 a table's rows have its type and navigations", async () => {
    const song = { __typename: "Song", getSinger: { given: "Ada" } };
    const fields = "{ __typename getSinger { given } }";
    await expectAnswer(
      `{ songsAfter ${fields} findSong(wanted: 1) ${fields} }`,
      { songsAfter: [song, song], findSong: song },
      [second, scanned],
    );
    await expectAnswer("{ findSong(wanted: 1) { __typename } }", { findSong: { __typename: "FindSong" } }, [
      first,
    ]);
  });

  test("a function of a row is a field of its type", () =>
    expectAnswer("{ singer { fullName latest { id } debut { id sizes { letters twice } } } }", {
      singer: [
        { fullName: "Ada Lund", latest: ids(5, 4), debut: { id: 1, sizes: { letters: 4, twice: 2 } } },
        { fullName: null, latest: [], debut: null },
      ],
    }));

  test("such a field filters and sorts, in statements that do not grow with the rows", async () => {
    await expectAnswer('{ singer(where: { fullName: { startsWith: "Ada" } }) { given } }', {
      singer: [{ given: "Ada" }],
    });
    const query = "{ song(orderBy: [{ sizes: { twice: DESC } }], limit: 2) { id sizes { twice } } }";
    await expectAnswer(query, { song: [5, 4].map((id) => ({ id, sizes: { twice: 2 * id } })) });
    expect((await second.explain(query)).statements.length).toBeLessThanOrEqual(3);
  });
});
