import { expect, test } from "vitest";
import { describeWith } from "../../support/databases.js";
import { PROLOG, serveApiary } from "./apiary.js";

const VIEWS = {
  combs: `for $f in f:frame() return <v:View><id>{data($f/id)}</id><a?>{data($f/f:hiveOf(.)/id)}</a></v:View>`,
};

(await describeWith("postgres"))("a call as a step of a path", () => {
  const served = serveApiary("postgres", VIEWS);

  test.each([
    ["for $f in f:frame() return data($f/f:hiveOf(.)/site)", "heath orchard heath orchard", 2],
    ["data(h:hive()/h:frames(.)/id)", "11 13 10 12", 2],
    ["data(f:frame()/f:hiveOf(.)/site)", "heath orchard", 2],
    ["data(f:frame()/f:hiveOf(.)/h:frames(.)/id)", "10 12 11 13", 3],
    ["count(f:frame()/f:hiveOf(.))", "2", 2],
    ["f:frame()/f:hiveOf(.)/string(site)", "heath orchard", 2],
    ["f:frame()/string(f:hiveOf(.)/site)", "heath orchard heath orchard", 1],
    ["data(h:hive()/h:frames(.)[1]/id)", "11 10", 2],
    ["data(h:hive()/h:frames(.)[last()]/id)", "13 12", 2],
    ["data((h:hive()/h:frames(.))[3]/id)", "10", 1],
    ['data(f:frame()[./f:hiveOf(.)/site eq "heath"]/id)', "10 12", 2],
    ["data(h:hive()[h:frames(.)/f:hiveOf(.)/id = 2]/site)", "heath", 3],
    ["for $h in h:hive(), $f in $h/h:frames(.) where $f/grams gt 500 return data($f/id)", "13 10", 1],
    ["data(f:frame()/q:from(xs:int(./id + 1988))/nr)", "1998 1999 2000 1999 2000 2000", 2],
    ["data(f:frame()/(for $h in h:hive() where $h/id eq ./hive_id return $h)/site)", "heath orchard", 2],
    ["data(f:frame()/q:from(xs:int(position() + last() + 1994))/nr)", "1999 2000 2000", 2],
    ["data((1, 3)[exists(let $id := . return h:hive()[id eq $id]/h:frames(.))])", "1", 2],
    ["let $h := h:hive()[id eq 1] return data(($h, $h)/h:frames(.)/id)", "11 13", 3],
    ["data(h:hive()/h:frames(.)/(grams, id))", "11 0 13 600 10 900 12 300", 2],
    ["data(h:hive()/id/h:frames(..)/id)", "11 13 10 12", 5],
  ])("%s", async (query, expected, most) => {
    const { xml, statements } = await served.pushed.explainXQuery(PROLOG + query);
    expect([xml, await served.scanned.xquery(PROLOG + query)]).toEqual([expected, expected]);
    expect(statements.length).toBeLessThanOrEqual(most);
  });

  test("a caller's filter on it reaches the source", async () => {
    const { data, statements } = await served.pushed.explain(
      "{ combs(where: { a: { eq: 1 } }, limit: 1) { id a } }",
    );
    expect(data).toEqual({ combs: [{ id: 11, a: 1 }] });
    expect(statements.map(({ rows }) => rows)).toEqual([1]);
  });
});
