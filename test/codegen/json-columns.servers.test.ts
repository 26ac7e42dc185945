import pg from "pg";
import { afterAll, beforeAll, expect, it } from "vitest";
import { importSource } from "../../codegen/import/import-source.js";
import { THROUGH_YOGA } from "../support/both-writers.js";
import { describeWith } from "../support/databases.js";
import { seeded, type Random } from "../support/random.js";
import { snapshot } from "./folder.js";
import { serveImport, type ServedImport } from "./serve-import.js";

const OPTIONS = { edition: 2, writable: true, routines: true } as const;
const EXPLAIN = { "x-dataspace-explain": "true" };
const DIGITS = '{"a":[12345678901234567890123,1.50,0.1000000000000000000001]}';

/** `variables` and the response are text, since parsing them would round their numbers. */
async function post({ url }: { url: string }, query: string, variables = "{}", headers = {}) {
  const response = await fetch(`${url}/graphql`, {
    method: "POST",
    headers: { "content-type": "application/json", ...headers },
    body: `{"query":${JSON.stringify(query)},"variables":${variables}}`,
  });
  return response.text();
}

const quoted = (text: string) => `'${text.replaceAll("'", "''")}'`;

for (const server of ["postgres", "mysql"] as const) {
  (await describeWith(server))(`JSON columns on ${server}`, () => {
    let served: ServedImport;
    const stored = async (id: number) =>
      (await served.database.run(`SELECT doc FROM note WHERE id = ${id}`))[0]![0]!.replaceAll(" ", "");

    beforeAll(async () => {
      served = await serveImport(
        server,
        `CREATE TABLE note (id int PRIMARY KEY, doc ${server === "mysql" ? "json" : "jsonb"} NOT NULL, done boolean);
         INSERT INTO note VALUES (1, '${DIGITS}', true), (2, 'null', false), (3, '{ "b": 1.0,  "a": "x" }', NULL)`,
        OPTIONS,
      );
    });
    afterAll(() => served?.close());

    it.each([{}, THROUGH_YOGA])("are read digit for digit with %j", async (headers) => {
      expect(await post(served.pushed, "{ note(limit: 2) { doc done } }", "{}", headers)).toBe(
        `{"data":{"note":[{"doc":${DIGITS},"done":true},{"doc":null,"done":false}]}}`,
      );
    });

    it("are written digit for digit, from literals, variables and both", async () => {
      const create = (input: string) => `createNote(input: [${input}]) { id }`;
      await post(served.pushed, `mutation { ${create(`{ id: 4, doc: ${DIGITS.replaceAll('"', "")} }`)} }`);
      await post(
        served.pushed,
        `mutation ($n: NoteCreateInput!) { ${create("$n")} }`,
        `{"n":{"id":5,"doc":${DIGITS}}}`,
      );
      await post(served.pushed, `mutation ($a: JSON) { ${create("{ id: 6, doc: { a: $a } }")} }`, DIGITS);
      await post(served.pushed, `mutation ($a: JSON) { ${create("{ id: 7, doc: $a }")} }`, '{"a":[1.50]}');
      await post(served.pushed, `mutation { ${create('{ id: 8, doc: "[1]" }')} }`);
      expect(await Promise.all([4, 5, 6, 7, 8].map(stored))).toEqual([
        DIGITS,
        DIGITS,
        DIGITS,
        "[1.50]",
        '"[1]"',
      ]);
    });

    it("are filtered, with variables too", async () => {
      const query = `query ($a: String, $d: JSON) {
        x: note(where: { doc: { contains: { a: $a } } }) { id }
        y: note(where: { doc: { eq: $d } }) { id }
        z: note(where: { done: { eq: true } }) { id } }`;
      expect((await served.query(query, { a: "x", d: { a: "x", b: 1 } })).data).toEqual({
        x: [{ id: 3 }],
        y: [{ id: 3 }],
        z: [{ id: 1 }],
      });
    });

    it("are expected by value, not by text", async () => {
      const update = (expected: string) =>
        served.pushed.graphql(
          `mutation { updateNote(changes: [{ key: { id: 3 }, expect: { doc: ${expected} }, set: { doc: [] } }]) }`,
        );
      expect((await update('{ a: "y", b: 1 }')).errors[0].extensions.code).toBe("CONFLICT");
      expect(await update('{ a: "x", b: 1 }')).toEqual({ data: { updateNote: 1 } });
      expect(await stored(3)).toBe("[]");
    });

    it("are imported the same way twice", async () => {
      const before = snapshot(served.directory);
      await importSource(served.database.url, { into: served.directory, source: "db", ...OPTIONS });
      expect(snapshot(served.directory)).toEqual(before);
      expect(served.pushed.dataspace.diagnostics).toEqual([]);
    });
  });
}

