import type { Declinable } from "../../src/dataspace/config/settings/decline.js";
import type { AggregateFunction, Condition, Relation, Term } from "../../src/plan/algebra/nodes.js";
import {
  ascending,
  groupAggregate,
  grouped,
  join,
  sliced,
  sorted,
  unordered,
} from "../../src/plan/algebra/relations.js";
import { integer } from "../../src/plan/algebra/terms.js";
import type { Comparison } from "../../src/plan/selection.js";
import type { Statement } from "../../src/plan/statement.js";
import { XS } from "../../src/xsd/builtin-types.js";
import { bind, select, type Probe, type Subject } from "./probe.js";

/** Players: `a` is a number of their own, and `b` that of their captain. Any database compares these rightly. */
export const PLAYERS: readonly (readonly [string, string | null])[] = [
  ["3", "1"],
  ["1", "4"],
  ["5", null],
  ["2", "1"],
  ["6", "1"],
  ["4", "4"],
];

const AGGREGATES = Object.values<AggregateFunction>({
  count: "count",
  sum: "sum",
  min: "min",
  max: "max",
} satisfies Record<AggregateFunction, AggregateFunction>);

const CAPTAINS = [["4"], ["9"], ["1"]];
const MANY_CAPTAINS = Array.from({ length: 1001 }, (_, index) => [String(1000 - index)]);

function where(relation: Relation, operator: Comparison, left: Term, right: Term): Relation {
  return { ...relation, where: [{ kind: "compare", operator, left, right }] };
}

/** The probes of limits, batches, joins, subqueries and groups, on `PLAYERS`. */
export function* relationProbes(subject: Subject): Iterable<Probe> {
  const { relation: all, a: id, b: captain = id } = subject.use();
  const { relation: others, a: otherId, b: otherCaptain = otherId } = subject.use();
  const probe = (
    operation: Declinable,
    outputs: readonly Term[],
    relation: Relation,
    rest: Partial<Statement> = {},
    keys: Probe["keys"] = [[]],
  ): Probe => ({ operation, statement: select(subject, outputs, relation, rest), keys });
  const [one, two, value] = [integer(1), integer(2), bind(XS.integer)];
  const [shared, perKey] = [false, true].map((perKey) => ({ binds: [{ type: XS.integer, perKey }] }));
  const inOrder = sorted(all, [ascending(id)]);
  const team = where(others, "eq", otherCaptain, id);
  const rankedTeam = sorted(team, [ascending(otherId)]);

  yield probe("paging", [id], inOrder, { limit: two });
  yield probe("paging", [id], inOrder, { offset: two });
  yield probe("paging", [id], inOrder, { offset: one, limit: value, ...shared }, [["2"], ["0"], ["99"]]);
  yield probe("paging", [id], inOrder, { offset: value, limit: two, ...shared }, [["0"], ["5"], ["99"]]);
  yield probe("paging", [id], where(sliced(inOrder, one, integer(3)), "ne", id, two));

  for (const keys of [CAPTAINS, MANY_CAPTAINS])
    yield probe("batches", [id], where(inOrder, "eq", captain, value), perKey, keys);

  yield probe("joins", [id, otherId], join(all, team));
  const outerJoins = new Map(others.from.map((range) => [range.id, team.where]));
  yield probe("outerJoins", [id, otherId], join(all, others), { outerJoins });

  const hasTeam: Condition = { kind: "exists", relation: team };
  yield probe("subqueries", [id], { ...all, where: [hasTeam] });
  yield probe("subqueries", [id], { ...all, where: [{ kind: "not", operand: hasTeam }] });
  for (const name of [...AGGREGATES, "first" as const]) {
    const relation = name === "first" ? rankedTeam : team;
    const term: Term = { kind: "aggregate", type: XS.integer, function: name, relation, argument: otherId };
    yield probe("subqueries", [id, term], all);
  }

  for (const name of AGGREGATES) {
    const measured = (relation: Relation, by: Term[]): [Term[], Relation] => {
      const groups = grouped(relation, by);
      return [[...groups.keys, groupAggregate(groups.id, name, id, XS.integer)], groups.relation];
    };
    yield probe("grouping", ...measured(all, [captain]));
    yield probe("grouping", ...measured(where(all, "eq", captain, value), []), shared, CAPTAINS);
    yield probe("grouping", ...measured(where(all, "eq", captain, value), []), perKey, CAPTAINS);
  }

  yield probe("lateralJoins", [id, otherId], join(all, unordered(sliced(rankedTeam, undefined, two))));
  // The printer limits each key's rows by a lateral join, or by a window where it joins the keys by equality.
  const window = { offset: one, limit: one, ...perKey };
  yield probe("lateralJoins", [id], where(inOrder, "ne", captain, value), window, CAPTAINS);
  yield probe("windows", [id], where(inOrder, "eq", captain, value), window, CAPTAINS);
  const ranked = grouped(inOrder, [captain]);
  yield probe("windows", ranked.keys, ranked.relation);
}
