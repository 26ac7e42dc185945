import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { serveImport, type ServedImport } from "../codegen/serve-import.js";
import { describeWith } from "../support/databases.js";

/** Holds Luis Rocha's Chinook as `postgresql.sql` and `mysql.sql`, without the lines that create the database. */
const FOLDER = process.env.CHINOOK_DIR ?? fileURLToPath(new URL("../../../shared/chinook", import.meta.url));
const SCRIPTS = { postgres: "postgresql.sql", mysql: "mysql.sql" };

const hasChinook = existsSync(FOLDER);
if (!hasChinook) console.warn(`Skipping the Chinook tests: ${FOLDER} does not exist. Set CHINOOK_DIR.`);

/** A result as the rows of an outer join: a parent's values, then those of one child. */
function flatten(value: unknown): (string | null)[][] {
  if (Array.isArray(value)) return value.length === 0 ? [[]] : value.flatMap(flatten);
  if (typeof value !== "object" || value === null) return [[value === null ? null : String(value)]];
  return Object.values(value).reduce<(string | null)[][]>(
    (rows, field) => rows.flatMap((row) => flatten(field).map((rest) => [...row, ...rest])),
    [[]],
  );
}

for (const server of ["postgres", "mysql"] as const) {
  (hasChinook ? await describeWith(server) : describe.skip)(`Chinook on ${server}`, () => {
    let served: ServedImport;

    /** The PostgreSQL edition spells names as `artist_id`, and the MySQL one as `ArtistId`. */
    function sql(text: string) {
      const respell = (name: string) => name.replace(/(?:^|_)(\w)/g, (_, letter) => letter.toUpperCase());
      return served.database.run(
        server === "postgres"
          ? text
          : text.replace(/'[^']*'|\b[a-z_]+\b/g, (word) => (word.startsWith("'") ? word : respell(word))),
      );
    }

    beforeAll(async () => {
      served = await serveImport(server, readFileSync(join(FOLDER, SCRIPTS[server]), "utf8"));
    });
    afterAll(() => served?.close());

    it("imports clean", () => {
      expect(served.warnings).toEqual([]);
      expect(served.pushed.dataspace.diagnostics).toEqual([]);
    });

    it.each([5, 275])("reads %i artists down to genres in at most 4 statements", async (count) => {
      const { data, statements } = await served.query(
        `{ artist(limit: ${count}) { name getAlbum { title getTrack { name getGenre { name } } } } }`,
      );
      const rows = await sql(`
        SELECT a.name, b.title, t.name, g.name FROM (SELECT * FROM artist ORDER BY artist_id LIMIT ${count}) a
        LEFT JOIN album b ON b.artist_id = a.artist_id LEFT JOIN track t ON t.album_id = b.album_id
        LEFT JOIN genre g ON g.genre_id = t.genre_id ORDER BY a.artist_id, b.album_id, t.track_id`);
      expect(data.artist).toHaveLength(count);
      expect(flatten(data.artist)).toEqual(rows.map((row) => row.filter((cell) => cell !== null)));
      expect(statements.length).toBeLessThanOrEqual(4);
      expect(statements.map((statement) => statement.sql).join()).not.toMatch(/composer|milliseconds|bytes/i);
    });

    it("finds artists by a composer of their tracks in 1 statement", async () => {
      const { data, statements } = await served.query(
        '{ artist(where: {getAlbum: {some: {getTrack: {some: {composer: {eq: "Steve Harris"}}}}}}) { name } }',
      );
      const rows = await sql(`
        SELECT name FROM artist WHERE artist_id IN (SELECT artist_id FROM album
          JOIN track ON track.album_id = album.album_id WHERE composer = 'Steve Harris') ORDER BY artist_id`);
      expect(rows.length).toBeGreaterThan(1);
      expect(flatten(data.artist)).toEqual(rows);
      expect(statements).toMatchObject([{ rows: rows.length }]);
    });

    it("reads no more than the 2 longest tracks of each album", async () => {
      const { data, statements } = await served.query(
        "{ album { albumId getTrack(orderBy: [{milliseconds: DESC}], limit: 2) { trackId } } }",
      );
      const rows = await sql(`
        SELECT album_id, track_id FROM (SELECT album_id, track_id,
          ROW_NUMBER() OVER (PARTITION BY album_id ORDER BY milliseconds DESC, track_id) AS place FROM track) t
        WHERE place <= 2 ORDER BY album_id, place`);
      expect(flatten(data.album)).toEqual(rows);
      expect(statements.reduce((sum, statement) => sum + statement.rows, 0)).toBeLessThanOrEqual(
        data.album.length + rows.length,
      );
    });

    it("gives decimals and dates exactly, in a time zone far from UTC", async () => {
      expect(new Date(2021, 0, 1).getTimezoneOffset()).not.toBe(0);
      const { data } = await served.query("{ invoice { invoiceDate total } }");
      const rows = await sql("SELECT invoice_date, total FROM invoice ORDER BY invoice_id");
      expect(flatten(data.invoice)).toEqual(
        rows.map(([date, total]) => [date!.replace(" ", "T"), total!.replace(/\.?0+$/, "")]),
      );
    });

    it("follows a reference within a table both ways", async () => {
      const up = await served.query("{ employee { employeeId getEmployeeByReportsTo { employeeId } } }");
      expect(flatten(up.data.employee)).toEqual(
        await sql("SELECT employee_id, reports_to FROM employee ORDER BY employee_id"),
      );
      const down = await served.query(
        "{ employeeByKey(employeeId: 2) { getEmployeeListByReportsTo { lastName } } }",
      );
      expect(flatten(down.data)).toEqual(
        await sql("SELECT last_name FROM employee WHERE reports_to = 2 ORDER BY employee_id"),
      );
    });

    it("looks a row up by its composite key", async () => {
      const { data } = await served.query(
        "{ playlistTrackByKey(playlistId: 8, trackId: 1) { getPlaylist { name } getTrack { name } } }",
      );
      expect(flatten(data)).toEqual(
        await sql("SELECT p.name, t.name FROM playlist p, track t WHERE playlist_id = 8 AND track_id = 1"),
      );
    });

    it("counts a missing composer against every", async () => {
      const { data, statements } = await served.query(
        '{ album(where: {getTrack: {every: {composer: {neq: "U2"}}}}) { albumId } }',
      );
      expect(flatten(data.album)).toEqual(
        await sql(`SELECT album_id FROM album WHERE album_id NOT IN
          (SELECT album_id FROM track WHERE composer IS NULL OR composer = 'U2') ORDER BY album_id`),
      );
      expect(statements).toHaveLength(1);
    });
  });
}
