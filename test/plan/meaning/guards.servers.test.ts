import { expect, test } from "vitest";
import { describeWith } from "../../support/databases.js";
import { PROLOG, serveApiary } from "./apiary.js";

const record = (a: string) => `<v:View><id>{data($f/id)}</id><a?>{${a}}</a></v:View>`;

/** Each fails on frame 11 and gives 40 for frame 12 alone. */
const RISKS = {
  Cast: "xs:int($f/reading)",
  Division: "12000 idiv $f/grams",
  ExactlyOne: "exactly-one($f/age) + 37",
  Argument: "v:plus37($f/age)",
  Error: 'if ($f/id eq 11) then error(xs:QName("BAD"), "no") else $f/age + 37',
  Subquery: "sum(for $h in h:hive() where $h/id eq 1 return ($h/id * 12000) idiv $f/grams)",
};

/** Each keeps frame 11 from the risk. */
const GUARDS: Record<string, (risk: string) => string> = {
  ifCastable: (risk) =>
    `for $f in f:frame() return ${record(`if ($f/reading castable as xs:int) then ${risk} else ()`)}`,
  ifPushed: (risk) => `for $f in f:frame() return ${record(`if ($f/grams eq 0) then 0 else ${risk}`)}`,
  ifPresent: (risk) =>
    `for $f in f:frame() return ${record(`if (exists($f/age)) then $f/age - $f/age + (${risk}) else ()`)}`,
  typeswitch: (risk) =>
    `for $f in f:frame() return ${record(`typeswitch ($f/age) case element() return ${risk} default return ()`)}`,
  whereInMemory: (risk) =>
    `for $f in f:frame() where translate(normalize-unicode($f/reading), "/", "") ne "na" return ${record(risk)}`,
  wherePresent: (risk) =>
    `for $f in f:frame() where exists($f/age) where (${risk}) gt 0 where $f/age lt 9 return ${record(risk)}`,
  or: (risk) =>
    `for $f in f:frame()[empty(age) or (for $f in . return ${risk}) gt 0][age lt 9] return ${record(risk)}`,
  join: (risk) => `for $f in f:frame(), $g in g:gauge() where $g/frame_id eq $f/id return ${record(risk)}`,
  farJoin: (risk) =>
    `for $f in f:frame(), $g in far:gauge() where $g/frame_id eq $f/id return ${record(risk)}`,
  farExists: (risk) => `for $f in f:frame() where far:gauge()[frame_id eq $f/id] return ${record(risk)}`,
  farLookUp: (risk) =>
    `for $f in f:frame() where <k>{data(far:gauge()[frame_id eq $f/id]/kind)}</k> = "dial" return ${record(risk)}`,
  emptyLoop: (risk) => `for $f in f:frame(), $g in far:gauge()[frame_id eq $f/id][1] return ${record(risk)}`,
  union: (risk) =>
    `for $f in (f:frame()[id lt 12], f:frame()[id ge 12]), $g in far:gauge() where $g/frame_id eq $f/id return ${record(risk)}`,
};

const VIEWS = Object.fromEntries(
  Object.entries(GUARDS).flatMap(([guard, view]) =>
    Object.entries(RISKS).map(([name, risk]) => [guard + name, view(risk)]),
  ),
);
const HELPERS = "declare function v:plus37($n as xs:int) as xs:integer { $n + 37 };";

