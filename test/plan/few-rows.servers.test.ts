import { describe, expect, test } from "vitest";
import { describeWith } from "../support/databases.js";
import { library } from "./library.js";

const item = (id: string, card = "()", n = "()") =>
  `<t:Item><id>{ data(${id}) }</id><card?>{ data(${card}) }</card><n?>{ data(${n}) }</n></t:Item>`;

const COPIES = [
  "$r/(id | card)",
  "$r/card union $r/id",
  "$r/(* except (nick, club))",
  "$r/* except $r/nick except $r/club",
  "$r/* intersect ($r/card, $r/id)",
  "$r/(@* | id | *:card)",
  '$r/*[local-name() = ("id", "card")]',
  '$r/*[name(.) ne "nick" and not(self::club)]',
  "$r/node()[not(self::nick or self::club)]",
  "let $e := <e>{ $r/* }<n>1</n></e> return $e/(card | id)",
  "$r/id, $r/(card | nick[. = 'none']) except $r/id",
];

const lookUp = (reader: string, card: string) =>
  `for $l in l:loan() let $r := ${reader} return <t:Item><id>{ data($l/id) }</id>${card}</t:Item>`;
const CARD = "<card>{ data($r/card) }</card>";

/** Each shows the card of a loan's reader, once from the same source and once from another. */
const LOOK_UPS = ["r", "far"].flatMap((source) => {
  const byKey = `${source}:reader()[id eq $l/reader_id]`;
  return [
    [byKey, CARD],
    [byKey, "<card?>{ data($r/card) }</card>"],
    [byKey, "{ $r/card }"],
    [byKey, "<card>{ lower-case($r/card) }</card>"],
    [byKey, '<card>{ if (exists($r)) then data($r/card) else "none" }</card>'],
    [byKey, '<card>{ (data($r/card), "none")[1] }</card>'],
    [byKey, '<card>{ concat("c", substring($r/card, 9), $r/id) }</card>'],
    [`for $x in ${source}:reader() where $x/id = $l/reader_id return $x`, CARD],
    [`${source}:reader()[id + 0 eq $l/reader_id][1]`, CARD],
    [`${source}:reader()[id + 0 eq $l/reader_id]`, CARD],
    [`${source}:reader()[id + 0 eq $l/reader_id]`, "<card?>{ data($r/card) }</card>"],
  ] as const;
});

const [ALONE, MATCHED] = [item("$r/id"), item("$r/id", "()", "$l/id")];
const OUTER_JOINS = ["l", "farLoan"].flatMap((source) =>
  [
    `return if (empty($ls)) then ${ALONE} else for $l in $ls return ${MATCHED}`,
    `return if (exists($ls)) then for $l in $ls return ${MATCHED} else ${ALONE}`,
    `return if ($ls) then for $l in $ls return ${MATCHED} else ${ALONE}`,
    `return if (count($ls) eq 0) then ${ALONE} else for $l in $ls return ${MATCHED}`,
    `return (for $l in $ls return ${MATCHED}, if (empty($ls)) then ${ALONE} else ())`,
    `for $l in (if (empty($ls)) then <none/> else $ls) return ${MATCHED}`,
    `for $l in ($ls, <none/>[empty($ls)]) return ${MATCHED}`,
  ].map((rest) => `for $r in r:reader() let $ls := ${source}:loan()[reader_id eq $r/id] ${rest}`),
);

const numbered = (name: string, bodies: readonly string[]) =>
  Object.fromEntries(bodies.map((body, index) => [`${name}${index}`, body]));

const BY_READER = "for $l in l:loan() group $l as $ls by $l/reader_id as $id";
const JOINED = `for $r in r:reader(), $l in l:loan() where $l/reader_id eq $r/id
  group $r as $rs, $l as $ls by $l/days as $days order by $days return`;

