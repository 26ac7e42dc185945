import { ORDINAL } from "../../dataspace/model/ordinal.js";
import type { Column, Table } from "../../dataspace/model/table.js";
import { XS } from "../../xsd/builtin-types.js";
import type { SimpleType } from "../../xsd/schema.js";
import { and, equalSides, linkedSides } from "./conditions.js";
import type { Condition, OrderKey, Range, RangeId, Relation, TableRange, Term } from "./nodes.js";
import { boundBy, freeRanges, newRangeId, visibleRanges } from "./ranges.js";
import { conjuncts, integer, unlabelled } from "./terms.js";

/** One tuple with nothing in it, like a SELECT without FROM. Joining it to a relation changes nothing. */
export const UNIT: Relation = { kind: "relation", from: [], where: [], order: [] };

export function ascending(term: Term): OrderKey {
  return { kind: "orderKey", term, descending: false };
}

export function columnTerm(range: RangeId, column: Column): Term {
  return { kind: "column", type: column.type, range, column };
}

export function positionIn(range: RangeId): Term {
  return { kind: "position", type: XS.integer, range };
}

/** The relation of one range's tuples. */
export function over(range: Range, order: readonly OrderKey[]): Relation {
  return { ...UNIT, from: [range], order };
}

/**
 * All rows of a table, in its own order or else by key. Without a key the order is by every column, so that pages and
 * reruns agree. Those that a view computes come last, and count only where they are read.
 */
export function scan(table: Table, id: RangeId, call?: Pick<TableRange, "arguments" | "occasion">): Relation {
  const range: Range = { kind: "table", id, table, ...call };
  const by = (column: Column): OrderKey => ascending(columnTerm(id, column));
  if (table.hasOwnOrder) return over(range, [by(ORDINAL)]);
  if (table.key.length > 0) return over(range, table.key.map(by));
  const stored = table.columns.filter(({ isComputed }) => !isComputed);
  const first = stored.length > 0 ? stored : table.columns.slice(0, 1);
  const rest = table.columns.filter((column) => !first.includes(column));
  return over(range, [
    ...first.map(by),
    ...rest.map((column): OrderKey => ({ ...by(column), isOptional: true })),
  ]);
}

/** For each tuple of `outer`, the tuples of `inner`. */
export function join(outer: Relation, inner: Relation): Relation {
  const from = [...outer.from, ...inner.from];
  return filtered({ ...outer, from, order: [...outer.order, ...inner.order] }, and(...inner.where));
}

export function filtered(relation: Relation, condition: Condition): Relation {
  return { ...relation, where: conjuncts(and(...relation.where, condition)) };
}

/** A stable sort: the order so far breaks ties. */
export function sorted(relation: Relation, keys: readonly OrderKey[]): Relation {
  return { ...relation, order: [...keys, ...relation.order] };
}

export function unordered(relation: Relation): Relation {
  return { ...relation, order: [] };
}

export function sliced(relation: Relation, offset: Term | undefined, limit: Term | undefined): Relation {
  if (!offset && !limit) return relation;
  return over({ kind: "slice", id: newRangeId(), relation, offset, limit }, relation.order);
}

/** The same tuples, brought into memory so that they can be numbered (`at $i`), or counted against `occurrence`. */
export function numbered(
  relation: Relation,
  occurrence?: (Range & { kind: "union" })["occurrence"],
): { relation: Relation; position: Term } {
  const id = newRangeId();
  const position = positionIn(id);
  return {
    relation: over({ kind: "union", id, branches: [relation], occurrence }, [ascending(position)]),
    position,
  };
}

/** Groups in order of first appearance, with the terms that read their keys. */
export function grouped(
  relation: Relation,
  keys: readonly Term[],
): { relation: Relation; id: RangeId; keys: Term[] } {
  const id = newRangeId();
  const order =
    relation.order.length > 0 ? [ascending(groupAggregate(id, "position", undefined, XS.integer))] : [];
  return {
    id,
    relation: over({ kind: "groups", id, relation, keys }, order),
    keys: keys.map(({ type }, index) => ({ kind: "groupKey", type, range: id, index })),
  };
}

/**
 * Notes on the groups range `id` which aggregates will be read, so the planner can tell if a source can do them all.
 */