for (const server of ["postgres", "mysql"] as const) {
  (await describeWith(server))(`guards on ${server}`, () => {
    const served = serveApiary(
      server,
      { ...VIEWS, unguarded: `for $f in f:frame() return ${record(RISKS.Division)}` },
      HELPERS,
    );

    // Only a division is the database's to compute.
    const names = Object.keys(VIEWS).filter((name) => server === "postgres" || name.endsWith("Division"));
    test.each(names)("%s runs before a caller's filter, order, join and sum", async (view) => {
      const query = `{ found: ${view}(where: { a: { eq: 40 } }) { id } top: ${view}(orderBy: [{ a: DESC }], limit: 1) { id } }`;
      const joined = `${PROLOG} for $v in v:${view}(), $h in h:hive() where $h/id * 39 - 38 eq $v/a return data($h/site),
        sum(v:${view}()[a ge 40]/a)`;
      for (const gateway of [served.pushed, served.scanned]) {
        expect(await gateway.graphqlOnce(query)).toEqual({
          data: { found: [{ id: 12 }], top: [{ id: 12 }] },
        });
        expect(await gateway.xquery(joined)).toBe("heath 40");
      }
    });

    const withText = (body: string) => `for $t in ("x", "300") return count(${body})`;
    test.each([
      [withText("f:frame()[if ($t castable as xs:int) then grams eq xs:int($t) else id eq 10]"), "1 1"],
      [withText("f:frame()[not($t castable as xs:int) or grams eq xs:int($t)]"), "4 1"],
      [withText("f:frame()[id eq string-length($t) * 4 and grams eq xs:int($t) or id eq 99]"), "0 1"],
      [withText("f:frame()[id eq string-length($t) * 4][xs:int($t) gt 0]"), "0 1"],
      [withText("if ($t castable as xs:int) then f:frame()[grams eq xs:int($t)][1] else ()"), "0 1"],
      [
        withText(
          "for $f in (if ($t castable as xs:int) then f:frame()[grams eq xs:int($t)][1] else ()) return 1",
        ),
        "0 1",
      ],
      [
        "for $n in (0, 2) return count(f:frame()[if (id eq $n * 6) then 600 idiv $n eq grams else false()])",
        "0 1",
      ],
      [
        "data(h:hive()[exists(for $f in f:frame() where $f/id eq ./id + 11 where 900 idiv $f/grams eq 3 return 1)]/site)",
        "orchard",
      ],
      [
        "for $g in far:gauge() where f:frame()[id eq $g/frame_id][900 idiv grams eq 3] return data($g/frame_id)",
        "12",
      ],
      [
        `for $f in f:frame() group $f as $all by $f/hive_id as $hive where $hive ne 1
          return sum(for $one in $all return xs:int($one/reading))`,
        "52",
      ],
      [
        `for $f in f:frame() group $f as $all by $f/hive_id as $hive order by $hive
          return if (min($all/grams) eq 0) then 0 else sum(for $one in $all return 900 idiv $one/grams)`,
        "0 4",
      ],
      ["count(f:frame()[if (id eq 99) then xs:byte(300) eq 1 else true()])", "4"],
    ])("%s", async (query, expected) => {
      for (const gateway of [served.pushed, served.scanned])
        expect(await gateway.xquery(PROLOG + query)).toBe(expected);
    });

    test("a failure that nothing guards is still an error", async () => {
      for (const gateway of [served.pushed, served.scanned]) {
        const { errors } = await gateway.graphqlOnce(
          "{ unguarded(where: { id: { gt: 0 }, a: { eq: 40 } }) { id } }",
        );
        expect(errors[0].extensions.code).toBe("FOAR0001");
        const joined = "for $f in f:frame(), $g in far:gauge() where xs:int($f/reading) gt 0 return 1";
        await expect(gateway.xquery(PROLOG + joined)).rejects.toMatchObject({ code: "FORG0001" });
      }
    });

    test("a guard on an argument leaves the look-up in the source", async () => {
      const { xml, statements } = await served.pushed
        .explainXQuery(`${PROLOG} declare variable $t as xs:string := "heath";
        declare function local:find($t as xs:string) { h:hive()[if ($t castable as xs:int) then id eq xs:int($t) else site eq $t] };
        data(local:find($t)/id)`);
      expect([xml, statements.map(({ rows }) => rows)]).toEqual(["2", [1]]);
    });
  });
}