const VIEWS = {
  ...numbered(
    "copy",
    COPIES.map((copy) => `for $r in r:reader() return <t:Item>{ ${copy} }</t:Item>`),
  ),
  ...numbered(
    "lookUp",
    LOOK_UPS.map(([reader, card]) => lookUp(reader, card)),
  ),
  ...numbered("outer", OUTER_JOINS),
  chained: lookUp("far:reader()[id eq $l/reader_id]", "<card>{ data(c:club()[id eq $r/club]/name) }</card>"),
  lost: lookUp(
    "r:reader()[id eq $l/reader_id]",
    '<card?>{ if (empty($r/card/data(.))) then "lost" else () }</card>',
  ),
  byCard: lookUp("r:reader()[card eq $l/card]", "<card>{ data($r/id) }</card>"),
  grouped: `${BY_READER} return ${item("$id", "()", "count($ls)")}`,
  byValue: `for $id in distinct-values(l:loan()/reader_id)
    return ${item("$id", "()", "count(l:loan()[reader_id eq $id])")}`,
  joinedGroups: `for $r in r:reader(), $g in t:grouped() where $g/id eq $r/id return ${item("$r/id", "()", "$g/n")}`,
};

for (const server of ["postgres", "mysql"] as const) {
  (await describeWith(server))(`a small answer fetches few rows on ${server}`, () => {
    const { graphql, xquery } = library(server, VIEWS);
    const exactShelf = server === "mysql" ? "BINARY shelf" : "shelf";

    test.each(COPIES)("children copied by %s", (copy) =>
      graphql(
        `copy${COPIES.indexOf(copy)}(where: { id: { eq: 7 } }) { id card n }`,
        "SELECT id, card FROM reader WHERE id = 7",
      ),
    );

    describe("look-ups", () => {
      const LOANS = "FROM loan l LEFT JOIN reader r ON r.id = reader_id";

      test.each(LOOK_UPS.map((parts, index) => [...parts, index]))(
        "by %s, shown as %s",
        (_reader, _card, index) =>
          graphql(
            `lookUp${index}(where: { card: { eq: "c8" } }) { id }`,
            "SELECT id FROM loan WHERE reader_id = 8 ORDER BY id",
          ),
      );

      test.each([
        ['{ in: ["c8", "c9"] }', "r.card IN ('c8', 'c9')"],
        ['{ startsWith: "c188" }', "r.card = 'c188'"],
        ['{ gt: "c98" }', "r.card = 'c99'"],
        ['{ ilike: "C8" }', "r.card = 'c8'"],
      ])("in another source, where %s", (filter, sql) =>
        graphql(
          `lookUp11(where: { card: ${filter} }) { id }`,
          `SELECT l.id ${LOANS} WHERE ${sql} ORDER BY 1`,
        ),
      );

      test.each([
        ['lookUp0(where: { card: { eq: "" } })', "r.id IS NULL"],
        ['lookUp0(where: { card: { in: ["", "c8"] } })', "r.id IS NULL OR r.id = 8"],
        ['lookUp0(where: { card: { ilike: "%" } }, limit: 2)', "l.id < 3"],
        ['lookUp4(where: { card: { eq: "none" } })', "r.id IS NULL"],
        ['lookUp9(where: { card: { eq: "" } })', "r.id IS NULL"],
        ["lookUp1(where: { card: { isNull: true } })", "r.id IS NULL"],
        ["lookUp0(orderBy: [{ card: DESC }], limit: 2)", "r.id = 99"],
        ["lookUp8(orderBy: [{ card: DESC }], limit: 2)", "r.id = 99"],
        ['lost(where: { or: [{ card: { eq: "lost" } }, { id: { eq: 0 } }] })', "r.id IS NULL"],
        ['chained(where: { card: { eq: "k9" } })', "r.club = 9"],
        ['byCard(where: { card: { eq: "199 200" } })', "l.card = 'c199'"],
      ])("%s", (field, sql) =>
        graphql(
          `
            ${field}
            {
              id
            }
          `,
          `SELECT l.id ${LOANS} WHERE ${sql} ORDER BY 1`,
        ),
      );

      test("become a join, which an index can drive", async () => {
        const sql = await graphql(
          'lookUp0(where: { card: { eq: "c1" } }) { id }',
          "SELECT id FROM loan WHERE reader_id = 1 ORDER BY id",
        );
        expect(sql).toMatch(/WHERE EXISTS/);
        expect(sql).not.toMatch(/COALESCE| OR /);
      });

      test.each(["r", "far"])("by a column that is no key are compared with eq in %s", (source) =>
        xquery(
          `for $l in l:loan()[card ne "c199"] let $r := ${source}:reader()[card eq $l/card] where $r/nick eq "n8" return data($l/id)`,
          "SELECT id FROM loan WHERE card = 'c8' ORDER BY id",
        ),
      );
    });

    test.each(OUTER_JOINS)("an outer join as %s", async (view) => {
      const name = `outer${OUTER_JOINS.indexOf(view)}`;
      const sql = "SELECT r.id, l.id FROM reader r LEFT JOIN loan l ON reader_id = r.id";
      await graphql(`${name}(where: { n: { eq: 7 } }) { id n }`, `${sql} WHERE l.id = 7`);
      await graphql(
        `${name}(where: { id: { in: [8, 195] } }) { id n }`,
        `${sql} WHERE r.id IN (8, 195) ORDER BY 1, 2`,
      );
      if (view.includes("far")) return;
      await graphql(
        `${name}(where: { n: { isNull: true } }) { id n }`,
        `${sql} WHERE l.id IS NULL ORDER BY 1`,
      );
      await graphql(`${name}(limit: 3) { id n }`, `${sql} ORDER BY 1, 2 LIMIT 3`);
      await graphql(
        `${name}(orderBy: [{ n: DESC }], limit: 2) { id n }`,
        `${sql} WHERE l.id IN (398, 399) ORDER BY 2 DESC`,
      );
    });

    test.each([
      'card = tokenize("c4,c9", ",")',
      'tokenize("c4,c9", ",") = card',
      'card = (tokenize("c4", ","), "c9")',
      'id = (for $n in tokenize("4 9", " ") return xs:int($n))',
      "id = (4 to 9)[. = (4, 9)]",
      "card = t:opaque(<a><b>c4</b><b>c9</b></a>)/b",
      "id = t:opaque((<b>4</b>, 9.0))",
      'some $card in tokenize("c4,c9", ",") satisfies card eq $card',
      "id lt 10 and not(id = (1 to 3, 5 to 8))",
      "id lt 10 and id = t:opaque((4, 4.5, 9))",
    ])("a computed list in %s", async (predicate) => {
      await xquery(`data(r:reader()[${predicate}]/id)`, "SELECT 4, 9");
    });

    test("a list from the evaluator, and one for each row", async () => {
      await xquery(
        "declare variable $ids := (4, 9); fn-bea:fence(data(r:reader()[id = $ids]/id))",
        "SELECT 4, 9",
      );
      await xquery(
        "for $ids in (<a><b>4</b></a>, <a><b>5</b><b>9</b></a>) return typeswitch ($ids) case $e as element() return data(r:reader()[id = $e/b]/id) default return 0",
        "SELECT 4, 5, 9",
      );
      await xquery(
        'for $c in c:club()[id = (4, 9)] return data(r:reader()[card = tokenize(concat("x,c", $c/id), ",")]/id)',
        "SELECT 4, 9",
      );
    });

    describe("groups", () => {
      test.each([
        ["grouped", "{ id: { eq: 7 } }"],
        ["grouped", "{ id: { in: [7, 195] }, n: { gt: 1 } }"],
        ["byValue", "{ id: { eq: 7 } }"],
        ["joinedGroups", "{ id: { eq: 7 } }"],
      ])("of %s are made only where %s", async (view, where) => {
        const sql = await graphql(
          `${view}(where: ${where}) { n }`,
          "SELECT count(*) FROM loan WHERE reader_id = 7",
        );
        expect(sql).toMatch(/loan. t\d+ WHERE .*reader_id. = .*GROUP BY/);
      });

      test.each([
        ["count(distinct-values($rs/club))", "count(DISTINCT club)"],
        ["count(distinct-values($rs/nick))", "count(DISTINCT nick)"],
        ["count(distinct-values($rs/data(club)))", "count(DISTINCT club)"],
        ["count(distinct-values($ls/shelf))", `count(DISTINCT ${exactShelf})`],
        ["count(distinct-values($rs[id gt 50]/club))", "count(DISTINCT CASE WHEN r.id > 50 THEN club END)"],
        ["count(distinct-values(for $x in $rs return $x/club))", "count(DISTINCT club)"],
        ["max($rs/club)", "max(club)"],
        ["count($rs/id)", "count(DISTINCT r.id)"],
        ["sum($rs/id)", "sum(DISTINCT r.id)"],
        ["sum($rs/data(id))", "sum(r.id)"],
      ])("of a join give %s", (measure, sql) =>
        xquery(
          `${JOINED} ${measure}`,
          `SELECT ${sql} FROM reader r JOIN loan l ON reader_id = r.id GROUP BY days ORDER BY days`,
        ),
      );
    });
  });
}
