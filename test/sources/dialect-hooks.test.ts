import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { DECLINABLE, type Declinable } from "../../src/dataspace/config/settings/decline.js";
import { openDataspace, type Dataspace } from "../../src/index.js";
import type { Condition, Range, Term } from "../../src/plan/algebra/nodes.js";
import { SpeculationFailed } from "../../src/plan/statement.js";
import { POSTGRES } from "../../src/sources/sql/databases/postgres/dialect.js";
import { POSTGRES_KIND } from "../../src/sources/sql/databases/postgres/kind.js";
import { capabilitiesOf } from "../../src/sources/sql/print/capabilities.js";
import type { DialectKind } from "../../src/sources/sql/print/dialect.js";
import { StatementTexts } from "../../src/sources/sql/print/statement-texts.js";
import { XS } from "../../src/xsd/builtin-types.js";
import { writeDataspace } from "../support/dataspace.js";
import { physicalServices } from "../support/physical-services.js";
import { operandsScript, operationsSuite } from "./support/operations-suite.js";
import { DEFAULT_SQL, OTHER_SPELLINGS, variantOf } from "./support/other-dialects.js";
import { groupsOf, relationsScript, relationsSuite, slice } from "./support/relations-suite.js";
import {
  ascending,
  bind,
  compare,
  isIn,
  literal,
  not,
  operation,
  read,
  readAll,
  relation,
  select,
  table,
} from "./support/statements.js";

const directory = writeDataspace({
  ...physicalServices([
    {
      source: "db",
      name: "PLAYERS",
      columns: { ID: "int", TEAM: "int?", TAG: "string?", SCORE: "decimal?" },
      key: ["ID"],
    },
    { source: "db", name: "TEAMS", columns: { ID: "int", TAG: "string?" }, key: ["ID"] },
  ]),
  "db.sql": operandsScript("embedded") + relationsScript("embedded"),
  "dataspace.yaml": "sources:\n  db: { embedded: true, init: db.sql }\n",
});

const PARAMETER_LIMITS = { perStatement: 20, perList: 3 };
const usedHooks = new Set<string>();
const watchedSpellings = Object.fromEntries(
  Object.entries(OTHER_SPELLINGS).map(([name, hook]) => [
    name,
    typeof hook === "function" ? (...args: unknown[]) => (usedHooks.add(name), hook(...args)) : hook,
  ]),
);

const DIALECTS = {
  usual: POSTGRES,
  respelled: variantOf(
    { parameterLimits: PARAMETER_LIMITS },
    {
      ...watchedSpellings,
      rowNumber: "row_number() OVER (ORDER BY (SELECT NULL))",
      collections: { kind: "listed", collation: undefined },
      regex: {
        matches: (text, pattern) => `regexp_like(${text}, ${pattern})`,
        escape: (point) => `\\U${point.toString(16).padStart(8, "0")}`,
        end: "$",
        excluded: [[0, 0]],
        backtracks: false,
      },
    },
  ),
  limited: variantOf(
    {
      declines: ["matches", "decimalArithmetic", "emptyStrings", "windows", "lateralJoins"],
      parameterLimits: PARAMETER_LIMITS,
    },
    {
      regex: undefined,
      collections: {
        kind: "listed",
        collation: undefined,
        rows: (names, rows) => `SELECT * FROM (VALUES ${rows.map((row) => `(${row})`)}) v(${names})`,
      },
    },
  ),
  bare: variantOf({ declines: DECLINABLE }),
} satisfies Record<string, DialectKind>;
type Name = keyof typeof DIALECTS;

/** They all share one embedded database. */
const dataspaces = new Map<Name, Dataspace>();
const source = (name: Name) => dataspaces.get(name)!.engine.sources.get("db")!;
const sent: string[] = [];

beforeAll(async () => {
  for (const [name, dialect] of Object.entries(DIALECTS)) {
    Object.assign(POSTGRES_KIND, { dialect });
    const inherit = dataspaces.get("usual");
    dataspaces.set(name as Name, await openDataspace(directory, inherit && { inherit }));
    await source(name as Name).connect();
  }
  const original = StatementTexts.prototype.bind;
  vi.spyOn(StatementTexts.prototype, "bind").mockImplementation(function (this: StatementTexts, ...args) {
    const bound = original.apply(this, args);
    sent.push(bound.printed.sql);
    return bound;
  });
}, 120_000);

afterAll(async () => {
  Object.assign(POSTGRES_KIND, { dialect: POSTGRES });
  vi.restoreAllMocks();
  await Promise.all([...dataspaces.values()].map((each) => each.close()));
});

const [players, teams, operands] = [table("players"), table("teams"), table("operands")];
const playersWhere = (where: Condition) =>
  select([players.id], relation([players.range], [where], [ascending(players.id)]));
