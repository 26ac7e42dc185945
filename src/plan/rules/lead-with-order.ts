import { equalSides, isIn } from "../algebra/conditions.js";
import { mayFail } from "../algebra/failure.js";
import type { Condition, OrderKey, Range, Relation } from "../algebra/nodes.js";
import { boundBy, refersOnlyTo, refersTo, withFreshRanges } from "../algebra/ranges.js";
import { filtered, UNIT } from "../algebra/relations.js";
import { isExactNumber, unlabelled } from "../algebra/terms.js";
import { sameNode } from "../algebra/fingerprint.js";
import { canReorder, orderJoins } from "./order-joins.js";
import { SELECTIVITY, selectivityOf } from "./selectivity.js";

/**
 * Matches a join across sources of which only the first tuples are wanted, and produces the join starting from a table
 * that has the first order key, so that its rows can be read in blocks. If an equality narrows another table, that
 * one's keys are read beforehand.
 *
 *     READER, LOAN where READER_ID eq READER.ID order by DUE, READER.ID, LOAN.ID
 *     LOAN, READER where READER_ID eq READER.ID order by DUE, READER_ID, LOAN.ID
 */
export function leadWithOrder(relation: Relation): Relation {
  const { from, where, order } = relation;
  const [first] = from;
  const sources = new Set(from.map((range) => range.kind === "table" && range.table.source));
  if (!first || !order[0] || sources.size < 2 || !canReorder(relation)) return relation;
  const all = boundBy(from);
  const selectivity = (range: Range): number => selectivityOf(range, where, all);
  const orderOn = (range: Range): OrderKey[] => order.map((key) => keyOn(range, key, where));
  const hasFirstKey = (range: Range): boolean =>
    from.every((other) => other === range || !refersTo(orderOn(range)[0] ?? UNIT, boundBy([other])));
  const [lead] = from.filter(hasFirstKey).toSorted((a, b) => selectivity(b) - selectivity(a));
  if (!lead || (lead !== first && selectivity(first) === SELECTIVITY.key)) return relation;

  const led = { ...orderJoins(relation, lead), order: orderOn(lead) };
  if (selectivity(first) < SELECTIVITY.equality || selectivity(lead) >= selectivity(first)) return led;
  const narrowing = keysOf(first, lead, where);
  return narrowing ? filtered(led, narrowing) : relation;
}

/** The key as a column of the range, where the join makes the two equal. */
function keyOn(range: Range, key: OrderKey, where: readonly Condition[]): OrderKey {
  const term = unlabelled(key.term);
  if (term.kind !== "column" || term.range === range.id) return key;
  if (!isExactNumber(term.type) && term.type.primitive !== "string") return key;
  const [, equal] =
    where
      .flatMap(equalSides)
      .find(([a, b]) => sameNode(a, term) && b.kind === "column" && b.range === range.id) ?? [];
  return equal ? { ...key, term: equal } : key;
}

/** That a row of `lead` has a match among the rows that conditions leave of `narrow`. */
function keysOf(narrow: Range, lead: Range, where: readonly Condition[]): Condition | undefined {
  const [own, leading] = [boundBy([narrow]), boundBy([lead])];
  const conditions = where.filter((part) => refersTo(part, own) && refersOnlyTo(part, own) && !mayFail(part));
  const [term, outer] =
    where
      .flatMap(equalSides)
      .find(
        ([a, b]) => a.kind === "column" && b.kind === "column" && own.has(a.range) && leading.has(b.range),
      ) ?? [];
  if (!term || !outer || !refersOnlyTo(narrow, own)) return undefined;
  if (selectivityOf(narrow, conditions, own) < SELECTIVITY.equality) return undefined;
  const relation = { ...UNIT, from: [narrow], where: conditions };
  return isIn(outer, withFreshRanges({ kind: "collected", type: term.type, relation, term } as const));
}
