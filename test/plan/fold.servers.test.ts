import { afterAll, beforeAll, expect, test } from "vitest";
import { importSource } from "../../codegen/import/import-source.js";
import { createDatabase, describeWith, type TestDatabase } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { serve, type Served } from "../support/served.js";

const TABLES = `
CREATE TABLE shelf (id int PRIMARY KEY, code varchar(5) UNIQUE, notes text);
CREATE TABLE book (id int PRIMARY KEY, code varchar(5), title varchar(9), FOREIGN KEY (code) REFERENCES shelf (code));
INSERT INTO shelf VALUES (1, 'a', 'long'), (2, 'b', NULL), (3, NULL, NULL);
INSERT INTO book VALUES (1, 'a', 'Emma'), (2, 'a', NULL), (3, NULL, 'Loose'), (4, 'a', 'Ada')`;

/** The shelf, what is selected of it, the answer, and the count of statements. */
const CASES = [
  [
    1,
    "code getBook { title }",
    { code: "a", getBook: [{ title: "Emma" }, { title: null }, { title: "Ada" }] },
    1,
  ],
  [1, "getBook(orderBy: [{title: ASC}]) { id }", { getBook: [{ id: 2 }, { id: 4 }, { id: 1 }] }, 1],
  [1, "id getBook(where: {title: {isNull: true}}) { id }", { id: 1, getBook: [{ id: 2 }] }, 1],
  [1, 'id getBook(where: {title: {in: ["emma"]}}) { id }', { id: 1, getBook: [] }, 1],
  [2, "code getBook(where: {title: {isNull: true}}) { title }", { code: "b", getBook: [] }, 1],
  [3, "code getBook { title }", { code: null, getBook: [] }, 1],
  [9, "code getBook { title }", null, 1],
  [1, "notes getBook { id }", { notes: "long", getBook: [{ id: 1 }, { id: 2 }, { id: 4 }] }, 2],
  [1, "getBook(limit: 1) { id }", { getBook: [{ id: 1 }] }, 2],
] as const;

for (const server of ["postgres", "mysql"] as const) {
  (await describeWith(server))(`a look-up with its children on ${server}`, () => {
    let database: TestDatabase;
    let pushed: Served;
    let scanned: Served;

    beforeAll(async () => {
      database = await createDatabase(server);
      await database.run(TABLES);
      const into = writeDataspace({});
      await importSource(database.url, { into, source: "db" });
      [pushed, scanned] = [await serve(into), await serve(into, { pushdown: false })];
    });
    afterAll(async () => {
      await Promise.all([pushed?.close(), scanned?.close()]);
      await database.drop();
    });

    test.each(CASES)("of shelf %i: %s", async (id, selection, shelf, count) => {
      const query = `{ shelf: shelfByKey(id: ${id}) { ${selection} } }`;
      const { data, statements } = await pushed.explain(query);
      expect(data).toEqual({ shelf });
      expect(await scanned.graphql(query)).toEqual({ data });
      expect(statements).toHaveLength(count);
    });
  });
}
