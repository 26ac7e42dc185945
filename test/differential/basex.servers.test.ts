import { execFileSync, spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openDataspace } from "../../src/index.js";
import { seeded } from "../support/random.js";
import { ROWS, TABLES, writeTestDataspace } from "./data.js";
import { PROLOG, xqueryQueries } from "./xquery-queries.js";

const QUERIES = 150;
const hasBaseX = spawnSync("basex", ["-q", "1"]).status === 0;

/** Each table as a function that gives its rows as untyped XML, in the table's own order. */
function tableFunctions(): string {
  const functions = TABLES.map(({ name, columns, key }) => {
    const cells = (row: (typeof ROWS)[string][number]) =>
      Object.entries(row).flatMap(([column, value]) =>
        value === null ? [] : [`<${column}>{"${value}"}</${column}>`],
      );
    const rows = ROWS[name]!.map((row) => `<row>${cells(row).join("")}</row>`);
    const order = (key.length > 0 ? key : Object.keys(columns)).map(
      (column) => `xs:${columns[column]!.replace("?", "")}($row/${column})`,
    );
    return `declare variable $${name} := for $row in (${rows}) order by ${order} return $row;
      declare function ${name}:${name}() { $${name} };`;
  });
  return functions.join("\n");
}

test.skipIf(!hasBaseX && process.env.CI !== "true")(
  "BaseX gives the same answers to standard XQuery",
  async () => {
    const directory = writeTestDataspace();
    // Some seeds make `$x le 7 or $x ge 0`, which BaseX takes for true even where $x is empty.
    const [ours, theirs] = [false, true].map((cast) =>
      Array.from({ length: QUERIES }, xqueryQueries(seeded(12), { cast, isStandard: true })),
    );
    const file = join(directory, "reference.txt");
    const serialized = theirs!.map((query) => `serialize(${query}, map { "indent": "no" })`);
    writeFileSync(file, `${PROLOG}\n${tableFunctions()}\nstring-join((${serialized.join(",\n")}), "&#10;")`);
    const env = { ...process.env, JAVA_ARGS: "-Dfile.encoding=UTF-8" };
    const expected = execFileSync("basex", ["-smethod=text", file], {
      encoding: "utf8",
      env,
      maxBuffer: 2 ** 26,
      stdio: "pipe",
    }).split("\n");
    expect(expected).toHaveLength(QUERIES);

    const dataspace = await openDataspace(directory);
    try {
      for (const [index, query] of ours!.entries()) {
        expect.soft((await dataspace.xquery(PROLOG + query)).toXml(), query).toBe(expected[index]);
      }
    } finally {
      await dataspace.close();
    }
  },
);
