import { expect, test } from "vitest";
import { describeWith } from "../support/databases.js";
import { library } from "./library.js";

const ITEM = "return <t:Item><id>{ data($r/id) }</id></t:Item>";
const counting = (items: string) => `<t:Item><id>{ count(${items}) }</id></t:Item>`;
const JOIN = "for $r in r:reader(), $l in farLoan:loan() where $l/reader_id eq $r/id";
const UNION = `for $r in (r:reader(), farLoan:loan()) order by $r/id ${ITEM}`;

const AVOIDED = {
  plain: `for $r in r:reader() ${ITEM}`,
  pushed: `for $r in r:reader() where normalize-space($r/card) eq "c7" ${ITEM}`,
  union: UNION,
  counted: counting("(r:reader(), farLoan:loan())"),
  joined: `${JOIN} ${ITEM}`,
  lookedUp: `for $r in r:reader() let $c := c:club()[id eq $r/club] where $c/name eq "k8" ${ITEM}`,
};

/** Each with its tables, and a word of the cause. */
const SCANS: Record<string, [body: string, tables: string[], cause: string]> = {
  filtered: [
    `for $r in r:reader() where exists($r/nick) and normalize-unicode($r/nick) eq "n199" ${ITEM}`,
    ["reader"],
    "normalize-unicode()",
  ],
  countedInMemory: [
    counting('r:reader()[normalize-unicode(card) eq "c7"]'),
    ["reader"],
    "normalize-unicode()",
  ],
  sorted: [`for $r in r:reader() order by normalize-unicode($r/card) ${ITEM}`, ["reader"], "order by"],
  sortedByLookUp: [
    `for $r in r:reader() order by count(farLoan:loan()[reader_id eq $r/id]) ${ITEM}`,
    ["loan", "reader"],
    "order by count(",
  ],
  some: [`for $r in r:reader() where farLoan:loan()/reader_id = $r/id ${ITEM}`, ["loan"], "join"],
  countedJoin: [counting(`${JOIN} return $l`), ["loan", "reader"], "another source"],
  deep: [`subsequence(${UNION}, 300, 2)`, ["loan", "reader"], "offset"],
  fenced: [`for $r in fn-bea:fence(r:reader())[id eq 3] ${ITEM}`, ["reader"], "evaluator"],
};

(await describeWith("postgres"))("explain and the report, given a limit", () => {
  const bodies = Object.entries(SCANS).map(([name, [body]]) => [name, body]);
  const { scans } = library("postgres", { ...AVOIDED, ...Object.fromEntries(bodies) });

  test.each(Object.keys(AVOIDED))("name no scan in %s", async (view) => {
    const { statements, reported } = await scans(view);
    expect(statements.filter(({ rows, scan }) => scan ?? rows >= 100)).toEqual([]);
    expect(reported?.isAvoidable).not.toBe(false);
  });

  test.each(Object.entries(SCANS))("name the tables and the cause in %s", async (view, [, tables, cause]) => {
    const { statements, reported } = await scans(view);
    const large = statements.filter(({ rows }) => rows >= 100);
    expect([...new Set(large.flatMap(({ scan }) => scan?.tables))].sort()).toEqual(tables);
    for (const { scan } of large) expect(scan?.because.join()).toContain(cause);
    expect(reported?.isAvoidable).toBe(false);
    expect(reported?.tables.map(({ name }) => name).sort()).toEqual(tables);
    expect(reported?.reasons.join()).toContain(cause);
  });
});
