import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { importSource } from "../../codegen/import/import-source.js";
import { createDatabase, describeWith, type TestDatabase } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { FaultProxy } from "../support/fault-proxy.js";
import { serve, type Served } from "../support/served.js";

const TABLES = `
CREATE TABLE room (id int PRIMARY KEY, name varchar(9), is_open boolean);
CREATE TABLE shelf (id int PRIMARY KEY, code varchar(5) UNIQUE, notes text, room_id int, FOREIGN KEY (room_id) REFERENCES room (id));
CREATE TABLE author (id int PRIMARY KEY, name varchar(9), life text, mentor_id int, FOREIGN KEY (mentor_id) REFERENCES author (id));
CREATE TABLE book (id int PRIMARY KEY, code varchar(5), title varchar(9), price decimal(5, 2), author_id int,
  FOREIGN KEY (code) REFERENCES shelf (code), FOREIGN KEY (author_id) REFERENCES author (id));
CREATE TABLE lamp (id int PRIMARY KEY, shelf_id int, FOREIGN KEY (shelf_id) REFERENCES shelf (id));
INSERT INTO room VALUES (1, 'hall', true), (2, NULL, false);
INSERT INTO shelf VALUES (1, 'a', 'long', 1), (2, 'b', NULL, 1), (3, NULL, NULL, NULL), (4, 'd', NULL, 2);
INSERT INTO author VALUES (1, 'Jane', 'quiet', NULL), (2, 'Vlad', NULL, 1), (3, NULL, NULL, 2);
INSERT INTO book VALUES (1, 'a', 'Emma', 1.5, 1), (2, 'a', NULL, 2, 3), (3, NULL, 'Loose', NULL, NULL), (4, 'a', 'Ada', 3, 2),
  (5, 'd', 'Pnin', 4, 2);
INSERT INTO lamp VALUES (1, 1), (2, 1), (3, 4)`;

const ids = (...numbers: number[]) => numbers.map((id) => ({ id }));

/** A root field, its answer, and its round trips on a database that only joins. On PostgreSQL each takes one. */
const CASES: [string, unknown, number][] = [
  [
    "shelfByKey(id: 1) { code getBook { title } }",
    { code: "a", getBook: [{ title: "Emma" }, { title: null }, { title: "Ada" }] },
    1,
  ],
  ["shelfByKey(id: 1) { getBook(orderBy: [{title: ASC}]) { id } }", { getBook: ids(2, 4, 1) }, 1],
  ['shelfByKey(id: 1) { getBook(where: {title: {in: ["emma"]}}) { id } }', { getBook: [] }, 1],
  ["shelfByKey(id: 2) { getBook(where: {title: {isNull: true}}) { title } }", { getBook: [] }, 1],
  ["shelfByKey(id: 3) { code getBook { title } }", { code: null, getBook: [] }, 1],
  ["shelfByKey(id: 9) { code getBook { title } getLamp { id } }", null, 1],
  ["shelfByKey(id: 1) { notes getBook { id } }", { notes: "long", getBook: ids(1, 2, 4) }, 2],
  ["shelfByKey(id: 1) { getBook(limit: 1, offset: 1) { id } }", { getBook: ids(2) }, 2],
  [
    "shelfByKey(id: 1) { getRoom { name } getBook { getAuthor { name } } getLamp { id } }",
    {
      getRoom: { name: "hall" },
      getBook: [
        { getAuthor: { name: "Jane" } },
        { getAuthor: { name: null } },
        { getAuthor: { name: "Vlad" } },
      ],
      getLamp: ids(1, 2),
    },
    2,
  ],
  [
    "lamp(limit: 2, offset: 1) { getShelf { code getRoom { name } } }",
    [
      { getShelf: { code: "a", getRoom: { name: "hall" } } },
      { getShelf: { code: "d", getRoom: { name: null } } },
    ],
    1,
  ],
  [
    "book(where: {id: {lte: 3}}) { getAuthor { life } }",
    [{ getAuthor: { life: "quiet" } }, { getAuthor: { life: null } }, { getAuthor: null }],
    2,
  ],
  [
    "book(where: {id: {gte: 3}}) { getAuthor { getBook { id } } }",
    [{ getAuthor: null }, { getAuthor: { getBook: ids(4, 5) } }, { getAuthor: { getBook: ids(4, 5) } }],
    2,
  ],
  [
    "room { getShelf { getBook(orderBy: [{price: DESC}], limit: 2) { id } } }",
    [{ getShelf: [{ getBook: ids(4, 2) }, { getBook: [] }] }, { getShelf: [{ getBook: ids(5) }] }],
    3,
  ],
  [
    "shelf(limit: 2) { cheap: getBook(where: {price: {lt: 2}}) { id } dear: getBook(where: {price: {gte: 2}}) { id } }",
    [
      { cheap: ids(1), dear: ids(2, 4) },
      { cheap: [], dear: [] },
    ],
    3,
  ],
  [
    "room { getShelfAggregate { count } getShelfConnection(first: 1) { totalCount nodes { getLamp { id } } } }",
    [
      {
        getShelfAggregate: { count: 2 },
        getShelfConnection: { totalCount: 2, nodes: [{ getLamp: ids(1, 2) }] },
      },
      {
        getShelfAggregate: { count: 1 },
        getShelfConnection: { totalCount: 1, nodes: [{ getLamp: ids(3) }] },
      },
    ],
    5,
  ],
  [
    "author { a: getAuthorByMentorId { name a: getAuthorByMentorId { name } } b: getAuthorByMentorId { id } }",
    [
      { a: null, b: null },
      { a: { name: "Jane", a: null }, b: { id: 1 } },
      { a: { name: "Vlad", a: { name: "Jane" } }, b: { id: 2 } },
    ],
    1,
  ],
  [
    `_entities(representations: [{__typename: "Lamp", id: 3}, {__typename: "Lamp", id: 9}, {__typename: "Lamp", id: 1}])
      { ... on Lamp { getShelf { getBook { id } } } }`,
    [{ getShelf: { getBook: ids(5) } }, null, { getShelf: { getBook: ids(1, 2, 4) } }],
    2,
  ],
];

