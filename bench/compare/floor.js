// What a person would write by hand for each workload: fixed, prepared SQL, and no GraphQL at all.
import { Buffer } from "node:buffer";
import { createServer } from "node:http";
import process from "node:process";
import pg from "pg";

const shop = new pg.Pool({ connectionString: process.env.SHOP_URL });
const opinions = new pg.Pool({ connectionString: process.env.OPINIONS_URL });

const rows = async (name, text, values = [], pool = shop) => (await pool.query({ name, text, values })).rows;

async function album({ id }) {
  const found = await rows(
    "album",
    `SELECT title, t.name, milliseconds, unit_price FROM album LEFT JOIN track t USING (album_id)
     WHERE album_id = $1 ORDER BY track_id`,
    [id],
  );
  const tracks = found.map(({ name, milliseconds, unit_price }) => ({
    name,
    milliseconds,
    unitPrice: unit_price,
  }));
  return { album: { title: found[0].title, tracks } };
}

function groupBy(found, column, show) {
  const groups = new Map();
  for (const row of found)
    if (!groups.get(row[column])?.push(show(row))) groups.set(row[column], [show(row)]);
  return groups;
}

const HANDLERS = {
  point: album,
  first: album,
  logical: album,
  async detail({ id }) {
    const found = await rows(
      "detail",
      `SELECT total, c.last_name, c.email, e.last_name agent, l.unit_price, quantity, t.name, album.title, a.name artist
       FROM invoice JOIN customer c USING (customer_id) LEFT JOIN employee e ON employee_id = support_rep_id
       JOIN invoice_line l USING (invoice_id) JOIN track t USING (track_id) LEFT JOIN album USING (album_id)
       LEFT JOIN artist a USING (artist_id) WHERE invoice_id = $1 ORDER BY invoice_line_id`,
      [id],
    );
    const [{ total, last_name, email, agent }] = found;
    const lines = found.map(({ unit_price, quantity, name, title, artist }) => ({
      unitPrice: unit_price,
      quantity,
      track: { name, album: { title, artist: { name: artist } } },
    }));
    return {
      invoice: { total, customer: { lastName: last_name, email, agent: { lastName: agent } }, lines },
    };
  },
  async nested({ offset }) {
    const artists = await rows(
      "artists",
      "SELECT artist_id, name FROM artist ORDER BY 1 LIMIT 50 OFFSET $1",
      [offset],
    );
    const albums = await rows(
      "albums",
      "SELECT album_id, title, artist_id FROM album WHERE artist_id = ANY($1) ORDER BY 1",
      [artists.map((row) => row.artist_id)],
    );
    const tracks = await rows(
      "tracks",
      `SELECT album_id, t.name, g.name genre FROM track t LEFT JOIN genre g USING (genre_id)
       WHERE album_id = ANY($1) ORDER BY track_id`,
      [albums.map((row) => row.album_id)],
    );
    const tracksOf = groupBy(tracks, "album_id", ({ name, genre }) => ({ name, genre: { name: genre } }));
    const albumsOf = groupBy(albums, "artist_id", (row) => ({
      title: row.title,
      tracks: tracksOf.get(row.album_id) ?? [],
    }));
    return { artists: artists.map((row) => ({ name: row.name, albums: albumsOf.get(row.artist_id) ?? [] })) };
  },
  async wide({ offset }) {
    const found = await rows(
      "wide",
      `SELECT track_id, t.name, composer, milliseconds, unit_price, g.name genre
       FROM track t LEFT JOIN genre g USING (genre_id) ORDER BY track_id OFFSET $1`,
      [offset],
    );
    const tracks = found.map(({ track_id, name, composer, milliseconds, unit_price, genre }) => ({
      trackId: track_id,
      name,
      composer,
      milliseconds,
      unitPrice: unit_price,
      genre: { name: genre },
    }));
    return { tracks };
  },
  filter: async ({ length }) => ({
    artists: await rows(
      "filter",
      `SELECT name FROM artist a WHERE EXISTS (SELECT FROM album JOIN track USING (album_id)
       WHERE artist_id = a.artist_id AND milliseconds > $1) ORDER BY artist_id LIMIT 20`,
      [length],
    ),
  }),
  async top({ offset }) {
    const found = await rows(
      "top",
      `SELECT album_id, title, name, milliseconds FROM (SELECT * FROM album ORDER BY album_id LIMIT 50 OFFSET $1) a,
       LATERAL (SELECT name, milliseconds, track_id FROM track WHERE album_id = a.album_id
         ORDER BY milliseconds DESC, track_id LIMIT 3) t ORDER BY album_id, milliseconds DESC, track_id`,
      [offset],
    );
    const albums = [...groupBy(found, "album_id", (row) => row).values()].map((group) => ({
      title: group[0].title,
      tracks: group.map(({ name, milliseconds }) => ({ name, milliseconds })),
    }));
    return { albums };
  },
  async mutation({ id, bytes }) {
    await rows("mutation", "UPDATE track SET bytes = $2 WHERE track_id = $1", [id, bytes]);
    return { updated: 1 };
  },
  async across({ id }) {
    const [[{ title }], reviews] = await Promise.all([
      rows("title", "SELECT title FROM album WHERE album_id = $1", [id]),
      rows(
        "reviews",
        "SELECT stars, words FROM review WHERE album_id = $1 ORDER BY review_id",
        [id],
        opinions,
      ),
    ]);
    return { album: { title, reviews } };
  },
  entities: async ({ keys }) => ({
    albums: await rows(
      "entities",
      "SELECT title FROM unnest($1::int[]) WITH ORDINALITY k(album_id, n) JOIN album USING (album_id) ORDER BY n",
      [keys.map(({ albumId }) => albumId)],
    ),
  }),
};

const server = createServer((request, response) => {
  const chunks = [];
  request.on("data", (chunk) => chunks.push(chunk));
  request.on("end", async () => {
    const data = await HANDLERS[request.url.slice(1)](JSON.parse(Buffer.concat(chunks).toString()));
    response.setHeader("content-type", "application/json").end(JSON.stringify({ data }));
  });
});
server.listen(0, "127.0.0.1", () => process.stdout.write(`http://127.0.0.1:${server.address().port}\n`));
