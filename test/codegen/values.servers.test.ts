import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { importSource } from "../../codegen/import/import-source.js";
import { createDatabase, describeWith, type Server, type TestDatabase } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { serve, type Served } from "../support/served.js";
import { read } from "./folder.js";

const describeServers = await describeWith("postgres", "mysql");

const UUID = "3f2b8c1e-7d4a-4e9b-a1c5-0d6e8f7a9b2c";

/** For each type, other spellings of one value. The database stores the first. */
const SPELLINGS: Record<Server, Record<string, string[]>> = {
  postgres: {
    uuid: [UUID.toUpperCase(), `{${UUID}}`, UUID.replaceAll("-", "")],
    jsonb: ['{"bb":[1.50,1e2],"é":"\\u0041, b","c":{}}', '{ "c":1, "c":{ }, "é":"A, b", "bb":[ 1.50,100 ] }'],
    inet: ["2001:DB8:0:0:0:0:0:1/128", "2001:db8::0001"],
    cidr: ["10.0.0.1", "10.0.0.1/32"],
    macaddr: ["08-00-2B-01-02-03", "0800.2b01.0203"],
    macaddr8: ["08002B010203", "08-00-2b-ff-fe-01-02-03"],
  },
  mysql: {
    uuid: [UUID.toUpperCase(), UUID.replaceAll("-", "")],
    inet6: ["A:0:2:3:4:5:6:7", "a::2:3:4:5:6:0007"],
  },
};

/** For each type of key: the parent's, the same in another spelling, and another. */
const KEYS: Record<Server, [type: string, parent: string, child: string, other: string][]> = {
  postgres: [
    ["citext", "RedOwls", "redowls", "rédowls"],
    ["text COLLATE loose", "Café", "CAFE", "cafe "],
  ],
  mysql: [
    ["varchar(9) COLLATE utf8mb4_general_ci", "Café", "CAFE ", "cafes"],
    ["varchar(9) COLLATE utf8mb4_bin", "a", "a  ", "A"],
    ["varchar(9) CHARSET latin1", "Äb", "äB", "ab"],
  ],
};

const LEVELS = "'debug', 'warning', 'error', 'fatal'";

const SCRIPTS: Record<Server, string> = {
  postgres: `CREATE EXTENSION citext;
    CREATE COLLATION loose (provider = icu, locale = 'und-u-ks-level1', deterministic = false);
    CREATE TYPE severity AS ENUM (${LEVELS});
    CREATE TABLE entry (id int PRIMARY KEY, level severity);
    CREATE TABLE lists (id int PRIMARY KEY, ids uuid[], counts int[], prices numeric(4, 2)[], doc jsonb);
    INSERT INTO lists VALUES (1, '{${UUID}}', '{{1,2},{3,NULL}}', '{1.5}', '{"a": 1.0}');
    CREATE TABLE odd (id int PRIMARY KEY, a timestamptz, b numeric, c interval, d time, kept date NOT NULL);
    INSERT INTO odd VALUES (1, 'infinity', 'NaN', '1 month -1 day', '24:00', '-infinity'), (2, NULL, 1, NULL, '00:00', '2020-01-01');`,
  mysql: `SET sql_mode = '';
    CREATE TABLE entry (id int PRIMARY KEY, level enum(${LEVELS})) CHARSET binary;
    CREATE TABLE odd (id int PRIMARY KEY, a datetime, b decimal, c date, d time, kept date NOT NULL);
    INSERT INTO odd VALUES (1, '0000-00-00', NULL, '2020-00-01', '25:30', '0000-00-00'), (2, NULL, 1, NULL, '00:00', '2020-01-01');`,
};

function script(server: Server) {
  const spelled = Object.entries(SPELLINGS[server]).map(
    ([type, [stored]], at) => `CREATE TABLE spelled${at} (id ${type} PRIMARY KEY, size int);
      INSERT INTO spelled${at} VALUES ('${stored}', 0);`,
  );
  const linked = KEYS[server].map(
    ([type, parent, child, other], at) => `CREATE TABLE team${at} (slug ${type} PRIMARY KEY);
      CREATE TABLE player${at} (id int PRIMARY KEY, slug ${type}, FOREIGN KEY (slug) REFERENCES team${at} (slug));
      INSERT INTO team${at} VALUES ('${parent}'), ('${other}');
      INSERT INTO player${at} VALUES (1, '${child}'), (2, '${parent}'), (3, '${other}'), (4, NULL);`,
  );
  const entries =
    "INSERT INTO entry VALUES (1, 'fatal'), (2, 'debug'), (3, 'error'), (4, 'warning'), (5, NULL)";
  return [SCRIPTS[server], ...spelled, ...linked, entries].join("\n");
}

