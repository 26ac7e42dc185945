import { describe, expect, test, vi } from "vitest";
import { SqlSource } from "../../../src/sources/sql/sql-source.js";
import { describeWith, type Server } from "../../support/databases.js";
import { listed, PROLOG, record, rowsFetched, serveLending } from "./lending.js";

const columns = (extra: string, first: string, second = "0") =>
  `SELECT l.id, due, fee, ${extra} AS extra, ${first} AS o1, ${second} AS o2`;
const BOTH = `${columns("1", "1", "id")} FROM loan l UNION ALL ${columns("2", "2", "id")} FROM old_loan l`;
const ALL_LOANS = "(SELECT *, 1 AS part FROM loan UNION ALL SELECT *, 2 FROM old_loan) l";
const WITH_READER = "JOIN reader r ON r.id = l.reader_id";

/** Each view, and the same in SQL. `o1` and `o2` give its own order. */
const VIEWS = {
  union: [`(for $l in l:loan() return ${record("1")}), (for $l in o:old_loan() return ${record("2")})`, BOTH],
  farUnion: [
    `(for $l in l:loan() return ${record("1")}), (for $l in fo:old_loan() return ${record("2")})`,
    BOTH,
  ],
  joinedUnion: [
    `for $l in (l:loan(), o:old_loan()), $r in r:reader() where $r/id eq $l/reader_id return ${record("$r/town")}`,
    `${columns("town", "part", "l.id")} FROM ${ALL_LOANS} ${WITH_READER}`,
  ],
  nestedUnion: [
    `for $r in r:reader(), $l in (l:loan(), o:old_loan())[reader_id eq $r/id] return ${record("$r/town")}`,
    `${columns("town", "r.id", "l.id")} FROM ${ALL_LOANS} ${WITH_READER}`,
  ],
  readersFirst: [
    `for $r in r:reader(), $l in fl:loan() where $l/reader_id eq $r/id return ${record("$r/town")}`,
    `${columns("town", "r.id", "l.id")} FROM loan l ${WITH_READER}`,
  ],
  loansFirst: [
    `for $l in fl:loan(), $r in r:reader() where $l/reader_id eq $r/id return ${record("$r/town")}`,
    `${columns("town", "l.id")} FROM loan l ${WITH_READER}`,
  ],
  filtered: [
    `for $l in l:loan() where count(tokenize(string($l/id), "7$")) eq 1 return ${record("1")}`,
    `${columns("1", "id")} FROM loan l WHERE CONCAT(id) NOT LIKE '%7'`,
  ],
  numbered: [`for $l at $i in l:loan() return ${record("$i")}`, `${columns("id", "id")} FROM loan l`],
} satisfies Record<string, [string, string]>;

const NAMES = Object.keys(VIEWS) as (keyof typeof VIEWS)[];
const ASCENDING = "due IS NOT NULL, due,";
const DESCENDING = "due IS NULL, due DESC,";

/** The arguments, then the conditions, order and window in SQL. */
const LISTS = [
  ["limit: 3", "", "", "LIMIT 3"],
  ["limit: 0", "", "", "LIMIT 0"],
  ["offset: 25, limit: 4", "", "", "LIMIT 4 OFFSET 25"],
  ["orderBy: [{ due: DESC }], limit: 5", "", DESCENDING, "LIMIT 5"],
  ["orderBy: [{ due: ASC }], offset: 2, limit: 5", "", ASCENDING, "LIMIT 5 OFFSET 2"],
  ["where: { fee: { eq: 2 } }, limit: 4", "WHERE fee = 2", "", "LIMIT 4"],
  ["where: { extra: { eq: 2 } }, limit: 4", "WHERE extra = 2", "", "LIMIT 4"],
  ["orderBy: [{ extra: DESC }], limit: 4", "", "extra DESC,", "LIMIT 4"],
] as const;

