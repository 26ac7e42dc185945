import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { ROWS, writeTestDataspace } from "../differential/data.js";
import { PROLOG } from "../differential/xquery-queries.js";
import { serve, type Served } from "../support/served.js";

let pushed: Served, scanned: Served;
beforeAll(async () => {
  const directory = writeTestDataspace();
  [pushed, scanned] = [await serve(directory), await serve(directory, { pushdown: false })];
});
afterAll(() => Promise.all([pushed.close(), scanned.close()]));

/** Runs a query both ways, and gives what pushdown made of it. */
async function explain(query: string) {
  const result = await pushed.explainXQuery(PROLOG + query);
  expect(result.xml).toBe(await scanned.xquery(PROLOG + query));
  const sql = result.statements.map((statement) => statement.sql);
  return { ...result, sql, rows: result.statements.reduce((sum, { rows }) => sum + rows, 0) };
}

const dealsOf = (owner: string) => ROWS.DEAL!.filter(({ OWNER_ID }) => OWNER_ID === owner);

describe("inferred facts", () => {
  const keyOf = (name: string) => {
    const { facts, model } = pushed.dataspace.engine;
    const key = facts.keyOf(model.services.find((service) => service.name === name)!);
    return key?.fields.map((path) =>
      path.map((member) => ("name" in member ? member.name.local : "")).join("/"),
    );
  };

  test.each([
    ["Portfolio", ["Id"]],
    ["Ranking", ["Who"]],
    ["Flat", ["OwnerId", "DealId", "No"]],
    ["Word", undefined],
  ])("the key of %s is %j", (name, key) => expect(keyOf(name)).toEqual(key));

  test("a required element that can be empty is reported, and one that cannot is not", () => {
    const messages = pushed.dataspace.engine.facts.diagnostics.map(({ message }) => message).join("\n");
    expect(messages).toContain("requires Portfolio/Born, but getPortfolios() can leave it empty");
    expect(messages).not.toMatch(/Portfolio\/(Id|Name|Kind|TagCount|Deal\/Title|Deal\/Worth)\b/);
  });
});

describe("limits", () => {
  test("close the statement when all else is pushed", async () => {
    expect(await explain("subsequence(OWNER:OWNER()[ID gt 2], 2, 2)/ID/data(.)")).toMatchObject({
      xml: "4 5",
      rows: 2,
    });
  });

  test("stay above a condition in memory, while the other half of the conjunction is pushed", async () => {
    const { xml, sql, rows, inMemory } = await explain(
      'data(OWNER:OWNER()[ID gt 8 and normalize-unicode(string(ID)) eq "11"][1]/ID)',
    );
    expect({ xml, rows }).toEqual({ xml: "11", rows: 4 });
    expect(sql.join()).toContain('"ID" > ');
    expect(inMemory.join()).toContain("normalize-unicode()");
  });

  test("come before a condition written after them", async () => {
    expect((await explain("data(subsequence(OWNER:OWNER(), 1, 3)[ID gt 2]/ID)")).xml).toBe("3");
  });
});

describe("joins across sources", () => {
  test("start from the side that has a key", async () => {
    const deal = ROWS.DEAL!.find(({ OWNER_ID }) => OWNER_ID && Number(OWNER_ID) <= 12)!;
    const query = `for $o in OWNER:OWNER(), $d in DEAL:DEAL() where $d/OWNER_ID eq $o/ID and $d/ID eq ${deal.ID} return data($o/ID)`;
    expect(await explain(query)).toMatchObject({ xml: deal.OWNER_ID, rows: 2 });
  });

  test("sort by the second source's key alone when that comes first", async () => {
    const { xml } = await explain(
      "for $o in OWNER:OWNER(), $d in DEAL:DEAL() where $d/OWNER_ID eq $o/ID order by $d/ID return data($d/ID)",
    );
    expect(xml).toBe(
      ROWS.DEAL!.filter(({ OWNER_ID }) => OWNER_ID && Number(OWNER_ID) <= 12)
        .map(({ ID }) => ID)
        .join(" "),
    );
  });

  test("ask only about the outer row when that has a key", async () => {
    const { xml, rows } = await explain("exists(OWNER:OWNER()[ID eq 3][OWNER:getDeals(.)])");
    expect(xml).toBe(String(dealsOf("3").length > 0));
    expect(rows).toBeLessThanOrEqual(2);
  });

  test("test a looked-up field by a semi-join, and read it once", async () => {
    const { xml, sql, inMemory } = await explain(`
      for $deal in (for $d in DEAL:DEAL() return <d><id>{data($d/ID)}</id><by?>{data(DEAL:getOwner($d)/NAME)}</by></d>)
      where $deal/by = "${ROWS.OWNER!.find(({ NAME, ID }) => NAME && dealsOf(ID!).length > 0)!.NAME}" return $deal`);
    expect(xml).toContain("<by>");
    expect([sql.length, inMemory]).toEqual([3, []]);
  });

  test("send a condition into each branch of a union", async () => {
    const { sql, rows } = await explain(
      "for $id in (OWNER:OWNER()/ID, DEAL:DEAL()/ID) where $id eq 2 return data($id)",
    );
    expect([sql.length, rows]).toEqual([2, 2]);
  });
});

