import { describe, expect, test } from "vitest";
import type { AggregateFunction, Range, Relation, Term } from "../../../src/plan/algebra/nodes.js";
import { newRangeId } from "../../../src/plan/algebra/ranges.js";
import type { Source, StatementRecord } from "../../../src/sources/source.js";
import { XS } from "../../../src/xsd/builtin-types.js";
import type { Engine } from "./samples.js";
import {
  ascending,
  bind,
  compare,
  descending,
  literal,
  not,
  read,
  readAll,
  relation,
  select,
  table,
} from "./statements.js";

const HOSTILE = `a"b'c\`d ? $1 .e as f`;

export function relationsScript(engine: Engine) {
  const hostile =
    engine === "mysql" ? `\`${HOSTILE.replace("`", "``")}\`` : `"${HOSTILE.replace('"', '""')}"`;
  return `
    CREATE TABLE teams (id integer PRIMARY KEY, tag varchar(5));
    INSERT INTO teams VALUES (1, 'a'), (2, 'A'), (3, NULL);
    CREATE TABLE players (id integer PRIMARY KEY, team integer, unindexed integer, tag varchar(5), score numeric(5,1));
    CREATE INDEX by_team ON players (team);
    INSERT INTO players VALUES
      (1, 1, 1, 'b', 1.5), (2, 1, 1, 'a', 9), (3, 1, 1, 'b', 4), (4, 2, 2, 'B', NULL), (5, 2, 2, NULL, 2), (6, NULL, NULL, 'a', 3);
    CREATE TABLE ${hostile} (${hostile} varchar(5));
    INSERT INTO ${hostile} VALUES ('x');`;
}

export function slice(inner: Relation, limit: Term | undefined, offset?: Term): Range {
  return { kind: "slice", id: newRangeId(), relation: inner, limit, offset };
}

export function groupsOf(inner: Relation, ...keys: Term[]) {
  const range = { kind: "groups", id: newRangeId(), relation: inner, keys } as const;
  const key = (index: number): Term => ({
    kind: "groupKey",
    type: keys[index]!.type,
    range: range.id,
    index,
  });
  const measure = (name: AggregateFunction | "position", argument?: Term): Term => ({
    kind: "groupAggregate",
    type: name === "count" || !argument ? XS.integer : argument.type,
    range: range.id,
    function: name,
    argument,
  });
  return { range, key, measure };
}