const KEYS = ["a", "b", "0", "é"];
const SCALARS = [
  "null",
  "true",
  "1",
  "1.0",
  "2",
  "-0.5",
  "12345678901234567890",
  "12345678901234567891",
  '"a"',
  '"B"',
  '"1"',
  '"é"',
];

function someJson(random: Random, depth = 2): string {
  const kind = depth === 0 ? 0 : random.below(3);
  if (kind === 0) return random.pick(SCALARS);
  if (kind === 1) return `[${random.times(0, 3, () => someJson(random, depth - 1)).join()}]`;
  return `{${random.times(0, 3, () => `"${random.pick(KEYS)}":${someJson(random, depth - 1)}`).join()}}`;
}

/** By column: its items' SQL type, and values that both GraphQL and PostgreSQL read. */
const ARRAYS = {
  ints: ["smallint", [1, 2, -3]],
  longs: ["bigint", ["9007199254740993", "9007199254740992", "1"]],
  prices: ["numeric", ["1.50", "1.5", "2"]],
  reals: ["real", [0.1, 2, 1e21]],
  flags: ["boolean", [true, false]],
  tags: ["varchar", ["a", "A", "", "NULL", 'b,"c\\}']],
  moods: ["mood", ["sad", "ok"]],
  ids: [
    "uuid",
    [
      "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11",
      "A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11",
      "00000000-0000-0000-0000-000000000000",
    ],
  ],
  days: ["date", ["2024-01-01", "2024-02-29"]],
  times: ["timestamptz", ["2024-01-01T10:00:00Z", "2024-01-01T12:00:00+02:00", "2024-01-01T12:00:00.5Z"]],
} as const;

const arraySql = (type: string, items: readonly unknown[]) =>
  `ARRAY[${items.map((item) => (item === null ? "NULL" : quoted(String(item)))).join()}]::${type}[]`;