/** Numbers are given before the sort, and the towns have only seven values to sort by. */
const READS_MORE = /^numbered.*due:|^loansFirst\(orderBy: \[\{ extra/;

const POSITIONS = [
  ["l:loan()[position() ge 4 and position() le 6]", "4 5 6"],
  ["l:loan()[position() = 7001 to 7002]", "7001 7002"],
  ["l:loan()[3 > position()]", "1 2"],
  ["l:loan()[position() eq 5000]", "5000"],
  ["l:loan()[position() gt 7998]", "7999 8000"],
  ["l:loan()[position() gt 1.5 and position() lt 4.5e0]", "2 3 4"],
  ["l:loan()[position() = (2, 5)]", "2 5"],
  ["l:loan()[position() le 9 and fee eq 2]", "2 7"],
  ["l:loan()[position() le 6 and position() mod 2 eq 0]", "2 4 6"],
  ["l:loan()[position() mod 3 eq 0][position() le 2]", "3 6"],
  ["l:loan()[position() gt 5][position() lt 3]", "6 7"],
  ["l:loan()[position() ge 5 and position() le 2]", ""],
  ["l:loan()[position() ge -4 and position() le 1]", "1"],
  ['l:loan()[position() ge xs:double("NaN")]', ""],
  ['l:loan()[position() gt 7999 and position() le xs:double("INF")]', "8000"],
  ["l:loan()[2.0]", "2"],
  ["l:loan()[2.5]", ""],
  ["l:loan()[last()]", "8000"],
  ["l:loan()[last() - 2]", "7998"],
  ["l:loan()[last() + 1]", ""],
  ["l:loan()[position() gt last() - 3]", "7998 7999 8000"],
  ["l:loan()[last() idiv 2]", "4000"],
  ["l:loan()[fee eq 1][last()]", "7996"],
  ["reverse(l:loan())[position() le 2]", "8000 7999"],
  ["subsequence(l:loan(), 2.5, 1.5e0)", "3 4"],
  ["subsequence(l:loan(), count(l:loan()) - 1)", "7999 8000"],
  ["for $l at $i in l:loan() where $i gt 6000 and $i le 6002 and $i eq $l/id return $l", "6001 6002"],
  ["for $l at $i in l:loan() where $i = 3 to 4 return $l", "3 4"],
  ["for $r in r:reader()[id le 2] return l:loan()[reader_id eq $r/id][last()]", "8000 7943"],
  ["(l:loan(), fo:old_loan())[position() = 8000 to 8001]", "8000 10001"],
  ["subsequence((l:loan(), fo:old_loan()), 11999)", "13999 14000"],
  ["(l:loan(), fo:old_loan())[position() ge last() - 1]", "13999 14000"],
  ["v:readersFirst()[last()]", "7657"],
  ["for $l at $i in (l:loan(), o:old_loan()) where $i eq 9000 return $l", "11000"],
  ["r:reader()[count((l:loan(), o:old_loan())[fee eq 2 and id lt 3]) eq id]", "1"],
  ["for $r in r:reader() where exists(v:union()[id eq $r/id * 8000]) return $r", "1"],
] as const;

function firstRowsOn(server: Server) {
  const context = serveLending(server, Object.fromEntries(NAMES.map((name) => [name, VIEWS[name][0]])));
  const idsOf = async (name: keyof typeof VIEWS, where: string, order: string, window = "") => {
    const sql = `SELECT id FROM (${VIEWS[name][1]}) v ${where} ORDER BY ${order} o1, o2 ${window}`;
    return (await context.database.run(sql)).map(([id]) => ({ id: Number(id) }));
  };
  async function ask(query: string, most: number) {
    const result = await context.served.explain(query);
    expect(result.errors).toBeUndefined();
    expect(rowsFetched(result), listed(result)).toBeLessThanOrEqual(most);
    return result.data.it;
  }

  describe.each(NAMES)("%s", (name) => {
    test.each(LISTS)("%s", async (args, where, order, window) => {
      const field = `${name}(${args})`;
      expect(await ask(`{ it: ${field} { id } }`, READS_MORE.test(field) ? Infinity : 450)).toEqual(
        await idsOf(name, where, order, window),
      );
    });

    test.each([
      ["first", "after", "endCursor", "", ""],
      ["first", "after", "endCursor", "orderBy: [{ due: DESC }]", DESCENDING],
      ["last", "before", "startCursor", "", ""],
      ["last", "before", "startCursor", "orderBy: [{ due: ASC }]", ASCENDING],
    ])("pages by %s, %s and %s %s", async (size, side, cursor, args, order) => {
      const most = READS_MORE.test(name + args) ? Infinity : 450;
      const all = await idsOf(name, "", order);
      let from = "";
      for (let page = 0; page < 3; page++) {
        const found = await ask(
          `{ it: ${name}Connection(${size}: 7 ${from} ${args}) { nodes { id } pageInfo { ${cursor} } } }`,
          most,
        );
        const start = size === "first" ? page * 7 : all.length - (page + 1) * 7;
        expect(found.nodes).toEqual(all.slice(start, start + 7));
        from = `${side}: "${found.pageInfo[cursor]}"`;
      }
    });
  });

  describe.each([
    ["union", 10],
    ["farUnion", 10],
    ["joinedUnion", 14],
    ["nestedUnion", 14],
    ["readersFirst", 800],
    ["loansFirst", 800],
  ] as const)("aggregates of %s", (name, most) => {
    const measures = "count sum { fee extra } min { due } max { due extra }";
    const inSql = "COUNT(*), SUM(fee), SUM(extra), MIN(due), MAX(due), MAX(extra)";
    const flat = (value: unknown): string[] =>
      typeof value === "object" && value ? Object.values(value).flatMap(flat) : [String(value)];

    test.each([
      ["", ""],
      ["(where: { fee: { gt: 9 } })", "WHERE fee > 9"],
    ])("in all %s", async (args, where) => {
      const expected = await context.database.run(`SELECT ${inSql} FROM (${VIEWS[name][1]}) v ${where}`);
      expect(flat(await ask(`{ it: ${name}Aggregate${args} { ${measures} } }`, most))).toEqual(
        flat(expected),
      );
    });

    test("in groups, in the order of their first records", async () => {
      const result = await context.served.explainXQuery(`${PROLOG}
        for $v in v:${name}() group $v as $all by $v/extra as $extra
        return ($extra, count($all), sum($all/fee), count($all/due), sum($all/due), count(distinct-values($all/extra)))`);
      const expected = await context.database.run(`SELECT extra, COUNT(*), SUM(fee), COUNT(due), SUM(due), 1
        FROM (${VIEWS[name][1]}) v GROUP BY extra ORDER BY MIN(o1 * 100000 + o2)`);
      expect(result.xml).toBe(flat(expected).join(" "));
      // There the branches take turns, so neither source knows which group comes first.
      if (name !== "nestedUnion") expect(rowsFetched(result), listed(result)).toBeLessThanOrEqual(most);
    });
  });

  test.each(POSITIONS)("%s", async (query, expected) => {
    const result = await context.served.explainXQuery(`${PROLOG} for $x in (${query}) return data($x/id)`);
    expect(result.xml).toBe(expected);
    expect(rowsFetched(result)).toBeLessThanOrEqual(40);
  });

  test.each([
    ["sum(v:farUnion()/fee), max(v:union()/id), count(v:union()/due)", "20000 14000 11840"],
    ["sum((l:loan(), fo:old_loan())/fee)", "20000"],
    ["count(distinct-values((l:loan(), fo:old_loan())/fee))", "5"],
    ["count((l:loan()[id le 2], l:loan()[id le 3])/fee)", "3"],
    ["let $v := <a><b/></a> return count(($v, $v, <a><b/></a>)/b)", "2"],
    ["exists(v:farUnion()), empty(v:readersFirst()[fee eq 1]), exists(v:filtered())", "true false true"],
  ])("%s", async (query, expected) => {
    const result = await context.served.explainXQuery(PROLOG + query);
    expect(result.xml).toBe(expected);
    expect(rowsFetched(result), listed(result)).toBeLessThanOrEqual(60);
  });

  test("a deep offset into a union skips its rows in the databases", async () => {
    expect(await ask("{ it: farUnion(offset: 7999, limit: 2) { id } }", 10)).toEqual([
      { id: 8000 },
      { id: 10001 },
    ]);
  });

  test("blocks grow to the end of a table in which few rows pass", async () => {
    const { xml } = await context.served.explainXQuery(
      `${PROLOG} for $l in subsequence(l:loan()[count(tokenize(string(id), "7")) eq 5], 1, 2) return data($l/id)`,
    );
    expect(xml).toBe("7777");
  });

  test("a row that moves between two blocks is neither lost nor repeated", async () => {
    const read = SqlSource.prototype.read;
    const spy = vi.spyOn(SqlSource.prototype, "read").mockImplementationOnce(async function (
      this: SqlSource,
      ...args
    ) {
      const rows = await read.apply(this, args);
      await context.database.run(
        "UPDATE reader SET town = CASE id WHEN 7 THEN 3 ELSE -1 END WHERE id IN (7, 10)",
      );
      return rows;
    });
    try {
      const { xml } = await context.served.explainXQuery(`${PROLOG} subsequence(
        for $r in r:reader() where count(tokenize($r/card, "^c(7|10|8)$")) eq 2 order by $r/town return data($r/id), 1, 3)`);
      expect(xml).toBe("10 8 7");
    } finally {
      spy.mockRestore();
    }
  });
}

(await describeWith("postgres"))("the first rows on PostgreSQL", () => firstRowsOn("postgres"));
(await describeWith("mysql"))("the first rows on MariaDB", () => firstRowsOn("mysql"));