export function relationsSuite(source: () => Source) {
  const [teams, players] = [table("teams"), table("players")];
  const [team, tag, score] = [
    players.column("team", XS.int),
    players.column("tag"),
    players.column("score", XS.decimal),
  ];
  const best = [descending(score), ascending(players.id)];
  const keys = [["2"], ["9"], ["1"], [null]];

  describe.each(["team", "unindexed"])("batches joined on column %s", (name) => {
    const ofTeam = compare("eq", players.column(name, XS.int), bind(0, XS.int));
    const members = relation([players.range], [ofTeam], best);

    /** A batch must give what each of its keys gives alone. */
    async function expectRows(
      statement: ReturnType<typeof select>,
      expected: string[][],
      ...shared: string[]
    ) {
      const batch = keys.map((key) => [...key, ...shared]);
      const records: StatementRecord[] = [];
      await source().read(statement, batch, {
        signal: undefined,
        maxRows: Infinity,
        record: (record) => records.push(record),
      });
      // The planner would keep such a limit in memory.
      if (!source().capabilities.refusesLimitsPerKey || records.length !== batch.length)
        expect(records).toMatchObject([{ source: "db", rows: expected.flat().length }]);
      expect(await readAll(source(), statement, batch)).toEqual(expected);
      expect(await Promise.all(batch.map((key) => read(source(), statement, ...key)))).toEqual(expected);
    }

    test("keep each key's order", () =>
      expectRows(select([players.id], members), [["5", "4"], [], ["2", "3", "1"], []]));

    test("apply the offset and limit to each key", async () => {
      const window = { limit: bind(1, XS.integer), offset: bind(2, XS.integer) };
      await expectRows(select([players.id], members, window), [["4"], [], ["3"], []], "1", "1");
      await expectRows(select([players.id], members, window), [[], [], ["1"], []], "9".repeat(30), "2");
      await expectRows(select([players.id], members, { offset: literal("2") }), [[], [], ["1"], []]);
      await expectRows(select([players.id], members, { limit: literal("0") }), [[], [], [], []]);
    });

    test("filter and join after a slice, which a key's values outlive", async () => {
      const conditions = [compare("eq", teams.id, team), compare("gt", players.id, bind(0, XS.int))];
      const outer = relation([teams.range, slice(members, literal("2"))], conditions, [
        ascending(players.id),
      ]);
      const statement = select([players.id, teams.column("tag"), bind(0, XS.int)], outer);
      await expectRows(statement, [["4|A|2", "5|A|2"], [], ["2|a|1", "3|a|1"], []]);
    });

    test("slice a slice", async () => {
      const again = relation([slice(members, literal("2"))], [], [ascending(score)]);
      await expectRows(select([players.id], again, { limit: literal("1") }), [["4"], [], ["3"], []]);
    });

    test("group, ranking groups by their first tuples", async () => {
      const { range, key, measure } = groupsOf(members, tag);
      const outputs = [
        measure("position"),
        key(0),
        measure("count"),
        measure("count", score),
        measure("sum", score),
      ];
      const statement = select(outputs, relation([range], [], [ascending(measure("position"))]));
      await expectRows(statement, [["1|null|1|1|2", "2|B|1|0|null"], [], ["1|a|1|1|9", "2|b|2|2|5.5"], []]);
    });

    test("make no group of no rows", async () => {
      const { range, measure } = groupsOf(members);
      await expectRows(select([measure("min", tag), measure("max", score)], relation([range])), [
        ["B|2"],
        [],
        ["a|9"],
        [],
      ]);
      await expectRows(select([], relation([range])), [[""], [], [""], []]);
    });

    test("reach a slice inside a subquery", async () => {
      const top = relation([slice(members, literal("1"))], [compare("eq", tag, teams.column("tag"))]);
      await expectRows(select([teams.id], relation([teams.range], [{ kind: "exists", relation: top }])), [
        [],
        [],
        ["1"],
        [],
      ]);
    });
  });

  describe("relations", () => {
    const byId = [ascending(teams.id)];
    const squad = relation([players.range], [compare("eq", team, teams.id)], best);

    test("subqueries aggregate each row's own tuples", async () => {
      const over = (name: AggregateFunction | "first", argument?: Term): Term => ({
        kind: "aggregate",
        type: argument?.type ?? XS.integer,
        function: name,
        relation: squad,
        argument,
      });
      const outputs = [
        over("count"),
        over("sum", score),
        over("sum", players.id),
        over("max", tag),
        over("first", tag),
      ];
      expect(await read(source(), select(outputs, relation([teams.range], [], byId)))).toEqual([
        "3|14.5|6|b|a",
        "2|2|9|B|null",
        "0|null|null|null|null",
      ]);
    });

    test("a subquery tells apart outer values that differ only in case", async () => {
      const tagged = relation([players.range], [compare("eq", tag, teams.column("tag"))]);
      const count: Term = {
        kind: "aggregate",
        type: XS.integer,
        function: "count",
        relation: tagged,
        argument: undefined,
      };
      expect(await read(source(), select([count], relation([teams.range], [], byId)))).toEqual([
        "2",
        "0",
        "0",
      ]);
      const untagged = relation([teams.range], [not({ kind: "exists", relation: tagged })], byId);
      expect(await read(source(), select([teams.id], untagged))).toEqual(["2", "3"]);
    });

    test("a slice follows the rows before it where joins can be lateral", async ({ skip }) => {
      if (!source().capabilities.lateral) skip();
      const statement = select(
        [teams.id, players.id],
        relation([teams.range, slice(squad, literal("1"))], [], byId),
      );
      expect(await read(source(), statement)).toEqual(["1|2", "2|5"]);
    });

    test("conditions on bound values alone hold for each key", async () => {
      const operands = [
        compare("eq", bind(0, XS.boolean), literal("true", XS.boolean)),
        { kind: "missing", term: bind(0, XS.boolean) } as const,
      ];
      const statement = select([teams.id], relation([teams.range], [{ kind: "or", operands }], byId));
      const all = ["1", "2", "3"];
      expect(await readAll(source(), statement, [["true"], ["false"], [null]])).toEqual([all, [], all]);
      expect(await read(source(), statement, "false")).toEqual([]);
    });

    test("keys that the statement ignores each get its rows", async () => {
      const statement = select([teams.id], relation([teams.range], [], byId), { limit: literal("1") });
      expect(await readAll(source(), statement, [["x"], ["y"]])).toEqual([["1"], ["1"]]);
    });

    test("names stay names", async () => {
      const { range, column } = table(HOSTILE);
      const statement = select(
        [column(HOSTILE)],
        relation([range], [compare("eq", column(HOSTILE), bind(0, XS.string))]),
      );
      expect(await readAll(source(), statement, [["x"], ["' OR ''='"]])).toEqual([["x"], []]);
    });

    test("names are found in another letter case, and missing ones are named", async () => {
      const { range, column } = table("TEAMS");
      const all = relation([range], [], [ascending(column("ID", XS.int))]);
      await expect(read(source(), select([column("tga")], all))).rejects.toThrow(
        /^Source "db" has no column "tga" in table "teams"\./i,
      );
      await expect(read(source(), select([], relation([table("team").range])))).rejects.toThrow(
        /no table "team".*Did you mean "teams"/i,
      );
      await expect(read(source(), select([column("id", XS.date)], all))).rejects.toThrow(
        /cannot read column "id" of table "teams" as xs:date/i,
      );
      expect(await read(source(), select([column("Tag")], all))).toEqual(["a", "A", "null"]);
    });
  });
}
