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

const BY_READER = "for $l in l:loan() group $l as $ls by $l/reader_id as $id";
const JOINED = `for $r in r:reader(), $l in l:loan() where $l/reader_id eq $r/id
  group $r as $rs, $l as $ls by $l/days as $days order by $days return`;

const VIEWS = {
  ...Object.fromEntries(
    COPIES.map((copy, index) => [`copy${index}`, `for $r in r:reader() return <t:Item>{ ${copy} }</t:Item>`]),
  ),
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
