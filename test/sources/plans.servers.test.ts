import { describe, expect, test } from "vitest";
import type { Condition, Term } from "../../src/plan/algebra/nodes.js";
import { XS } from "../../src/xsd/builtin-types.js";
import type { SimpleType } from "../../src/xsd/schema.js";
import { describeWith, type Server } from "../support/databases.js";
import { useDatabase } from "./support/connect.js";
import { explain } from "./support/plans.js";
import { groupsOf, slice } from "./support/relations-suite.js";
import {
  ascending,
  bind,
  compare,
  descending,
  isIn,
  literal,
  not,
  operation,
  read,
  readAll,
  relation,
  select,
  table,
} from "./support/statements.js";

const ROWS = 20_000;
const FEW = 100;
const INDEXED = ["big", "amount", "name", "code", "uid", "odd", "mood", "moment"];
const INDEXES = INDEXED.map((name) => `CREATE INDEX by_${name} ON items (${name});`).join("");

const SCRIPTS = {
  postgres: `
    CREATE EXTENSION citext;
    CREATE TYPE mood AS ENUM ('usual', 'rare');
    CREATE TABLE items AS SELECT n AS id, n::bigint AS big, n::numeric AS amount, ('k' || n)::varchar(20) COLLATE "und-x-icu" AS name,
      ('k' || n)::char(8) AS code, ('00000000-0000-4000-8000-' || lpad(n::text, 12, '0'))::uuid AS uid, ('k' || n)::citext AS odd,
      CASE n WHEN 7 THEN 'rare' ELSE 'usual' END::mood AS mood, timestamp '2020-01-01 12:00' + n * interval '1 day' AS moment,
      n / 2 AS parent, 'k' || n / 2 AS label
    FROM generate_series(1, ${ROWS}) n;
    ALTER TABLE items ADD PRIMARY KEY (id); ${INDEXES} ANALYZE`,
  mysql: `
    CREATE TABLE items (id int PRIMARY KEY, big bigint, amount decimal(30,5), name varchar(20), code char(8), uid uuid,
      odd varchar(20) CHARACTER SET latin1, mood enum('usual', 'rare'), moment datetime, parent int, label text);
    INSERT INTO items SELECT seq, seq, seq, CONCAT('k', seq), CONCAT('k', seq), CONCAT('00000000-0000-4000-8000-', LPAD(seq, 12, '0')),
      CONCAT('k', seq), IF(seq = 7, 'rare', 'usual'), '2020-01-01 12:00' + INTERVAL seq DAY, seq DIV 2, CONCAT('k', seq DIV 2)
    FROM seq_1_to_${ROWS}; ${INDEXES} ANALYZE TABLE items PERSISTENT FOR ALL`,
};

