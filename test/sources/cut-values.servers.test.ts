import { afterAll, beforeAll, expect, test } from "vitest";
import { createDatabase, describeWith, type TestDatabase } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { physicalServices } from "../support/physical-services.js";
import { serve, type Served } from "../support/served.js";

const onMysql = await describeWith("mysql");

const SCRIPT = `
  CREATE TABLE gear (id int PRIMARY KEY, teeth int, slip decimal(3,3), pitch decimal(5,2), mass double,
    width double(5,2), tiny double, single float);
  INSERT INTO gear VALUES
    (1, -1, -0.991, -999.99, -1e300, -999.99, -1.2345678901234568e-15, -1e14),
    (2, -10, -0.001, -0.01, -2e300, 0.25, -1.2345678901234e-15, -1e13);
  CREATE TABLE essay (id int PRIMARY KEY, body mediumtext, exact text COLLATE utf8mb4_nopad_bin);
  INSERT INTO essay SELECT seq, CONCAT(REPEAT('x', 70000), ELT(seq, 'c', 'a', 'b', 'a')),
    CONCAT(REPEAT('x', 30000), ELT(seq, 'c', 'a', 'b', 'a')) FROM seq_1_to_4;
  CREATE TABLE scrap (body mediumtext, bytes mediumblob, id int);
  INSERT INTO scrap SELECT body, body, id FROM essay;`;

const SERVICES = physicalServices([
  {
    source: "db",
    name: "gear",
    key: ["id"],
    columns: {
      id: "int",
      teeth: "int",
      slip: "decimal",
      pitch: "decimal",
      mass: "double",
      width: "double",
      tiny: "string",
      single: "string",
    },
  },
  { source: "db", name: "essay", key: ["id"], columns: { id: "int", body: "string", exact: "string" } },
  { source: "db", name: "scrap", key: [], columns: { body: "string", bytes: "hexBinary", id: "int" } },
]);

const PROLOG = ["gear", "essay", "scrap"]
  .map((name) => `declare namespace ${name} = "ld:db/${name}";`)
  .join("");

onMysql("MariaDB cuts no value", () => {
  let database: TestDatabase;
  let pushed: Served;
  let scanned: Served;
  beforeAll(async () => {
    database = await createDatabase("mysql", "CHARACTER SET utf8mb4");
    await database.run(SCRIPT);
    const directory = writeDataspace(SERVICES);
    const config = { sources: { db: { url: database.url } } };
    pushed = await serve(directory, { config });
    scanned = await serve(directory, { config, pushdown: false });
  });
  afterAll(async () => {
    await Promise.all([pushed.close(), scanned.close()]);
    await database.drop();
  });

  /** Gives what was done in memory. */
  async function expectAnswer(query: string, expected: string) {
    const { xml, inMemory } = await pushed.explainXQuery(PROLOG + query);
    expect(xml).toBe(expected);
    expect(await scanned.xquery(PROLOG + query)).toBe(expected);
    return inMemory;
  }

  test.each([
    ['concat("step ", 100 idiv $g/teeth)', "step -100 step -10"],
    ["string(100 idiv $g/slip)", "-100 -100000"],
    ["999999999 idiv $g/slip", "-1009081734 -999999999000"],
    ["string($g/slip)", "-0.991 -0.001"],
    ["string($g/pitch mod $g/slip)", "-0.071 0"],
    ["floor($g/mass)", "-1.0E300 -2.0E300"],
    ["round($g/mass)", "-1.0E300 -2.0E300"],
    ["$g/width * $g/width", `${999.99 * 999.99} 0.0625`],
    ["$g/tiny", "-0.0000000000000012345678901234568 -0.0000000000000012345678901234"],
    ["$g/single", "-100000000000000 -10000000000000"],
  ])("as the key of a group: %s", async (key, expected) => {
    const query = `for $g in gear:gear() group $g as $all by ${key} as $key order by min($all/id) return $key`;
    expect(await expectAnswer(query, expected)).toEqual([]);
  });

  test("a remainder of nothing is zero", async () => {
    await expectAnswer("data(gear:gear()[pitch mod slip eq 0]/id)", "2");
  });

  test.each(["$e/body", "$e/exact", "concat($e/exact, $e/exact, $e/exact)", 'concat("x", $e/body)'])(
    "long texts are sorted by all of their characters: %s",
    async (key) => {
      await expectAnswer(
        `subsequence(for $e in essay:essay() order by ${key} return data($e/id), 1, 3)`,
        "2 4 3",
      );
    },
  );

  test("so are groups, and the rows of a table without a key", async () => {
    await expectAnswer("data(scrap:scrap()/id)", "2 4 3 1");
    const { data } = await pushed.graphql("{ essayAggregate { groups(by: [body]) { min { id } count } } }");
    expect(data.essayAggregate.groups).toEqual([
      { min: { id: 2 }, count: 2 },
      { min: { id: 3 }, count: 1 },
      { min: { id: 1 }, count: 1 },
    ]);
  });
});