const numbers = (count: number) => Array.from({ length: count }, (_, index) => String(index + 1));

describe("a dialect with other spellings, and a parameter for each value", () => {
  const respelled = () => source("respelled");

  operationsSuite("embedded", respelled);
  relationsSuite(respelled);

  test("splits a batch to stay within its parameters", async () => {
    const before = sent.length;
    const keys = numbers(37).toReversed();
    const rows = await readAll(
      respelled(),
      playersWhere(compare("eq", players.id, bind(0, XS.int))),
      keys.map((key) => [key]),
    );
    expect(rows).toEqual(keys.map((key) => (Number(key) <= 6 ? [key] : [])));
    // 16, 16 and 5 padded to 8, each with one more for the number of keys.
    expect(sent.slice(before).map((sql) => sql.match(/\$\d+/g)!.length)).toEqual([17, 17, 9]);
  });

  test("splits a list, and gives up on one that no statement can take", async () => {
    const [inside, outside] = [playersWhere(isIn(players.id, 0)), playersWhere(not(isIn(players.id, 0)))];
    expect(await read(respelled(), inside, numbers(5))).toEqual(numbers(5));
    expect(
      sent
        .at(-1)!
        .match(/ IN \([^)]*\)/g)!
        .map((list) => list.split(",").length),
    ).toEqual([3, 3, 2]);
    expect(await read(respelled(), outside, numbers(5))).toEqual(["6"]);
    expect(await read(respelled(), inside, [])).toEqual([]);
    expect(await read(respelled(), outside, [])).toEqual(numbers(6));
    await expect(read(respelled(), inside, numbers(17))).rejects.toThrow(SpeculationFailed);
    expect(respelled().capabilities.supports(isIn(players.id, 0))).toBe("usually");
  });

  test("sorts doubles, finds a day among timestamps, and counts a slice", async () => {
    const byRatio = relation([operands.range], [], [ascending(operands.column("ratio", XS.double))]);
    expect(await read(respelled(), select([operands.id], byRatio))).toEqual(["4", "2", "1", "3"]);

    const other = table("operands");
    const sameDay = compare("eq", operands.column("moment", XS.date), other.column("moment", XS.date));
    const pairs = relation([operands.range, other.range], [sameDay], [ascending(other.id)]);
    expect(await read(respelled(), select([operands.id], pairs))).toEqual(["1", "2", "3"]);

    const some = relation([slice(relation([teams.range]), literal("2"))], [{ kind: "or", operands: [] }]);
    expect(await read(respelled(), select([], some))).toEqual([]);
    expect(sent.at(-1)).toMatch(/SELECT 1 one .* WHERE 1 = 0$/);
  });

  test("keeps the order of a hand-written statement", async () => {
    const { range, column } = table("ranking");
    const statement = { text: "SELECT id FROM teams ORDER BY id DESC", parameters: [] };
    const own = { ...range, table: { ...range.table, columns: [], statement, hasOwnOrder: true } };
    expect(await read(respelled(), select([column("id", XS.int)], relation([own])))).toEqual(["3", "2", "1"]);
  });

  test("has used every hook, and no default", () => {
    const hooks = Object.entries(OTHER_SPELLINGS).flatMap(([name, hook]) =>
      typeof hook === "function" ? name : [],
    );
    expect(hooks.filter((name) => !usedHooks.has(name))).toEqual([]);
    expect(sent.filter((sql) => DEFAULT_SQL.test(sql))).toEqual([]);
    expect(sent.join()).toContain("FROM (VALUES (0)) dual UNION ALL");
  });
});