(await describeWith("postgres"))("JSON and arrays on PostgreSQL", () => {
  const random = seeded(20);
  let client: pg.Client;
  let served: ServedImport;

  beforeAll(async () => {
    const arrays = Object.entries(ARRAYS);
    const rows = random.times(80, 80, (id) => {
      const json = random.chance(0.05) ? "NULL" : quoted(someJson(random));
      const lists = arrays.map(([, [type, items]]) =>
        random.chance(0.1)
          ? "NULL"
          : arraySql(
              type,
              random.times(0, 3, () => random.pick([...items, null])),
            ),
      );
      return `(${id}, ${json}, ${json}, ${lists.join()})`;
    });
    served = await serveImport(
      "postgres",
      `CREATE TYPE mood AS ENUM ('sad', 'ok');
       CREATE TABLE sample (id int PRIMARY KEY, doc jsonb, plain json, ${arrays.map(([name, [type]]) => `${name} ${type}[]`).join()});
       INSERT INTO sample VALUES ${rows.join()};
       INSERT INTO sample (id, ints) VALUES (100, '{{1,2},{2,1}}'), (101, '[0:1]={1,2}');
       CREATE TABLE photo (id int PRIMARY KEY, tags text[] NOT NULL, prices numeric[], docs jsonb[], seen timestamp[]);
       INSERT INTO photo (id, tags, prices) VALUES (1, '{sea,NULL,""}', '{1.50}'), (2, '{}', NULL), (3, '{{a},{b}}', NULL);
       CREATE FUNCTION same_tags(tags text[]) RETURNS text[] LANGUAGE sql IMMUTABLE AS 'SELECT tags';
       CREATE FUNCTION same_docs(docs jsonb[]) RETURNS jsonb[] LANGUAGE sql IMMUTABLE AS 'SELECT docs';
       CREATE FUNCTION parts(doc jsonb, VARIADIC ns bigint[]) RETURNS TABLE (d jsonb, n bigint[], t timestamptz[], b bool[])
         LANGUAGE sql IMMUTABLE AS $$SELECT doc, ns, '{2024-01-01 12:00+02}'::timestamptz[], '{t,f}'::bool[]$$`,
      OPTIONS,
    );
    await (client = new pg.Client(served.database.url)).connect();
  });
  afterAll(async () => {
    await client?.end();
    await served?.close();
  });

  /** The filter finds the rows that the condition does, with pushdown and without, and the database does the work. */
  async function agree(filter: string, condition: string, operator: string) {
    const { rows } = await client.query({
      text: `SELECT id FROM sample WHERE ${condition} ORDER BY id`,
      rowMode: "array",
    });
    const query = "query ($w: SampleFilter) { sample(where: $w) { id } }";
    const [pushed, unpushed] = await Promise.all(
      [served.pushed, served.unpushed].map(async (each) =>
        JSON.parse(await post(each, query, `{"w":${filter}}`, EXPLAIN)),
      ),
    );
    const data = { sample: rows.map(([id]) => ({ id: Number(id) })) };
    expect([pushed.errors, pushed.data, unpushed.data], filter).toEqual([undefined, data, data]);
    expect(pushed.extensions.explain.statements.at(-1).sql, filter).toContain(operator);
  }

  it("filters JSON as PostgreSQL does", async () => {
    const operators = { eq: "=", neq: "<>", contains: "@>", containedIn: "<@", hasKey: "?" };
    for (let round = 0; round < 120; round++) {
      const [name, operator] = random.pick(Object.entries(operators));
      const column = random.pick(["doc", "plain"]);
      const given = name === "hasKey" ? `"${random.pick(KEYS)}"` : someJson(random, random.below(3));
      if (given === "null") continue;
      const operand = quoted(name === "hasKey" ? given.slice(1, -1) : given);
      const path = random.times(0, 2, () => random.pick([...KEYS, "-1", "1"]));
      const test =
        path.length > 0 ? `"path":{"at":${JSON.stringify(path)},"${name}":${given}}` : `"${name}":${given}`;
      await agree(
        `{"${column}":{${test}}}`,
        `${column}::jsonb #> ${arraySql("text", path)} ${operator} ${operand}`,
        operator,
      );
    }
  });

  it("orders numbers and strings at a path, and finds where nothing is", async () => {
    const at = (test: string) => `{"doc":{"path":{"at":["0"],${test}}}}`;
    const found = (type: string) => `CASE WHEN jsonb_typeof(doc #> '{0}') = '${type}' THEN doc #>> '{0}' END`;
    await agree(at('"gt":1'), `(${found("number")})::numeric > 1`, "#>");
    await agree(
      at('"lte":12345678901234567890'),
      `(${found("number")})::numeric <= 12345678901234567890`,
      "#>",
    );
    await agree(at('"lt":"a"'), `${found("string")} COLLATE "C" < 'a'`, "#>");
    await agree(at('"isNull":true'), "doc #>> '{0}' IS NULL", "#>");
    await agree('{"doc":{"not":{"hasKey":"a"}}}', "(doc ? 'a') IS NOT TRUE", "?");
  });

  it.each(Object.entries(ARRAYS))(
    "filters the array %s as PostgreSQL does",
    async (column, [type, items]) => {
      const operators = { eq: "=", neq: "<>", contains: "@>", containedIn: "<@", overlaps: "&&" };
      for (const [name, operator] of Object.entries(operators)) {
        for (const length of [0, 2]) {
          const given = random.times(length, length, () =>
            random.pick([...items, ...(name.endsWith("eq") ? [null] : [])]),
          );
          const condition = `${column}[:] ${operator} ${arraySql(type, given)}`;
          await agree(
            `{"${column}":{"${name}":${JSON.stringify(given)}}}`,
            condition,
            name.endsWith("eq") ? "[:]" : operator,
          );
        }
      }
    },
  );

  it("finds no value that the column cannot hold", async () => {
    await agree('{"ints":{"overlaps":[1,70000]}}', "ints && '{1}'", "&&");
    await agree('{"ids":{"contains":["x"]}}', "false", "@>");
    await agree('{"moods":{"overlaps":["glad","ok"]}}', "moods && '{ok}'", "SELECT");
    await agree('{"doc":{"contains":1e999999}}', "false", "SELECT");
  });

  it.each([
    ['{ contains: "\\u0000" }', "NUL"],
    ['{ path: { at: ["a"] } }', "needs a test"],
    ["{ path: { at: [], gt: [1] } }", "has an order"],
  ])("refuses the filter %s", async (filter, cause) => {
    const { errors } = await served.pushed.graphql(`{ sample(where: { doc: ${filter} }) { id } }`);
    expect(errors).toMatchObject([
      { message: expect.stringContaining(cause), extensions: { code: "BAD_USER_INPUT" } },
    ]);
  });

  it("leaves the column bare, for a GIN index", async () => {
    const { statements } = await served.query(
      '{ sample(where: { doc: { contains: {} }, tags: { overlaps: ["a"] } }) { id } }',
    );
    expect(statements[0]!.sql).toMatch(/"doc" @> \$.*"tags" && \$/);
  });

  it("reads lists, and fails only the field that has several dimensions", async () => {
    const { data, errors } = await served.pushed.graphql("{ photo { tags prices } }");
    expect(data.photo).toEqual([
      { tags: ["sea", null, ""], prices: ["1.5"] },
      { tags: [], prices: null },
      { tags: null, prices: null },
    ]);
    expect(errors).toMatchObject([
      { path: ["photo", 2, "tags"], message: expect.stringContaining("dimensions") },
    ]);
  });

  it("writes lists, and expects what was read", async () => {
    const change = `{ key: { id: 1 }, expect: { tags: ["sea", null, ""], prices: ["1.5"] },
      set: { tags: ["NULL", null], prices: [], docs: [[1.50], ["a"]], seen: ["2024-01-01T12:00:00+02:00"] } }`;
    expect(await served.pushed.graphql(`mutation { updatePhoto(changes: [${change}]) }`)).toEqual({
      data: { updatePhoto: 1 },
    });
    expect(
      await served.database.run("SELECT tags, prices, docs[1], docs[2], seen[1] FROM photo WHERE id = 1"),
    ).toEqual([['{"NULL",NULL}', "{}", "[1.50]", '["a"]', "2024-01-01 10:00:00"]]);
  });

  it("gives routines the same forms", async () => {
    const tags = [...ARRAYS.tags[1], null];
    const { data } = await served.query(
      `query ($tags: [String]) { sameTags(tags: $tags) none: sameTags(tags: []) sameDocs(docs: [[1], "a", null])
        parts(doc: { a: [1] }, ns: ["9007199254740993"]) { d n t b } }`,
      { tags },
    );
    expect(data).toEqual({
      sameTags: tags,
      none: [],
      sameDocs: [[1], "a", null],
      parts: [{ d: { a: [1] }, n: ["9007199254740993"], t: ["2024-01-01T10:00:00Z"], b: [true, false] }],
    });
  });
});

(await describeWith("postgres"))("arrays in edition 1", () => {
  it("are text, which a routine takes in either form and returns as before", async () => {
    const served = await serveImport(
      "postgres",
      `CREATE TABLE photo (id int PRIMARY KEY, tags text[]); INSERT INTO photo VALUES (1, '{a,b}');
       CREATE FUNCTION same(tags text[]) RETURNS text[] LANGUAGE sql IMMUTABLE AS 'SELECT tags'`,
      { routines: true },
    );
    try {
      const query =
        'query ($json: String) { photo { tags } json: same(tags: $json) own: same(tags: "{a,b}") }';
      expect((await served.query(query, { json: '["a", "b"]' })).data).toEqual({
        photo: [{ tags: '["a", "b"]' }],
        json: "{a,b}",
        own: "{a,b}",
      });
    } finally {
      await served.close();
    }
  });
});
