import { describe, expect, test } from "vitest";
import { sqlServerProblems } from "./allowed.js";
import { hasMono, parseTsql } from "./script-dom.js";

const GOOD = [
  "SELECT TOP (2) t1.[a]]?b] FROM [dbo].[t] t1 WHERE t1.[id] = CAST(? AS INTEGER) ORDER BY t1.[id]",
  "SELECT ROW_NUMBER() OVER (PARTITION BY k1.n ORDER BY (SELECT NULL)) FROM (VALUES (1)) k1 (n)",
  "SELECT [t].[id] FROM [t] WITH (UPDLOCK, ROWLOCK) WHERE [t].[id] IN (?, ?)",
];

describe("the list of what SQL Server takes", () => {
  test.each(GOOD)("has %s", (sql) => expect(sqlServerProblems(sql)).toEqual([]));

  test.each([
    ["SELECT CHAR_LENGTH([a]) FROM [t]", "the function CHAR_LENGTH"],
    ["SELECT CAST(? AS BOOLEAN)", "the word BOOLEAN"],
    ["SELECT [a] || [b] FROM [t]", "the symbol |"],
    ["SELECT CAST(? AS DECIMAL(39,0))", "more than 38 digits"],
    ["SELECT CAST(? AS NVARCHAR)", "without a length"],
    ["SELECT TOP (?) [a] FROM [t]", "bound as a text"],
    ["SELECT [a] FROM [t] ORDER BY [a] OFFSET 1 ROWS FETCH FIRST 0 ROWS ONLY", "fetching no rows"],
    ["SELECT ROW_NUMBER() OVER (PARTITION BY [a]) FROM [t]", "a window without an order"],
    ["SELECT ROW_NUMBER() OVER () FROM [t]", "a window without an order"],
    ["SELECT [a] FROM [t] GROUP BY 1", "by a number"],
    ["SELECT SUM((SELECT 1)) FROM [t]", "a subquery in an aggregate"],
    ["SELECT 1 FROM [t] t1 ORDER BY t1.c1 DESC, t1.c2, t1.c1", "sorted by twice"],
    ["SELECT 1 FROM (SELECT [a] FROM [t] ORDER BY [a]) t1", "an order without a limit"],
  ])("lacks %s", (sql, problem) => expect(sqlServerProblems(sql).join()).toContain(problem));

  test("has at most 2,098 parameters", () =>
    expect(sqlServerProblems(`SELECT ${Array(2099).fill("?").join()}`)).toEqual(["too many parameters"]));
});

test.skipIf(!hasMono)("Microsoft's parser refuses what H2 would run", { timeout: 120_000 }, async () => {
  const bad = [
    "SELECT 1 FROM [t] WHERE TRUE",
    "SELECT 1 FROM [t] WHERE ([a] = 1) IS NOT TRUE",
    "SELECT ([a] = 1) FROM [t]",
    "SELECT [a] FROM [t] LIMIT 1",
    "SELECT [a] FROM [t] ORDER BY [a] NULLS FIRST",
    "SELECT [a] FROM [t] ORDER BY [a] FETCH FIRST 1 ROWS ONLY",
    "SELECT [a] FROM [t] WHERE ([a], [b]) IN (SELECT 1, 2)",
  ];
  const verdicts = await parseTsql([...GOOD, ...bad]);
  expect([...GOOD, ...bad].filter((_, index) => verdicts[index] === "ok")).toEqual(GOOD);
  expect(verdicts).toHaveLength(GOOD.length + bad.length);
});
