/** The benchmarks' data: a music shop in one database and reviews in another, imported as one dataspace. */
import { cpSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { importSource } from "../../codegen/import/import-source.js";
import { createDatabase, type TestDatabase } from "../../test/support/databases.js";

/** Chinook has as many, in tables of the same names, so the same queries run on either. */
export const ALBUMS = 347;
export const TRACKS = 3_503;
export const INVOICES = 412;

const words = (seed: string, length: number): string =>
  `initcap(translate(substr(md5(${seed}::text), 1, ${length} + (${seed}) % 9), '0123456789', 'aeiou lnrs'))`;

const generated = (tracks: number): string => `
  CREATE TABLE artist (artist_id int PRIMARY KEY, name varchar(120));
  CREATE TABLE genre (genre_id int PRIMARY KEY, name varchar(120));
  CREATE TABLE album (album_id int PRIMARY KEY, title varchar(160) NOT NULL, artist_id int NOT NULL REFERENCES artist);
  CREATE TABLE track (track_id int PRIMARY KEY, name varchar(200) NOT NULL, album_id int REFERENCES album,
    genre_id int REFERENCES genre, composer varchar(220), milliseconds int NOT NULL, bytes int, unit_price numeric(10, 2) NOT NULL);
  INSERT INTO artist SELECT n, ${words("n", 14)} FROM generate_series(1, 275) n;
  INSERT INTO genre SELECT n, ${words("n", 5)} FROM generate_series(1, 25) n;
  INSERT INTO album SELECT n, ${words("n", 18)}, 1 + n * 7 % 275 FROM generate_series(1, ${ALBUMS}) n;
  INSERT INTO track SELECT n, ${words("n", 12)}, 1 + (n - 1) * ${ALBUMS}::bigint / ${tracks}, 1 + n / 40 % 25,
    CASE WHEN n % 4 > 0 THEN ${words("(n / 9)", 20)} END, 90000 + n * 7919::bigint % 510000, n, 0.99 + (n % 17 = 0)::int
    FROM generate_series(1, ${tracks}) n;
  CREATE INDEX ON album (artist_id); CREATE INDEX ON track (album_id); CREATE INDEX ON track (genre_id);`;

const SALES = `
  CREATE TABLE employee (employee_id int PRIMARY KEY, last_name varchar(30) NOT NULL);
  CREATE TABLE customer (customer_id int PRIMARY KEY, last_name varchar(30) NOT NULL, email varchar(60) NOT NULL,
    support_rep_id int REFERENCES employee);
  CREATE TABLE invoice (invoice_id int PRIMARY KEY, customer_id int NOT NULL REFERENCES customer, total numeric(10, 2) NOT NULL);
  CREATE TABLE invoice_line (invoice_line_id int PRIMARY KEY, invoice_id int NOT NULL REFERENCES invoice,
    track_id int NOT NULL REFERENCES track, unit_price numeric(10, 2) NOT NULL, quantity int NOT NULL);
  INSERT INTO employee SELECT n, ${words("n", 6)} FROM generate_series(1, 8) n;
  INSERT INTO customer SELECT n, ${words("n", 7)}, md5(n::text) || '@example.com', 3 + n % 3 FROM generate_series(1, 59) n;
  INSERT INTO invoice SELECT n, 1 + n % 59, 0.99 * (1 + n % 9) FROM generate_series(1, ${INVOICES}) n;
  INSERT INTO invoice_line SELECT n, 1 + (n - 1) * ${INVOICES} / 2240, 1 + n * 13 % ${TRACKS}, 0.99, 1 FROM generate_series(1, 2240) n;
  CREATE INDEX ON customer (support_rep_id); CREATE INDEX ON invoice (customer_id);
  CREATE INDEX ON invoice_line (invoice_id); CREATE INDEX ON invoice_line (track_id);`;

/** A column for a row rule to test. All albums have one label, so the rule changes no answer. */
const LABELS = "ALTER TABLE album ADD label_id int NOT NULL DEFAULT 1";

const REVIEWS = `
  CREATE TABLE review (review_id int PRIMARY KEY, album_id int NOT NULL, stars int NOT NULL, words varchar(200) NOT NULL);
  INSERT INTO review SELECT n, 1 + n % ${ALBUMS}, 1 + n % 5, ${words("n", 22)} FROM generate_series(1, ${ALBUMS * 10}) n;
  CREATE INDEX ON review (album_id); ANALYZE`;

export interface Shop {
  readonly directory: string;
  readonly database: TestDatabase;
  readonly opinions: TestDatabase;
  remove(): Promise<void>;
}

/** `chinook` is the path of Chinook's script for PostgreSQL. */
export async function createShop({
  chinook,
  tracks = TRACKS,
}: {
  chinook?: string;
  tracks?: number;
}): Promise<Shop> {
  const [shop, opinions] = await Promise.all([createDatabase("postgres"), createDatabase("postgres")]);
  const directory = mkdtempSync(join(tmpdir(), "dataspace-bench-"));
  const remove = async (): Promise<void> => {
    await Promise.all([shop.drop(), opinions.drop()]);
    rmSync(directory, { recursive: true });
  };
  try {
    await shop.run(chinook ? readFileSync(chinook, "utf8") : generated(tracks) + SALES);
    await shop.run(LABELS);
    await Promise.all([shop.run("VACUUM ANALYZE"), opinions.run(REVIEWS)]);
    await importSource(shop.url, { into: directory, source: "shop", writable: true });
    await importSource(opinions.url, { into: directory, source: "opinions" });
    cpSync(new URL("fixtures", import.meta.url), directory, { recursive: true });
  } catch (error) {
    await remove();
    throw error;
  }
  return { directory, database: shop, opinions, remove };
}