export function withMeasures(relation: Relation, id: RangeId, measures: readonly Term[]): Relation {
  const from = relation.from.map((range) =>
    range.kind === "groups" && range.id === id ? { ...range, measures } : range,
  );
  return { ...relation, from };
}

export function groupAggregate(
  range: RangeId,
  aggregate: (Term & { kind: "groupAggregate" })["function"],
  argument: Term | undefined,
  type: SimpleType,
  distinct?: true,
): Term {
  return {
    kind: "groupAggregate",
    type,
    range,
    function: aggregate,
    argument,
    ...(distinct && { distinct }),
  };
}

/** A table's key columns, or the keys of groups. Undefined for a range without a key. */
export function keyTerms(range: Range): Term[] | undefined {
  if (range.kind === "groups") {
    return range.keys.map(({ type }, index) => ({ kind: "groupKey", type, range: range.id, index }));
  }
  if (range.kind !== "table" || range.table.key.length === 0) return undefined;
  return range.table.key.map((column) => columnTerm(range.id, column));
}

/** The terms that tell a relation's tuples apart, as far as any do. */
export function tupleTerms({ from }: Relation): Term[] {
  return from.flatMap(visibleRanges).flatMap((range) => {
    if (range.kind === "slice") return [];
    const columns = range.kind === "table" ? range.table.columns : undefined;
    return keyTerms(range) ?? columns?.map((column) => columnTerm(range.id, column)) ?? positionIn(range.id);
  });
}

function isSameOutput(a: Term, b: Term): boolean {
  if (a.kind === "column" && b.kind === "column") return a.range === b.range && a.column === b.column;
  return a.kind === "groupKey" && b.kind === "groupKey" && a.range === b.range && a.index === b.index;
}

/**
 * The ranges that can still have several rows once outer ranges and the `given` terms are fixed. In `ORDER, CUSTOMER
 * where ORDER.CID eq CUSTOMER.ID` there are none given the order's key, and `ORDER` given the customer's.
 */
export function undeterminedRanges(relation: Relation, given: readonly Term[] = []): Range[] {
  const equalities = relation.where.flatMap(equalSides);
  const links = relation.where.flatMap(linkedSides);
  const fixed = [...given];
  let open = [...relation.from];
  for (let progress = true; progress;) {
    const varying = boundBy(open);
    const isFixed = (term: Term): boolean =>
      fixed.some((other) => isSameOutput(unlabelled(term), other)) ||
      [...freeRanges(term)].every((id) => !varying.has(id));
    const found = equalities.filter(([side, other]) => isFixed(other) && !isFixed(side) && "range" in side);
    const learnt = found.map(([side]) => side).filter(({ kind }) => kind === "column" || kind === "groupKey");
    fixed.push(...learnt);
    // A key is unique under its own column's equality, even if that ignores letter case.
    const isFound = (key: Term): boolean =>
      isFixed(key) || links.some(([side, other]) => isSameOutput(key, unlabelled(side)) && isFixed(other));
    const remaining = open.filter((range) => !(holdsAtMostOne(range) || keyTerms(range)?.every(isFound)));
    progress = learnt.length > 0 || remaining.length < open.length;
    open = remaining;
  }
  return open;
}

function holdsAtMostOne(range: Range): boolean {
  if (range.kind === "union") return range.occurrence?.max === 1;
  if (range.kind !== "slice") return false;
  return (range.limit?.kind === "literal" && range.limit.value === "1") || hasAtMostOneTuple(range.relation);
}

export function hasAtMostOneTuple(relation: Relation): boolean {
  return undeterminedRanges(relation).length === 0;
}

export function firstTuple(relation: Relation): Relation {
  return hasAtMostOneTuple(relation) ? unordered(relation) : sliced(relation, undefined, integer(1));
}

/**
 * The relation with its offsets, limits and numbering taken off, for code that asks only about its tables and keys.
 */
export function withoutSlices(relation: Relation): Relation {
  const inner = relation.from.map((range): Relation => {
    if (range.kind === "slice") return withoutSlices(range.relation);
    const [only, ...others] = range.kind === "union" ? range.branches : [];
    return only && others.length === 0 ? withoutSlices(only) : { ...relation, from: [range], where: [] };
  });
  return {
    ...relation,
    from: inner.flatMap(({ from }) => from),
    where: [relation, ...inner].flatMap(({ where }) => where),
  };
}
