import { describe, expect, onTestFinished, test } from "vitest";
import { describeWith } from "../../support/databases.js";
import { writeDataspace } from "../../support/dataspace.js";
import { serve } from "../../support/served.js";
import { numbers, PARTS, pragma, PROLOG, schema, serveApiary } from "./apiary.js";

/** A locker's three numbers are equal, so two draws show as two numbers. */
const views = (draw: string) => ({
  [`${draw}Let`]: `for $h in h:hive() let $l := q:${draw}($h/id) return <v:View>
    <id?>{data($l/nr)}</id><a?>{data($l/door)}</a><b>{count($l[pin mod 2 eq 0])}</b>
    { for $f in f:frame() return <part><a?>{data($l/pin)}</a></part> }</v:View>`,
  [`${draw}Inline`]: `for $f in f:frame() return <v:View><id>{data($f/id)}</id><a?>{data(q:${draw}($f/id)/nr)}</a></v:View>`,
  [`${draw}Above`]: `for $v in v:${draw}Inline() return <v:View><id>{data($v/a)}</id><a>{data($v/a)}</a>
    { for $h in h:hive() return <part>{$v/a}</part> }</v:View>`,
});

const range = (count: number) => Array.from({ length: count }, (_, index) => index);

/** Each call gives the next number, and the first call of `flaky` fails. */
const COUNTER = `let calls = 0;
  export const next = () => ++calls;
  export const flaky = () => { if (++calls === 1) throw new Error("Not yet."); return calls; };`;

test.each([
  [true, "next"],
  [false, "next"],
  [true, "flaky"],
  [false, "flaky"],
])("with pushdown %s, a let holds one outcome of the bound function %s", async (pushdown, name) => {
  const directory = writeDataspace({
    "counter.mjs": COUNTER,
    "dataspace.yaml": `services: { "ld:Counter.ds": { bindings: { ${name}: counter.mjs } } }`,
    "Counter.xsd": schema("Counter", numbers("a") + PARTS),
    "Counter.ds": `import schema namespace c = "ld:Counter" at "ld:Counter.xsd";
      declare function c:${name}() as xs:int external;
      ${pragma('kind="library"')} declare function c:counted() as element(c:Counter)* {
        let $n := fn-bea:fail-over(c:${name}(), 0) return <c:Counter><a>{$n}</a><part><a>{$n}</a></part><part><a>{$n}</a></part></c:Counter> };`,
  });
  const served = await serve(directory, { pushdown });
  onTestFinished(() => served.close());
  const a = name === "next" ? 1 : 0;
  expect(await served.graphqlOnce("{ counted(where: { a: { lt: 2 } }) { a part { a } } }")).toEqual({
    data: { counted: [{ a, part: [{ a }, { a }] }] },
  });
});