for (const server of ["postgres", "mysql"] as const) {
  (await describeWith(server))(`round trips to ${server}`, () => {
    let database: TestDatabase;
    let proxy: FaultProxy;
    let into: string;
    let pushed: Served;
    let scanned: Served;

    beforeAll(async () => {
      database = await createDatabase(server);
      await database.run(TABLES);
      proxy = await FaultProxy.start(database.url);
      into = writeDataspace({});
      await importSource(database.url, { into, source: "db" });
      const config = { sources: { db: { url: proxy.url, poolSize: 1 } } };
      [pushed, scanned] = [await serve(into, { config }), await serve(into, { pushdown: false })];
    });
    afterAll(async () => {
      await Promise.all([pushed?.close(), scanned?.close()]);
      proxy?.close();
      await database.drop();
    });

    test.each(CASES)("%s", async (field, result, trips) => {
      const query = `{ result: ${field} }`;
      expect(await scanned.graphql(query)).toEqual({ data: { result } });
      expect(await pushed.graphql(query)).toEqual({ data: { result } });
      const before = proxy.roundTrips;
      const { statements } = await pushed.explain(query);
      const count = server === "postgres" ? 1 : trips;
      expect([proxy.roundTrips - before, statements.length]).toEqual([count, count]);
    });

    test("a look-up that several rows share gives each its list once", async () => {
      const xml = await pushed.xquery(`
        declare namespace s = "ld:db/shelf"; declare namespace b = "ld:db/book";
        for $word in tokenize("x y", " "), $shelf in s:shelf() where $shelf/id eq 1
        return <s>{ for $book in b:book() where $book/code eq $shelf/code return data($book/id) }</s>`);
      expect(xml.match(/<s>[^<]*/g)).toEqual(["<s>1 2 4", "<s>1 2 4"]);
    });

    test("levels that are within the row limit are read, though together they are not", async () => {
      const limited = await serve(into, {
        config: { sources: { db: { url: database.url } }, limits: { maxSequenceLength: 5 } },
      });
      onTestFinished(() => limited.close());
      const query = "{ shelf { getBook { id } getLamp { id } } }";
      expect(await limited.graphql(query)).toEqual({ data: (await scanned.graphql(query)).data });
    });

    if (server !== "postgres") return;

    /** Changes the database until the test ends. */
    async function alter(change: string, undo: string) {
      await database.run(change);
      onTestFinished(async () => void (await database.run(undo)));
    }

    test("values that share a column with those of another level are read as ever", async () => {
      const { data } = await pushed.graphql("{ room { isOpen getShelf { getBook(limit: 1) { price } } } }");
      expect(data.room).toEqual([
        { isOpen: true, getShelf: [{ getBook: [{ price: "1.5" }] }, { getBook: [] }] },
        { isOpen: false, getShelf: [{ getBook: [{ price: "4" }] }] },
      ]);
    });

    test("a child's failure is the child's alone", async () => {
      await alter("UPDATE book SET price = 'NaN' WHERE id = 5", "UPDATE book SET price = 4 WHERE id = 5");
      const { data, errors } = await pushed.graphql(
        "{ shelfByKey(id: 4) { code getBookAggregate { max { price } } } }",
      );
      expect(data).toEqual({ shelfByKey: { code: "d", getBookAggregate: { max: { price: null } } } });
      expect(errors).toMatchObject([{ path: ["shelfByKey", "getBookAggregate", "max", "price"] }]);
    });

    test("a declared key that is not unique repeats no parent and no sibling", async () => {
      await alter(
        "ALTER TABLE room DROP CONSTRAINT room_pkey CASCADE; INSERT INTO room VALUES (1, 'hall', NULL)",
        "DELETE FROM room WHERE is_open IS NULL",
      );
      const getRoom = { name: "hall" };
      const { data } = await pushed.graphql(`{
        shelf(limit: 2) { getRoom { name } }
        shelfByKey(id: 1) { getRoom { name } getLamp { id } }
        roomByKey(id: 1) { getShelf { id } } }`);
      expect(data).toEqual({
        shelf: [{ getRoom }, { getRoom }],
        shelfByKey: { getRoom, getLamp: ids(1, 2) },
        roomByKey: { getShelf: ids(1, 2) },
      });
    });

    test("a view with groups is computed only for the key of a single parent", async () => {
      await alter(
        `ALTER TABLE author RENAME TO person; CREATE VIEW author AS
         SELECT id, max(name) AS name, max(life) AS life, max(6 / (3 - id)) AS mentor_id FROM person GROUP BY id`,
        "DROP VIEW author; ALTER TABLE person RENAME TO author",
      );
      const served = await serve(into);
      onTestFinished(() => served.close());
      const { data, statements } = await served.explain("{ bookByKey(id: 4) { getAuthor { mentorId } } }");
      expect([data.bookByKey, statements.length]).toEqual([{ getAuthor: { mentorId: 6 } }, 1]);
    });

    test("very many parents are read apart from their children, until there are few again", async () => {
      await alter("INSERT INTO lamp SELECT generate_series(10, 2500), 2", "DELETE FROM lamp WHERE id >= 10");
      const query = "query ($limit: Int) { lamp(limit: $limit) { getShelf { id } } }";
      const answers = [];
      for (const limit of [3000, 3000, 1, 1]) answers.push(await pushed.explain(query, { limit }));
      expect(answers.map(({ statements }) => statements.length)).toEqual([1, 2, 2, 1]);
      expect(answers[1]!.data).toEqual(answers[0]!.data);
    });

    test("a view that chooses other rows each time chooses them once for all levels", async () => {
      await alter(
        `ALTER TABLE shelf RENAME TO kept; CREATE SEQUENCE turn;
         CREATE VIEW shelf AS SELECT * FROM kept WHERE id = (SELECT 1 + nextval('turn') % 2 * 3)`,
        "DROP VIEW shelf; ALTER TABLE kept RENAME TO shelf",
      );
      const query = "{ shelf { getBook { id } getLamp { id } } }";
      const answers = [await pushed.explain(query), await pushed.explain(query)];
      expect(answers.map(({ data, statements }) => [data.shelf, statements.length])).toEqual([
        [[{ getBook: ids(5), getLamp: ids(3) }], 1],
        [[{ getBook: ids(1, 2, 4), getLamp: ids(1, 2) }], 1],
      ]);
    });
  });
}