function plansOn(server: Server) {
  const { db, trusting } = useDatabase(server, SCRIPTS[server]);
  const { range, column, id } = table("items");
  const idsMeeting = (...where: Condition[]) => select([id], relation([range], where, [ascending(id)]));

  async function expectFewRows(
    statement: ReturnType<typeof select>,
    keys: (string | string[] | null)[][],
    rows: string[][],
    source = db(),
  ) {
    const result = await explain(source, statement, keys);
    expect(result.rows).toEqual(rows);
    expect(result.visited, result.sql).toBeLessThan(FEW);
  }

  describe.each<[string, SimpleType, string, string]>([
    ["id", XS.int, "7", "99999999999999999999"],
    ["id", XS.decimal, "7", "7.5"],
    ["id", XS.double, "7", "1.0E300"],
    ["id", XS.string, "7", "07"],
    ["big", XS.double, "7", "7.5"],
    ["amount", XS.double, "7", "7.5"],
    ["name", XS.string, "k7", "K7"],
    ["code", XS.string, "k7", "k7 "],
    ["odd", XS.string, "k7", "😀"],
    ["uid", XS.string, "00000000-0000-4000-8000-000000000007", "none"],
    ["mood", XS.string, "rare", "none"],
    ["moment", XS.date, "2020-01-08", "2020-01-08+01:00"],
  ])("the index on %s", (name, type, seventh, absent) => {
    const value = column(name, type);
    // The index of a column with two values pays only when the planner sees which is wanted.
    const isSelective = name !== "mood";
    // MariaDB would rather scan once than look up a range of times for each key.
    const servesBatches = isSelective && (server === "postgres" || name !== "moment");

    test(`serves equality and lists as ${type.name!.local}`, async () => {
      const equal = idsMeeting(compare("eq", value, bind(0, type)));
      await expectFewRows(equal, [[seventh]], [["7"]]);
      if (isSelective) await expectFewRows(equal, [[absent]], [[]]);
      if (servesBatches) await expectFewRows(equal, [[absent], [seventh]], [[], ["7"]]);
      if (isSelective) await expectFewRows(idsMeeting(isIn(value, 1)), [[null, [seventh, absent]]], [["7"]]);
    });

    test.runIf(isSelective)(`serves joins as ${type.name!.local}`, async () => {
      const other = table("items");
      const where = [compare("eq", other.id, literal("7")), compare("eq", value, other.column(name, type))];
      await expectFewRows(select([id], relation([other.range, range], where)), [[]], [["7"]]);
    });
  });

  test.each<[string, string, SimpleType]>([
    ["id", "amount", XS.decimal],
    ["big", "amount", XS.double],
    ["amount", "id", XS.double],
    ["name", "odd", XS.string],
    ["odd", "code", XS.string],
    ["code", "name", XS.string],
  ])("the index on %s serves a join with %s", async (name, otherName, type) => {
    const other = table("items");
    const where = [
      compare("eq", other.id, literal("7")),
      compare("eq", column(name, type), other.column(otherName, type)),
    ];
    await expectFewRows(select([id], relation([other.range, range], where)), [[]], [["7"]]);
  });

  test("the index on a migrated number serves keys that lie far apart", async () => {
    const amount = column("amount", XS.double);
    const texts = Array.from({ length: 20 }, (_, index) => String(index * 1000 + 1));
    const keys = texts.map((text) => [text]);
    await expectFewRows(idsMeeting(compare("eq", amount, bind(0, XS.double))), keys, keys);
    await expectFewRows(idsMeeting(isIn(amount, 1)), [[null, texts]], [texts]);
  });

  test("casts keep the index", async () => {
    for (const type of [XS.long, XS.decimal, XS.double]) {
      await expectFewRows(
        idsMeeting(compare("eq", operation("cast", type, id), bind(0, type))),
        [["7"]],
        [["7"]],
      );
    }
  });

  test("a page in key order reads only its own rows", async () => {
    const limit = bind(1, XS.integer);
    for (const key of [id, column("id", XS.double)]) {
      const after = relation([range], [compare("gt", key, bind(0, key.type))], [ascending(key)]);
      await expectFewRows(select([id], after, { limit }), [["500", "2"]], [["501", "502"]]);
    }
    const last = relation([slice(relation([range], [], [descending(id)]), limit)], [], [ascending(id)]);
    await expectFewRows(select([id], last), [[null, "2"]], [[String(ROWS - 1), String(ROWS)]]);
  });

  test("the plainest statement is printed plainly", async () => {
    const statement = select([id], relation([range], [compare("gt", id, bind(0, XS.int))], [ascending(id)]), {
      limit: literal("5"),
    });
    const { sql } = await explain(db(), statement, [["1"]]);
    expect(sql.replace(/`dataspace_test_\w+`/, "`test`")).toBe(
      {
        postgres:
          'SELECT t1."id" FROM "public"."items" t1 WHERE t1."id" > $1::integer ORDER BY t1."id" LIMIT 5',
        mysql:
          "SELECT t1.`id` FROM `test`.`items` t1 WHERE t1.`id` > CAST(? AS SIGNED) ORDER BY t1.`id` LIMIT 5",
      }[server],
    );
  });

  test("collation: database compares and sorts as the column does", async () => {
    const [name, odd] = [column("name"), column("odd")];
    const page = relation([range], [compare("gt", name, bind(0, XS.string))], [descending(name)]);
    expect(await read(trusting(), select([id], page, { limit: literal("1") }), "K9998")).toEqual(["9999"]);
    const equal = idsMeeting(compare("eq", odd, bind(0, XS.string)));
    await expectFewRows(equal, [["K7"], ["k7"], ["😀"]], [["7"], ["7"], []], trusting());
  });

  describe.each<[string, Term, string]>([
    ["integer", column("parent", XS.int), ""],
    ["text", column("label"), "k"],
  ])("100,000 keys on an unindexed %s column", (_, parent, prefix) => {
    const texts = Array.from({ length: 100_000 }, (_, index) => `${prefix}${index + 1}`);
    const keys = texts.map((text) => [text]);
    const children = relation([range], [compare("eq", parent, bind(0, parent.type))], [descending(id)]);
    const groups = groupsOf(children);
    const same = relation(
      [range],
      [{ kind: "same", left: parent, right: bind(0, parent.type) }],
      [descending(id)],
    );

    test.each([
      ["rows", select([id], children), ["15", "14"]],
      ["a limit", select([id], children, { limit: literal("1") }), ["15"]],
      ["groups", select([groups.measure("sum", id)], relation([groups.range])), ["29"]],
      ["members of a group", select([id], same), ["15", "14"]],
    ])("scan once for %s", async (_, statement, seventh) => {
      expect((await explain(db(), statement, keys.slice(0, 500))).visited).toBeLessThan(5 * ROWS);
      const rows = await readAll(db(), statement, keys);
      expect([rows.length, rows[6], rows.filter((each) => each.length > 0).length]).toEqual([
        100_000,
        seventh,
        ROWS / 2,
      ]);
    });

    test("fit in a list", async () => {
      expect(await read(db(), idsMeeting(isIn(parent, 1)), null, texts)).toHaveLength(ROWS - 1);
      expect(await read(db(), idsMeeting(not(isIn(parent, 1))), null, texts)).toEqual(["1"]);
      const either: Condition = { kind: "or", operands: [isIn(parent, 1), compare("eq", id, literal("0"))] };
      expect(await read(db(), idsMeeting(not(either)), null, texts)).toEqual(["1"]);
    });
  });
}

(await describeWith("postgres"))("plans on PostgreSQL", () => plansOn("postgres"));
(await describeWith("mysql"))("plans on MariaDB", () => plansOn("mysql"));