for (const server of ["postgres", "mysql"] as const) {
  (await describeWith(server))(`values that are computed once, on ${server}`, () => {
    const served = serveApiary(server, { ...views("random"), ...views("picked") });

    describe.each(["pushed", "scanned"] as const)("%s", (mode) => {
      const ask = async (query: string) => (await served[mode].graphqlOnce(query)).data.found;
      const distinct = async (query: string) =>
        new Set((await served[mode].xquery(PROLOG + query)).split(" "));

      describe.each(["random", "picked"])("%s", (draw) => {
        test("a let gives one row to columns, counts, child lists, filters and order", async () => {
          const found = await ask(
            `{ found: ${draw}Let(where: { a: { gt: 0 } }, orderBy: [{ id: ASC }]) { id a b part { a } } }`,
          );
          const ids: number[] = found
            .map(({ id }: { id: number }) => id)
            .sort((a: number, b: number) => a - b);
          expect(found).toEqual(
            ids.map((id) => ({ id, a: id, b: 1 - (id % 2), part: range(4).map(() => ({ a: id })) })),
          );
          expect(found).toHaveLength(3);
        });

        test("a caller's filter sees the value that it is then given, through another view", async () => {
          for (let round = 0; round < 4; round++) {
            const found = await ask(
              `{ found: ${draw}Above(where: { part: { some: { a: { gt: 1000 } } } }) { id a part { a } } }`,
            );
            for (const { id, a, part } of found)
              expect([id > 1000, a, part]).toEqual([true, id, range(3).map(() => ({ a: id }))]);
          }
        });

        test.each([
          "let $l := DRAW return (data($l/nr), data($l/door), max($l/pin), avg($l/pin))",
          "let $l := DRAW for $h in h:hive() return data($l/nr)",
          "let $l := DRAW let $m := $l return (data($m/nr), h:hive()/data($l/nr))",
          "declare function local:f($l) { data($l/nr), for $h in h:hive() return data($l/pin) }; local:f(DRAW)",
          "declare variable $l := DRAW; (data($l/nr), for $h in h:hive() return data($l/pin))",
          "for $l in DRAW return (data($l/nr), for $h in h:hive() where $h/id le $l/pin + 3 return data($l/door))",
          "for $l in DRAW group $l as $all by $l/nr as $nr return ($nr, data($all/door), count($all) * $nr)",
          "let $e := <e>{DRAW}</e> return (data($e/*/nr), for $h in h:hive() return data($e/*/door))",
          "let $n := sum(DRAW/nr) return ($n, for $h in h:hive() return $n + $h/id - $h/id)",
          "let $l := fn-bea:fail-over(DRAW, ()) return (data($l/nr), for $h in h:hive() return data($l/door))",
          `declare function local:f($n) { if ($n eq 0) then DRAW else local:f($n - 1) };
            let $l := local:f(2) return (data($l/nr), for $h in h:hive() return data($l/door))`,
        ])("%s", async (query) => {
          expect([...(await distinct(query.replace("DRAW", `q:${draw}(xs:int(1))`)))]).toEqual([
            expect.stringMatching(/^\d+$/),
          ]);
        });

        test("a conditional takes exactly one branch", async () => {
          const query = `for $l in q:from(xs:int(1981)), $x in (if (q:${draw}(xs:int($l/nr - 1980))[nr gt 1000]) then h:hive()[1] else f:frame()[1]) return 1`;
          expect(await served[mode].xquery(`${PROLOG} count(${query})`)).toBe("20");
        });

        test("a column is one value in a filter and in the result", async () => {
          const doors = await distinct(
            `for $l in q:${draw}Doors() where $l/door gt 500000000 return $l/door gt 500000000 and $l/door eq $l/door`,
          );
          expect([...doors]).toEqual(["true"]);
          const shown = await distinct(
            `for $l in q:${draw}Doors() where $l/door gt 500000000 return data($l/door)`,
          );
          expect(Math.min(...[...shown].map(Number))).toBeGreaterThan(500000000);
        });
      });

      test.each([
        "for $f in f:frame() let $l := DOOR return ($l, $l)",
        "for $f in f:frame() return DOOR",
        "for $n in 1 to 4 return DOOR",
        "for $f in f:frame() return fn-bea:fail-over(DOOR, 0)",
        "declare function local:f() { DOOR }; for $h in h:hive()[id le 2] return (local:f(), local:f())",
        "for $f in f:frame() let $id := fn-bea:uuid() return ($id, for $h in h:hive() return $id)",
      ])("each binding draws anew in %s", async (query) => {
        for (const doors of ["randomDoors", "plainDoors"])
          expect((await distinct(query.replace("DOOR", `data(q:${doors}()[nr eq 1]/door)`))).size).toBe(4);
      });
    });

    test.each([
      ["let $all := q:from(xs:int(1)) return (data($all[nr eq 7]/pin), count($all[nr gt 1990]))", "7 10", 2],
      ["let $all := q:pickedDoors() for $l in $all where $l/nr eq 7 return data($l/pin)", "7", 1],
      [
        "for $h in h:hive() let $l := q:pickedDoors()[nr eq $h/id] return (data($l/nr), data($l/pin))",
        "1 1 2 2 3 3",
        6,
      ],
    ])("filters still reach the source in %s", async (query, expected, rows) => {
      const { xml, statements } = await served.pushed.explainXQuery(PROLOG + query);
      expect([xml, statements.reduce((sum, each) => sum + each.rows, 0)]).toEqual([expected, rows]);
    });

    test("a caller's filter and limit reach the table beside a draw", async () => {
      const { statements } = await served.pushed.explain(
        "{ randomInline(where: { id: { gt: 10 } }, limit: 1) { a } }",
      );
      expect(statements.map(({ rows }) => rows)).toEqual([1, 1]);
    });
  });
}