function useImport(server: Server, sql: string, edition: 1 | 2, options = "") {
  const state = {} as { database: TestDatabase; directory: string; pushed: Served; unpushed: Served };
  beforeAll(async () => {
    state.database = await createDatabase(server, options);
    await state.database.run(sql);
    state.directory = writeDataspace({});
    await importSource(state.database.url, { into: state.directory, source: "db", writable: true, edition });
    state.pushed = await serve(state.directory);
    state.unpushed = await serve(state.directory, { pushdown: false });
  }, 60_000);
  afterAll(async () => {
    await Promise.all([state.pushed.close(), state.unpushed.close()]);
    await state.database.drop();
  });
  /** The response, which is the same with pushdown on and off. */
  const answer = async (query: string, variables?: object) => {
    const response = await state.pushed.graphql(query, variables);
    expect(await state.unpushed.graphql(query, variables)).toEqual(response);
    return response;
  };
  const data = async (query: string, variables?: object) => {
    const response = await answer(query, variables);
    expect(response.errors).toBeUndefined();
    return response.data;
  };
  return { state, answer, data };
}

const ids = (...numbers: number[]) => numbers.map((id) => ({ id }));

describeServers("values of an imported database", () => {
  describe.each([
    ["postgres", 1],
    ["postgres", 2],
    ["mysql", 1],
    ["mysql", 2],
  ] as const)("on %s in edition %i", (server, edition) => {
    const { state, answer, data } = useImport(server, script(server), edition);
    const inFirst = test.runIf(edition === 1);

    inFirst.each(Object.entries(SPELLINGS[server]).map(([type, texts], at) => ({ type, texts, at })))(
      "finds a $type by any spelling",
      async ({ texts, at }) => {
        for (const id of texts) {
          const update = `mutation ($id: String!) { updateSpelled${at}(changes: [{ key: { id: $id }, set: { size: 1 } }]) }`;
          expect(await state.pushed.graphql(update, { id })).toEqual({ data: { [`updateSpelled${at}`]: 1 } });
          const found = await data(
            `query ($id: String!, $key: _Any!) {
              key: spelled${at}ByKey(id: $id) { size }
              eq: spelled${at}(where: { id: { eq: $id, in: [$id, "none"] } }) { size }
              neq: spelled${at}(where: { id: { neq: $id } }) { size }
              _entities(representations: [$key]) { ... on Spelled${at} { size } } }`,
            { id, key: { __typename: `Spelled${at}`, id } },
          );
          expect(found).toEqual({ key: { size: 1 }, eq: [{ size: 1 }], neq: [], _entities: [{ size: 1 }] });
        }
      },
    );

    test.runIf(server === "postgres" && edition === 1)("compares arrays and JSON by value", async () => {
      const [own, counts] = [JSON.stringify(`["${UUID.toUpperCase()}"]`), '"[[1,2],[ 3,null ]]"'];
      expect(
        await data(`{ lists(where: { ids: { eq: ${own} }, counts: { eq: ${counts} } }) { id } }`),
      ).toEqual({
        lists: ids(1),
      });
      const update = (old: string) =>
        state.pushed.graphqlOnce(
          `mutation { updateLists(changes: [{ key: { id: 1 }, expect: { ${old} } }]) }`,
        );
      expect(await update(`ids: ${own}, counts: ${counts}, prices: "[1.5]", doc: "{\\"a\\":1}"`)).toEqual({
        data: { updateLists: 1 },
      });
      for (const old of ['counts: "[1,2]"', 'doc: "{"', 'prices: "[1.51]"'])
        expect((await update(old)).errors).toMatchObject([{ extensions: { code: "CONFLICT" } }]);
    });

    test.each(KEYS[server].map(([type, parent, , other], at) => ({ type, parent, other, at })))(
      "follows a foreign key of $type",
      async ({ parent, other, at }) => {
        const players = `getPlayer${at}${edition === 2 ? "List" : ""}`;
        const query = `{
          all: player${at} { team: getTeam${at} { slug } }
          one: team${at}ByKey(slug: "${parent}") { all: ${players} { id } first: ${players}(limit: 1) { id } }
          each: team${at}(where: { ${players}: { some: { id: { eq: 1 } } } }) { slug ${players}(limit: 1) { id } }
          of: player${at}(where: { getTeam${at}: { slug: { eq: "${parent}" } } }) { id } }`;
        expect(await data(query)).toEqual({
          all: [parent, parent, other, null].map((slug) => ({ team: slug && { slug } })),
          one: { all: ids(1, 2), first: ids(1) },
          each: [{ slug: parent, [players]: ids(1) }],
          of: ids(1, 2),
        });
      },
    );

    test("loses only the field of an odd value, and shows it where there can be no null", async () => {
      const { data, errors } = await answer("{ odd { id a b c d kept } entry(limit: 1) { id } }");
      expect(data).toEqual({
        odd: [
          {
            id: 1,
            a: null,
            b: null,
            c: null,
            d: null,
            kept: server === "mysql" ? "0000-00-00" : "-infinity",
          },
          { id: 2, a: null, b: "1", c: null, d: "00:00:00", kept: "2020-01-01" },
        ],
        entry: ids(1),
      });
      expect(errors).toMatchObject(
        [...(server === "mysql" ? "acd" : "abcd")].map((field) => ({
          path: ["odd", 0, field],
          extensions: { code: "FORG0001" },
        })),
      );
      expect(await answer("{ odd { id } }")).toEqual({ data: { odd: ids(1, 2) } });
    });

    test("filters and sorts odd values as the database does", async () => {
      const found = await data(`{
        late: odd(where: { d: { gt: "23:00:00" } }) { id }
        midnight: odd(where: { d: { in: ["00:00:00"] } }) { id }
        early: odd(where: { kept: { lt: "1900-01-01", neq: "2020-01-01" } }) { id }
        empty: odd(where: { a: { isNull: true } }) { id }
        byTime: odd(orderBy: [{ d: ASC }]) { id }
        byDay: odd(orderBy: [{ kept: DESC }]) { id } }`);
      const [odd, usual] = [ids(1), ids(2)];
      expect(found).toEqual({
        late: odd,
        midnight: usual,
        early: odd,
        empty: usual,
        byTime: ids(2, 1),
        byDay: ids(2, 1),
      });
    });

    test("updates a row that has odd values", async () => {
      const update = 'mutation { updateOdd(changes: [{ key: { id: 1 }, set: { b: "2" } }]) }';
      expect(await state.pushed.graphqlOnce(update)).toEqual({ data: { updateOdd: 1 } });
    });

    test("compares an enum in its edition's order", async () => {
      const found = await data(`{
        error: entry(where: { level: { eq: error } }) { id }
        sorted: entry(orderBy: [{ level: ASC }]) { id }
        above: entry(where: { level: { gt: error } }) { id }
        entryAggregate { min { level } max { level } groups(by: [level]) { key { level } } } }`);
      const levels =
        edition === 2 ? ["debug", "warning", "error", "fatal"] : ["debug", "error", "fatal", "warning"];
      expect(found).toEqual({
        error: ids(3),
        sorted: edition === 2 ? ids(5, 2, 4, 3, 1) : ids(5, 2, 3, 1, 4),
        above: edition === 2 ? ids(1) : ids(1, 4),
        entryAggregate: {
          min: { level: levels[0] },
          max: { level: levels[3] },
          groups: [null, ...levels].map((level) => ({ key: { level } })),
        },
      });
      const page =
        "query ($after: String) { page: entryConnection(first: 3, after: $after, orderBy: [{ level: ASC }]) { nodes { level } pageInfo { endCursor } } }";
      const after = (await state.pushed.graphql(page)).data.page.pageInfo.endCursor;
      const rest = (await state.pushed.graphql(page, { after })).data.page.nodes;
      expect(rest).toEqual(levels.slice(2).map((level) => ({ level })));
      expect(read(state.directory, "dataspace.yaml").includes("collation: database")).toBe(edition === 2);
    });
  });

  describe.each(["LATIN1", "WIN1252"])("in the encoding %s", (encoding) => {
    const { data } = useImport(
      "postgres",
      "CREATE TABLE dish (id int PRIMARY KEY, name text); INSERT INTO dish VALUES (1, 'a'), (2, 'aÿ'), (3, 'b')",
      1,
      `ENCODING '${encoding}' LOCALE 'C' TEMPLATE template0`,
    );

    test.each([
      ['eq: "a語"', []],
      ['neq: "a語"', [1, 2, 3]],
      ['in: ["aÿ", "😀"]', [2]],
      ['notIn: ["a", "語"]', [2, 3]],
      ['contains: "語"', []],
      ['ilike: "%語"', []],
      ['matches: "語|b"', [3]],
      ['gt: "a語"', [3]],
      ['gte: "語"', []],
      ['lt: "語"', [1, 2, 3]],
      ['lte: "a語"', [1, 2]],
    ])("filters by %s", async (filter, found) => {
      expect(await data(`{ dish(where: { name: { ${filter} } }) { id } }`)).toEqual({ dish: ids(...found) });
    });
  });
});