describe("a dialect that declines operations", () => {
  async function ask(name: Name, query: string) {
    const before = sent.length;
    const prolog = `declare namespace p = "ld:db/PLAYERS"; declare namespace t = "ld:db/TEAMS";`;
    const result = await dataspaces.get(name)!.xquery(`${prolog} <all>{ ${query} }</all>`);
    return { xml: result.toXml(), sql: sent.slice(before).join("\n") };
  }
  const where = (condition: string) => `for $p in p:PLAYERS() where ${condition} return data($p/ID)`;

  test.each<[string, Name, string, string, RegExp]>([
    ["decimalArithmetic", "limited", where("$p/SCORE * 2 > 5"), "2 3 6", / \* 2/],
    ["emptyStrings", "limited", where('substring($p/TAG, 2) = ""'), "1 2 3 4 5 6", /SUBSTR/],
    ["emptyStrings", "limited", where('$p/TAG > ""'), "1 2 3 4 6", / > /],
    [
      "windows",
      "limited",
      "for $p in p:PLAYERS() group $p as $g by $p/TEAM as $team return count($g)",
      "3 2 1",
      /OVER/,
    ],
    ["like", "bare", where('starts-with($p/TAG, "b")'), "1 3", /LIKE/],
    ["letterCase", "bare", where('upper-case($p/TAG) = "B"'), "1 3 4", /upper/],
    ["stringLength", "bare", where("string-length($p/TAG) = 0"), "5", /LENGTH/],
    ["integerArithmetic", "bare", where("$p/ID mod 2 = 0"), "2 4 6", /MOD/],
    ["subqueries", "bare", where("exists(t:TEAMS()[TAG = $p/TAG])"), "2 6", /EXISTS/],
  ])("does %s in memory, with the same result", async (_, name, query, expected, pushed) => {
    const [usual, declining] = [await ask("usual", query), await ask(name, query)];
    expect([usual.xml, declining.xml]).toEqual([`<all>${expected}</all>`, `<all>${expected}</all>`]);
    expect(usual.sql).toMatch(pushed);
    expect(declining.sql).not.toMatch(pushed);
  });

  test("checks a list in memory when it is too long to bind", async () => {
    const query = where(`$p/ID = (${numbers(30).slice(3)})`);
    expect((await ask("limited", query)).xml).toBe("<all>4 5 6</all>");
  });

  const [name, ratio] = [operands.column("name"), operands.column("ratio", XS.double)];
  test.each<[Declinable, Term | Condition | Range]>([
    ["matches", { kind: "text", operator: "matches", term: name, pattern: literal("a", XS.string) }],
    ["concat", operation("fn:concat", XS.string, name, name)],
    ["substring", operation("fn:substring", XS.string, name, literal("2"))],
    ["trim", operation("fn-bea:trim", XS.string, name)],
    ["doubleArithmetic", operation("add", XS.double, ratio, ratio)],
    ["dateParts", operation("fn:year-from-date", XS.integer, operands.column("moment", XS.date))],
    ["casts", operation("cast", XS.string, operands.id)],
    ["conditionals", { kind: "coalesce", type: XS.string, operands: [name, name] }],
    ["lists", isIn(name, 0)],
    ["grouping", groupsOf(relation([operands.range]), name).range],
  ])("refuses %s to the planner only when it declines that", (declined, node) => {
    const support = (declines: Declinable[]) =>
      capabilitiesOf({ ...POSTGRES.traits, declines }).supports(node);
    expect([support([declined]) === "never", support(["like", "windows"]) === "never"]).toEqual([
      true,
      false,
    ]);
  });

  test("tells the planner which joins it declines", () => {
    const [usual, limited, bare] = [source("usual"), source("limited"), source("bare")].map(
      (each) => each.capabilities,
    );
    expect([usual!.lateral, limited!.lateral, limited!.outerJoin, bare!.outerJoin]).toEqual([
      true,
      false,
      true,
      false,
    ]);
  });

  test("binds no empty string, and does without it in a comparison with a column", async () => {
    const [tag, text]: [Term, Term] = [players.column("tag"), bind(0, XS.string)];
    const differs = compare("ne", tag, text);
    expect(await read(source("limited"), playersWhere(compare("eq", tag, text)), "")).toEqual([]);
    expect(await read(source("limited"), playersWhere(differs), "b")).toEqual(["2", "4", "6"]);
    const tagged = await read(source("limited"), playersWhere(not({ kind: "missing", term: tag })));
    for (const operator of ["ne", "gt", "ge"] as const)
      expect(await read(source("limited"), playersWhere(compare(operator, tag, text)), "")).toEqual(tagged);
    for (const operator of ["lt", "le"] as const)
      expect(await read(source("limited"), playersWhere(compare(operator, tag, text)), "")).toEqual([]);
    const fallback: Term = { kind: "coalesce", type: XS.string, operands: [tag, text] };
    await expect(read(source("limited"), playersWhere(compare("eq", fallback, tag)), "")).rejects.toThrow(
      SpeculationFailed,
    );
    expect(source("limited").capabilities.supports(differs)).toBe("usually");
  });

  test("limits each key's rows without a window or a lateral join", async () => {
    const ofTeam = playersWhere(compare("eq", players.column("team", XS.int), bind(0, XS.int)));
    const before = sent.length;
    const keys = [["2"], ["1"]];
    expect(await readAll(source("limited"), { ...ofTeam, limit: literal("1") }, keys)).toEqual([
      ["4"],
      ["1"],
    ]);
    expect(await readAll(source("limited"), ofTeam, keys)).toEqual([
      ["4", "5"],
      ["1", "2", "3"],
    ]);
    expect(sent.slice(before).map((sql) => /OVER|LATERAL|LIMIT|VALUES/.exec(sql)?.[0])).toEqual([
      "LIMIT",
      "LIMIT",
      "VALUES",
    ]);
  });
});
