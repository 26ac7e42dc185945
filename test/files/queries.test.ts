import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { serve, type Served } from "../support/served.js";
import { itemsDataspace, PROLOG } from "./support.js";

const ROWS = Array.from({ length: 2500 }, (_, id) => ({
  team: id % 500,
  id,
  score: id % 11 === 0 ? undefined : (id * 37) % 101,
}));
const FILES = {
  "a.csv": `team,id,score\n${ROWS.map(({ team, id, score }) => `${team},${id},${score ?? ""}\n`).join("")}`,
  "a.xml": `<all>${ROWS.map(({ team, id, score }) => `<item><team>${team}</team><id>${id}</id>${score === undefined ? "" : `<score>${score}</score>`}</item>`).join("")}</all>`,
};
const COLUMNS = "team:int id:int score:int";
const ids = (rows: typeof ROWS) => rows.map(({ id }) => ({ id }));
const best = (rows: typeof ROWS) => rows.toSorted((a, b) => (b.score ?? -1) - (a.score ?? -1));
const team = (wanted: number) => ROWS.filter((row) => row.team === wanted);
const sum = (rows: typeof ROWS) => rows.reduce((total, { score = 0 }) => total + score, 0);

describe.each(['<delimitedFile file="a.csv"/>', '<xmlFile file="a.xml"/>'])("queries on %s", (source) => {
  let pushed: Served;
  let plain: Served;
  beforeAll(async () => {
    const directory = itemsDataspace(source, COLUMNS, FILES);
    [pushed, plain] = await Promise.all([serve(directory), serve(directory, { pushdown: false })]);
  });
  afterAll(() => Promise.all([pushed.close(), plain.close()]));

  it.each([
    [
      "items(where: {score: {gt: 98}}, offset: 2, limit: 3) { id }",
      ids(ROWS.filter(({ score = 0 }) => score > 98).slice(2, 5)),
      [3],
    ],
    ["items(where: {id: {in: [7, 3]}}) { id }", [{ id: 3 }, { id: 7 }], [2]],
    ["items(orderBy: {score: DESC}, offset: 1, limit: 4) { id }", ids(best(ROWS).slice(1, 5)), [4]],
    ["itemsAggregate { count max { score } }", { count: 2500, max: { score: 100 } }, [1]],
    ["itemsAggregate(where: {id: {lt: 0}}) { count }", { count: 0 }, [0]],
    [
      "items(limit: 3) { alike(orderBy: {score: DESC}, limit: 2) { id } }",
      [0, 1, 2].map((n) => ({ alike: ids(best(team(n)).slice(0, 2)) })),
      [3, 6],
    ],
    [
      "items(limit: 2) { alikeAggregate { count } }",
      [0, 1].map(() => ({ alikeAggregate: { count: 5 } })),
      [2, 2],
    ],
    ["itemsConnection(last: 2) { nodes { id } }", { nodes: ids(ROWS.slice(-2)) }, undefined],
  ])("%s", async (field, expected, rowsKept) => {
    const { data, errors, statements } = await pushed.explain(`{ result: ${field} }`);
    expect({ data, errors }).toEqual({ data: { result: expected } });
    if (rowsKept) expect(statements.map(({ rows }) => rows)).toEqual(rowsKept);
    expect(await plain.graphql(`{ result: ${field} }`)).toEqual({ data });
  });

  it.each([
    ["sum(f:items()/score)", `${sum(ROWS)}`],
    ['data(f:items()[contains(string(id), "499")]/id)', "499 1499 2499"],
    [
      "for $a in f:items()[id lt 2], $b in f:items() where $a/id eq $b/team return data($b/id)",
      [...team(0), ...team(1)].map(({ id }) => id).join(" "),
    ],
    [
      "for $i in f:items()[team lt 3] group $i as $g by $i/team as $t return sum($g/score)",
      [0, 1, 2].map((n) => sum(team(n))).join(" "),
    ],
    ["count(f:items()[id lt 9][some $o in f:items() satisfies $o/score eq 100 + id])", "1"],
  ])("%s", async (query, expected) => {
    const reference = await plain.xquery(PROLOG + query);
    expect(await pushed.xquery(PROLOG + query)).toBe(reference);
    expect(reference).toBe(expected);
  });
});

it("stops reading at a limit", async () => {
  const content = `team,id,score\n${"1,1,1\n".repeat(60_000)}broken\n`;
  const served = await serve(itemsDataspace('<delimitedFile file="a.csv"/>', COLUMNS, { "a.csv": content }));
  const [limited, whole] = [
    await served.graphql("{ items(limit: 1) { id } }"),
    await served.graphql("{ itemsAggregate { count } }"),
  ];
  await served.close();
  expect(limited).toEqual({ data: { items: [{ id: 1 }] } });
  expect(whole.errors[0].message).toBe("a.csv, line 60002: Expected 3 fields, but found 1.");
});
