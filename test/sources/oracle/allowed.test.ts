import { expect, it } from "vitest";
import { oracleProblems } from "./allowed.js";

const items = (count: number) => Array(count).fill("?").join(", ");

it.each([
  ['SELECT 1 FROM "T" t1 WHERE 1 = TRUE', "the word TRUE"],
  ['SELECT 1 FROM "T" t1 LIMIT 1', "the word LIMIT"],
  ['SELECT CHAR_LENGTH(t1."A") FROM "T" t1', "the function CHAR_LENGTH"],
  ['SELECT CAST(? AS VARCHAR2(9)) FROM "T" t1', "the function VARCHAR2"],
  ['SELECT t1."A" % 2 FROM "T" t1', "the symbol %"],
  ['SELECT LEFT(t1."A", 1) FROM "T" t1', "a function that Oracle lacks"],
  ["SELECT 1", "SELECT without FROM"],
  ["SELECT * FROM (SELECT 1 AS n UNION ALL SELECT 2 FROM dual) q", "SELECT without FROM"],
  ["SELECT (SELECT 1 FROM dual)", "SELECT without FROM"],
  ['SELECT 1 FROM "S"."T" AS t1', "AS before a table's alias"],
  ["SELECT 1 FROM (SELECT 1 FROM dual) AS t1", "AS before a table's alias"],
  [`SELECT 1 FROM "T" t1 WHERE t1."A" IN (${items(1001)})`, "too many items in a list"],
  ['INSERT INTO "T" ("A") VALUES (?), (?)', "several rows of VALUES"],
  ['INSERT INTO "T" DEFAULT VALUES', "DEFAULT VALUES"],
  ['SELECT COUNT(*) FROM "T" t1 GROUP BY 1', "a grouping key that is no column"],
  ['SELECT COUNT(*) FROM "T" t1 GROUP BY t1.c1, (SELECT 1 FROM dual)', "a grouping key that is no column"],
  ['SELECT COUNT(*) FROM "T" t1 GROUP BY t1.c1 + ?', "a grouping key that is no column"],
  ['SELECT t1."A" = 1 FROM "T" t1', "a condition as a value"],
  ['SELECT 1 FROM "T" t1 ORDER BY t1."A" IS NULL', "a condition as a value"],
  ['SELECT CASE WHEN 1 = 1 THEN t1."A" > 1 END FROM "T" t1', "a condition as a value"],
  ['SELECT 1 FROM "T" t1 WHERE t1."A"', "a value as a condition"],
  ['SELECT ROW_NUMBER() OVER (PARTITION BY t1.n) FROM "T" t1', "a window without an order"],
  ['SELECT 1 FROM "T" t1 WHERE t1."A" LIKE ?', "LIKE without ESCAPE"],
  ['SELECT 1 FROM "T" t1 FETCH FIRST 1 ROWS ONLY FOR UPDATE', "paging with FOR UPDATE"],
  [
    'SELECT t1."A", t2."A" FROM "T" t1 CROSS JOIN "T" t2 FETCH FIRST ? ROWS ONLY',
    "a paged column without a name",
  ],
  ["SELECT CAST(? AS TIMESTAMP(9)) FROM dual", "a date read by the session's format"],
  [`SELECT 1 AS "${"é".repeat(16)}" FROM dual`, `the long name "${"é".repeat(16)}"`],
])("refuses what H2 would take (%#)", (sql, problem) => {
  expect(oracleProblems(sql)).toEqual([problem]);
});

it.each([
  `SELECT 1 FROM "T" t1 WHERE t1."A" IN (${items(1000)}) AND t1."B" LIKE ? ESCAPE '!'`,
  `SELECT CASE WHEN t1."TRUE" = 'LIMIT' THEN 1 END AS c1 FROM "S"."T" t1 FETCH FIRST ? ROWS ONLY`,
  "SELECT t1.c1, COUNT(*) FROM (SELECT ? AS c1 FROM dual UNION ALL SELECT ? FROM dual) t1 GROUP BY t1.c1",
])("takes what Oracle does (%#)", (sql) => {
  expect(oracleProblems(sql)).toEqual([]);
});
