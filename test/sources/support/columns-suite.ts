import { describe, expect, test } from "vitest";
import type { Condition, Term } from "../../../src/plan/algebra/nodes.js";
import { newRangeId } from "../../../src/plan/algebra/ranges.js";
import type { Comparison } from "../../../src/plan/selection.js";
import type { BindValue, Statement } from "../../../src/plan/statement.js";
import type { Source } from "../../../src/sources/source.js";
import { XS } from "../../../src/xsd/builtin-types.js";
import { haveOrder, orderAtomics, sameValue, valueCompare } from "../../../src/xsd/compare.js";
import { parseStored } from "../../../src/xsd/lexical.js";
import type { SimpleType } from "../../../src/xsd/schema.js";
import { isStandIn, PROBES, samplesOf, type Engine, type Sample } from "./samples.js";
import {
  ascending,
  bind,
  compare,
  descending,
  isIn,
  isPushed,
  not,
  read,
  readAll,
  relation,
  select,
  table,
} from "./statements.js";

type Text = string | null;

const canonical = ({ values }: Sample): Text[] => [
  ...values.map((value) => (typeof value === "string" ? value : value[1])),
  null,
];
const idsWhere = (values: Text[], keep: (value: Text) => boolean) =>
  values.flatMap((value, id) => (keep(value) ? [String(id)] : []));

/** What XQuery says of two values, either of which may be missing. */
function holds(operator: Comparison | "same", left: Text, right: Text, type: SimpleType) {
  if (left === null || right === null) return operator === "same" && left === right;
  const [a, b] = [parseStored(left, type), parseStored(right, type)];
  return operator === "same" ? sameValue(a, b) : valueCompare(operator, a, b);
}

function condition(operator: Comparison | "same", left: Term, right: Term): Condition {
  return operator === "same" ? { kind: "same", left, right } : compare(operator, left, right);
}

