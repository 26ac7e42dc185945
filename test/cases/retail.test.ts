import { readdirSync, readFileSync } from "node:fs";
import { PGlite } from "@electric-sql/pglite";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { serve, type Served } from "../support/served.js";

/**
 * A case is NAME.graphql, and NAME.reference.sql, which computes the same response in plain SQL. NAME.json (that
 * response) and NAME.sql (the statements that we send) are snapshots: `npm test -- -u` writes them again.
 */
const CASES = "test/cases/retail";
const RETAIL = "dataspaces/retail";
const read = (path: string) => readFileSync(path, "utf8");
const snapshot = (path: string) => new URL(`../../${path}`, import.meta.url).pathname;

let pushed: Served, scanned: Served, reference: PGlite;

beforeAll(async () => {
  [pushed, scanned] = [await serve(RETAIL), await serve(RETAIL, { pushdown: false })];
  reference = new PGlite();
  await reference.exec(read(`${RETAIL}/data/crm.sql`) + read(`${RETAIL}/data/orders.sql`));
});
afterAll(() => Promise.all([pushed.close(), scanned.close(), reference.close()]));

const sqlOf = (statements: readonly { source: string; sql: string }[]) =>
  statements.map(({ source, sql }) => `-- ${source}\n${sql};\n`);

const names = readdirSync(CASES).flatMap((file) => /^(.*)\.graphql$/.exec(file)?.[1] ?? []);

test.each(names)("%s", async (name) => {
  const query = read(`${CASES}/${name}.graphql`);
  const { rows } = await reference.query<unknown[]>(read(`${CASES}/${name}.reference.sql`), [], {
    rowMode: "array",
  });
  const data = rows[0]![0];
  await expect(`${JSON.stringify(data, null, 2)}\n`).toMatchFileSnapshot(snapshot(`${CASES}/${name}.json`));

  expect(await scanned.graphql(query)).toEqual({ data });
  const { statements, inMemory, ...response } = await pushed.explain(query);
  expect(response).toMatchObject({ errors: undefined });
  expect(response.data).toEqual(data);
  expect(inMemory).toEqual([]);
  await expect(sqlOf(statements).sort().join("\n")).toMatchFileSnapshot(snapshot(`${CASES}/${name}.sql`));
});

describe("the cost of a logical service", () => {
  const explain = (name: string) => pushed.explain(read(`${CASES}/${name}.graphql`));

  test("three levels over two databases read only the rows returned, and the semi-join's keys", async () => {
    const { data, statements } = await explain("profile-three-levels");
    const orders = data.customerProfile.flatMap((profile: { order: unknown[] }) => profile.order);
    const lines = orders.flatMap((order: { line: unknown[] }) => order.line);
    const keys = await reference.query(
      'SELECT DISTINCT "CUSTOMER_ID" FROM orders."CUSTOMER_ORDER" WHERE "TOTAL" > 1400',
    );
    expect(statements.map(({ rows }) => rows)).toEqual([keys.rows.length, 3, orders.length + lines.length]);
  });

  test("one root field takes one statement", async () => {
    expect((await explain("profile-one-field")).statements).toHaveLength(1);
  });

  test("a look-up by key reads only that key's rows", async () => {
    const { data, statements } = await explain("profile-by-key");
    const read = statements.reduce((sum, { rows }) => sum + rows, 0);
    // The customer comes in the rows of the addresses.
    expect(read).toBe(data.customerProfileByKey.address.length + 1);
  });
});

test("the pushdown page shows the SQL that its queries send", async () => {
  const page = read("docs/reference/pushdown.md");
  const prolog = /```xquery\n(declare namespace[^`]*)```/.exec(page)![1]!;
  const examples = [...page.matchAll(/```(graphql|xquery)\n([^`]*)```\n\n```sql\n([^`]*)```/g)];
  expect(examples.length).toBeGreaterThan(5);

  let current = page;
  for (const [whole, language, query] of examples) {
    const ask = async (served: Served) => {
      if (language === "xquery") return served.explainXQuery(prolog + query);
      const { data, errors, statements } = await served.explain(query!);
      expect(errors, query).toBeUndefined();
      return { xml: JSON.stringify(data), statements };
    };
    const { xml, statements } = await ask(pushed);
    expect(xml, query).toBe((await ask(scanned)).xml);
    const sql = sqlOf(statements)
      .join("")
      .replaceAll(/(?=.{105})(.{1,100}) /g, "$1\n  ");
    current = current.replace(whole, () => `\`\`\`${language}\n${query}\`\`\`\n\n\`\`\`sql\n${sql}\`\`\``);
  }
  await expect(current).toMatchFileSnapshot(snapshot("docs/reference/pushdown.md"));
});