describe("grouping", () => {
  test("and its aggregates are one statement", async () => {
    const { sql, xml } = await explain(
      "for $i in ITEM:ITEM() group $i as $items by $i/NO as $no order by $no return count($items[QTY gt 1])",
    );
    const counts = [1, 2, 3, 4].map(
      (no) => ROWS.ITEM!.filter(({ NO, QTY }) => Number(NO) === no && Number(QTY) > 1).length,
    );
    expect(xml).toBe(counts.join(" "));
    expect(sql).toHaveLength(1);
    expect(sql[0]!.match(/"ITEM"/g)).toHaveLength(1);
  });
});

describe("what the evaluator runs", () => {
  test("still has its calls in a loop batched", async () => {
    const { xml, sql } = await explain(`string-join(for $id in 1 to 12 return
      typeswitch ($id) case xs:integer return string(count(DEAL:DEAL()[OWNER_ID eq $id])) default return (), " ")`);
    expect(xml).toBe(Array.from({ length: 12 }, (_, index) => dealsOf(String(index + 1)).length).join(" "));
    expect(sql).toHaveLength(1);
  });

  test("batches across the branches of fail-over, which are cancelled one by one", async () => {
    const { sql } = await explain(
      "for $o in OWNER:OWNER() return fn-bea:fail-over(count(OWNER:getDeals($o)), -1)",
    );
    expect(sql).toHaveLength(2);
  });

  test("recurses over data with a statement a level", async () => {
    const { xml, sql } =
      await explain(`declare function local:depth($id as xs:integer, $left as xs:integer) as xs:integer {
        if ($left eq 0) then 0 else 1 + sum(for $o in OWNER:OWNER() where $o/ID eq $id return local:depth($o/ID, $left - 1))
      }; for $o in OWNER:OWNER() return local:depth($o/ID, 3)`);
    expect(xml).toBe("3 ".repeat(12).trim());
    expect(sql.length).toBeLessThanOrEqual(4);
  });

  test("takes over when a variable is not the one value that the plan guessed", async () => {
    const query = `${PROLOG} declare variable $ids external; data(OWNER:OWNER()[ID = $ids]/ID)`;
    const ask = async (ids: number[]) =>
      (await pushed.dataspace.xquery(query, { variables: { ids } })).toXml();
    expect([await ask([4]), await ask([2, 5]), await ask([2.5]), await ask([])]).toEqual([
      "4",
      "2 5",
      "",
      "",
    ]);
  });

  test.each([
    ["data((for $o in OWNER:OWNER() where $o/ID eq 2 return $o/NAME)/../ID)", "2"],
    ["count(OWNER:OWNER() except OWNER:OWNER()[ID gt 2])", "2"],
    ["count((for $o in OWNER:OWNER(), $n in (1, 2) return $o)/ID)", "12"],
    ["let $id := fn-bea:uuid() return count(distinct-values(for $o in OWNER:OWNER() return $id))", "1"],
  ])("keeps the identity of nodes and values in %s", async (query, expected) => {
    expect((await explain(query)).xml).toBe(expected);
  });

  test("is given a query whose inlining would explode", async () => {
    const doubling = Array.from({ length: 40 }, () => "let $n := $n + $n").join(" ");
    expect(
      (await explain(`for $o in OWNER:OWNER()[ID eq 1] let $n := data($o/ID) ${doubling} return $n`)).xml,
    ).toBe(String(2 ** 40));
  });
});

test("a declared count of results is checked with pushdown too", async () => {
  const query = `${PROLOG} declare function local:one($above) as element() { OWNER:OWNER()[ID gt $above] }; `;
  for (const served of [pushed, scanned]) {
    expect(await served.xquery(`${query} data(local:one(11)/ID)`)).toBe("12");
    await expect(served.xquery(`${query} data(local:one(10)/ID)`)).rejects.toMatchObject({
      code: "XPTY0004",
    });
    await expect(served.xquery(`${query} data(local:one(12)/ID)`)).rejects.toMatchObject({
      code: "XPTY0004",
    });
  }
});

test("a cursor of another order, or no cursor at all, is refused", async () => {
  const { data } = await pushed.graphql(
    "{ ownerConnection(orderBy: [{name: ASC}], first: 1) { pageInfo { endCursor } } }",
  );
  for (const after of [data.ownerConnection.pageInfo.endCursor, "nonsense", ""]) {
    const { errors } = await pushed.graphql(
      "query($after: String) { ownerConnection(first: 1, after: $after) { nodes { id } } }",
      { after },
    );
    expect(errors[0].extensions.code).toBe("BAD_USER_INPUT");
  }
});

test("a cross product too large to hold is refused, and never sent to the database", async () => {
  const loops = Array.from({ length: 6 }, (_, index) => `$i${index} in ITEM:ITEM()`);
  await expect(pushed.xquery(`${PROLOG} count(for ${loops} return 1)`)).rejects.toMatchObject({
    code: "LIMIT_EXCEEDED",
  });
});

test("a thousand alternatives are checked in memory", async () => {
  const alternatives = Array.from({ length: 900 }, (_, index) => `{id: {eq: ${index + 12}}}`);
  expect(await scanned.graphql(`{ owner(where: {or: [${alternatives}]}) { id } }`)).toEqual({
    data: { owner: [{ id: 12 }] },
  });
});