/** Every kind of column has one value, the same wherever a statement uses it. */
export function columnsSuite(engine: Engine, source: () => Source) {
  const samples = samplesOf(engine).map((sample, index) => ({
    ...sample,
    index,
    as: sample.type.name!.local,
  }));
  const familyOf = (type: SimpleType) => (type.primitive === "integer" ? XS.decimal : XS[type.primitive]);
  const staysInMemory = (statement: Statement) => isStandIn(engine) && !isPushed(source(), statement);

  describe.each(samples)("$sqlType as $as ($index)", (sample) => {
    const { range, column, id } = table(`sample_${sample.index}`);
    const v = column("v", sample.type);
    const type = familyOf(sample.type);
    const values = canonical(sample);
    const probes = [
      ...new Set([...values, ...(PROBES[type.primitive] ?? []), ...(PROBES[sample.type.primitive] ?? [])]),
    ];
    const first = parseStored(values[0]!, type);
    const operators = [
      "eq",
      "ne",
      "same",
      ...(haveOrder(first, first) ? (["lt", "le", "gt", "ge"] as const) : []),
    ] as const;
    const idsMeeting = (where: Condition) => select([id], relation([range], [where], [ascending(id)]));

    /** A condition that stays in memory may still be sent, and must then lose no row. */
    async function expectNarrowed(where: Condition, keys: BindValue[][], expected: string[][]) {
      const statement = idsMeeting(where);
      if (!isPushed(source(), statement, where)) return;
      const found = await readAll(source(), statement, keys);
      expect(found, JSON.stringify(keys)).toEqual(expected.map((ids) => expect.arrayContaining(ids)));
    }

    test("is read as canonical text", async () => {
      expect(await read(source(), select([v], relation([range], [], [ascending(id)])))).toEqual(
        values.map(String),
      );
    });

    test("compares with bound values, alone and in a batch", async () => {
      for (const operator of operators) {
        const where = condition(operator, v, bind(0, type));
        const expected = probes.map((probe) =>
          idsWhere(values, (value) => holds(operator, value, probe, type)),
        );
        const statement = idsMeeting(where);
        const keys = probes.map((probe) => [probe]);
        if (staysInMemory(statement)) {
          for (const [at, key] of keys.entries()) await expectNarrowed(where, [key], [expected[at]!]);
          await expectNarrowed(where, keys, expected);
          continue;
        }
        for (const [at, probe] of probes.entries()) {
          expect(await read(source(), statement, probe), `${operator} ${probe}`).toEqual(expected[at]);
        }
        expect(await readAll(source(), statement, keys), operator).toEqual(expected);
        expect(await readAll(source(), statement, keys.slice(0, 2)), operator).toEqual(expected.slice(0, 2));
        const others = probes.map((probe) =>
          idsWhere(values, (value) => !holds(operator, value, probe, type)),
        );
        expect(await readAll(source(), idsMeeting(not(where)), keys), `not ${operator}`).toEqual(others);
      }
    });

    test("is found in lists", async () => {
      const present = probes.filter((probe) => probe !== null);
      const [among, outside] = [idsMeeting(isIn(v, 1, type)), idsMeeting(not(isIn(v, 1, type)))];
      for (const list of [[], present.slice(1, 3), present.slice(values.length - 1), present]) {
        const isListed = (value: Text) => list.some((item) => holds("eq", value, item, type));
        if (staysInMemory(among)) {
          await expectNarrowed(isIn(v, 1, type), [[null, list]], [idsWhere(values, isListed)]);
          continue;
        }
        expect(await read(source(), among, null, list)).toEqual(idsWhere(values, isListed));
        expect(await read(source(), outside, null, list)).toEqual(
          idsWhere(values, (value) => !isListed(value)),
        );
      }
    });

    test.skipIf(type === XS.duration)("sorts and groups", async ({ skip }) => {
      const order = (a: Text, b: Text) =>
        a === null || b === null
          ? Number(b === null) - Number(a === null)
          : orderAtomics(parseStored(a, type), parseStored(b, type));
      const ids = values.map((_, at) => at);
      for (const [key, sign] of [
        [ascending, 1],
        [descending, -1],
      ] as const) {
        const expected = ids.toSorted((a, b) => sign * order(values[a]!, values[b]!) || b - a).map(String);
        const sorted = select([id], relation([range], [], [key(v), descending(id)]));
        if (!staysInMemory(sorted)) expect(await read(source(), sorted)).toEqual(expected);
      }
      const groups = { kind: "groups", id: newRangeId(), relation: relation([range]), keys: [v] } as const;
      const least: Term = {
        kind: "groupAggregate",
        type: XS.int,
        range: groups.id,
        function: "min",
        argument: id,
      };
      const firsts = ids.filter((at) => values.findIndex((value) => order(value, values[at]!) === 0) === at);
      const grouped = select([least], relation([groups], [], [ascending(least)]));
      if (staysInMemory(grouped)) skip();
      expect(await read(source(), grouped)).toEqual(firsts.map(String));
    });

    test("joins every column of its type", async ({ skip }) => {
      if (staysInMemory(idsMeeting(compare("eq", v, v)))) skip();
      for (const other of samples.filter(
        (each) => familyOf(each.type) === type && each.index >= sample.index,
      )) {
        const right = table(`sample_${other.index}`);
        for (const operator of operators.filter((each) => /eq|same|lt|ne/.test(each))) {
          const where = condition(operator, v, right.column("v", other.type));
          const pairs = select(
            [id, right.id],
            relation([range, right.range], [where], [ascending(id), ascending(right.id)]),
          );
          if (staysInMemory(pairs)) continue;
          const expected = values.flatMap((value, at) =>
            idsWhere(canonical(other), (each) => holds(operator, value, each, type)).map(
              (match) => `${at}|${match}`,
            ),
          );
          expect(await read(source(), pairs), `${operator} ${other.sqlType}`).toEqual(expected);
        }
      }
    });
  });
}
