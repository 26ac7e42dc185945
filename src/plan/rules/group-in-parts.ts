import { required } from "../../common/errors.js";
import { XS } from "../../xsd/builtin-types.js";
import { and, compare, equalSides } from "../algebra/conditions.js";
import { mayFail } from "../algebra/failure.js";
import { sameNode } from "../algebra/fingerprint.js";
import type { Condition, GroupsRange, Range, Relation, Term } from "../algebra/nodes.js";
import { boundBy, refersTo } from "../algebra/ranges.js";
import {
  ascending,
  filtered,
  groupAggregate,
  grouped,
  join,
  over,
  positionIn,
  undeterminedRanges,
  withMeasures,
} from "../algebra/relations.js";
import { caseOf, cast, integer, isFloating, operation } from "../algebra/terms.js";
import { isUnstable, needsSteps } from "../algebra/walk.js";
import { orderJoins } from "./order-joins.js";
import { splitUnion } from "./split-union.js";

type Measure = Term & { kind: "groupAggregate" };

/** What memory groups: a relation, the keys over it, and how to get each measure from its tuples. */
export interface Grouping {
  readonly relation: Relation;
  readonly keys: readonly Term[];
  measure(wanted: Measure): Measure;
}

/**
 * Matches groups that no one source can make, and produces groups of partial groups, which each source makes of its
 * own rows. Counts and sums are added up, and the least of the least values is taken.
 */
export function groupInParts(range: GroupsRange): Grouping | undefined {
  const measures = (range.measures ?? []).filter((term) => term.kind === "groupAggregate");
  const plain = withoutNumbering(range, measures);
  if (plain) return plain;
  // Sums of floating-point numbers depend on the order of their terms.
  if (measures.some((each) => each.function === "sum" && isFloating(each.type))) return undefined;
  return ofUnion(range, measures) ?? ofJoin(range, measures);
}

/** Tuples that are numbered to no purpose are one part, which their source can group. */
function withoutNumbering(range: GroupsRange, measures: readonly Measure[]): Grouping | undefined {
  const { from, where, order } = range.relation;
  const [union] = from;
  const [tuples, another] =
    from.length === 1 && union?.kind === "union" && !union.occurrence ? union.branches : [];
  if (!union || !tuples || another) return undefined;
  const own = new Set([union.id]);
  const isInOwnOrder = order.every((key) => sameNode(key, ascending(positionIn(union.id))));
  const read = [...where, ...range.keys, ...measures.flatMap(({ argument }) => argument ?? [])];
  if (!isInOwnOrder || read.some((node) => refersTo(node, own))) return undefined;
  const rows = filtered({ ...tuples, order: order.length > 0 ? tuples.order : [] }, and(...where));
  const inner = grouped(rows, range.keys);
  const moved = (wanted: Measure): Measure => ({ ...wanted, range: inner.id });
  return {
    relation: withMeasures(inner.relation, inner.id, measures.map(moved)),
    keys: inner.keys,
    // Each group has one part, so its least value is its only one.
    measure: (wanted) => ({ ...wanted, function: "min", argument: moved(wanted), distinct: undefined }),
  };
}

/** Some of the tuples in groups, which stand in for them. */
interface Part {
  readonly relation: Relation;
  /** One of the terms that it was grouped by. */
  key(term: Term): Term;
  aggregate(wanted: Pick<Measure, "function" | "argument" | "type">): Term;
}

function part(tuples: Relation, terms: readonly Term[], measures: readonly Measure[]): Part {
  const own = boundBy(tuples.from);
  const by = terms.filter(
    (term, index) => refersTo(term, own) && terms.findIndex((other) => sameNode(other, term)) === index,
  );
  const groups = grouped(tuples, by);
  const aggregate: Part["aggregate"] = (wanted) =>
    groupAggregate(groups.id, wanted.function, wanted.argument, wanted.type);
  return {
    relation: withMeasures(groups.relation, groups.id, measures.map(aggregate)),
    key: (term) => groups.keys[by.findIndex((other) => sameNode(other, term))] ?? term,
    aggregate,
  };
}

function combined(wanted: Measure, argument: Term): Measure {
  return {
    ...wanted,
    argument,
    function: wanted.function === "count" && !wanted.distinct ? "sum" : wanted.function,
  };
}

/** Values that are counted once each must reach memory, so the parts are grouped by them too. */
function termsToKeep({ keys }: GroupsRange, measures: readonly Measure[]): Term[] {
  return [...keys, ...measures.flatMap(({ distinct, argument }) => (distinct && argument) ?? [])];
}

/** Each branch is a part: `count((A, B))` reads one row from each. */
function ofUnion(range: GroupsRange, measures: readonly Measure[]): Grouping | undefined {
  const split = splitUnion(range.relation);
  // Groups are in the order of their first tuples, which the parts keep only if they follow one another.
  if (!split || split.leading.length > 0 || split.backward) return undefined;
  const { union, branches } = split;
  const added = measures.filter(({ distinct }) => !distinct);
  const kept = split.seenByEach(termsToKeep(range, measures));
  const trailing = split.seenByEach(split.trailing);
  const isReadable = split.seenByEach(added.flatMap(({ argument }) => argument ?? []));
  if (!kept || !trailing || !isReadable || branches.every(({ from }) => from.length === 0)) return undefined;

  const seen = (term: Term, index: number): Term =>
    required(split.seenByEach([term])?.[index]?.[0], "term in a branch");
  const inBranch = (wanted: Measure, index: number): Measure => ({
    ...wanted,
    argument: wanted.argument && seen(wanted.argument, index),
  });
  const parts = branches.map((branch, index) =>
    part(
      { ...branch, order: [...branch.order, ...(trailing[index] ?? [])] },
      kept[index] ?? [],
      added.map((wanted) => inBranch(wanted, index)),
    ),
  );
  const branch: Term = { kind: "branch", type: XS.integer, range: union.id };
  const fromEach = (read: (part: Part, index: number) => Term): Term =>
    parts
      .map(read)
      .reduceRight((later, term, index) => caseOf(compare("eq", branch, integer(index)), term, later));
  const key = (term: Term): Term => fromEach((each, index) => cast(each.key(seen(term, index)), term.type));
  return {
    relation: over({ ...union, branches: parts.map(({ relation }) => relation) }, [
      ascending(positionIn(union.id)),
    ]),
    keys: range.keys.map(key),
    measure: (wanted) =>
      combined(
        wanted,
        wanted.distinct && wanted.argument
          ? key(wanted.argument)
          : fromEach((each, index) => each.aggregate(inBranch(wanted, index))),
      ),
  };
}

/**
 * The first source's tables are one part, grouped by what joins them to the rest. The rest is the other, grouped for
 * each of those groups. A count or sum on one side is multiplied by the other side's number of tuples.
 */
function ofJoin(range: GroupsRange, measures: readonly Measure[]): Grouping | undefined {
  const { from, where, order } = orderJoins(range.relation);
  const sourceOf = (each: Range | undefined): string | undefined =>
    each?.kind === "table" && !each.arguments?.length ? each.table.source : undefined;
  const at = from.findIndex((each) => sourceOf(each) !== sourceOf(from[0]));
  if (at < 0 || !from.every(sourceOf) || isUnstable(range)) return undefined;
  // The first part is computed for tuples that the join would drop.
  const terms = termsToKeep(range, measures);
  if ([...where, ...terms, ...measures].some(mayFail)) return undefined;

  const [near, far] = [boundBy(from.slice(0, at)), boundBy(from.slice(at))];
  const isFar = (node: Term | Condition): boolean => refersTo(node, far);
  const spans = (node: Term | Condition): boolean => isFar(node) && refersTo(node, near);
  const links = where
    .filter(spans)
    .map((link) => equalSides(link).find(([a, b]) => !isFar(a) && !refersTo(b, near)));
  const firstFar = order.findIndex(({ term }) => isFar(term));
  const [nearOrder, farOrder] =
    firstFar < 0 ? [order, []] : [order.slice(0, firstFar), order.slice(firstFar)];
  const values = [...terms, ...measures.flatMap(({ argument }) => argument ?? [])];
  if (!links.every((link) => link !== undefined) || values.some(spans)) return undefined;
  if (farOrder.some(({ term }) => refersTo(term, near)) || links.flat().some(needsSteps)) return undefined;

  const isOf =
    (side: boolean) =>
    ({ argument, distinct }: Measure): boolean =>
      !distinct && argument !== undefined && isFar(argument) === side;
  const nearTuples: Relation = {
    kind: "relation",
    from: from.slice(0, at),
    where: where.filter((condition) => !isFar(condition)),
    order: nearOrder,
  };
  const nearTerms = [...links.map(([term]) => term), ...terms.filter((term) => !isFar(term))];
  const first =
    undeterminedRanges(nearTuples, nearTerms).length === 0
      ? ungrouped(nearTuples)
      : part(nearTuples, nearTerms, measures.filter(isOf(false)));
  const farTuples: Relation = {
    kind: "relation",
    from: from.slice(at),
    where: [
      ...links.map(([term, other]) => compare("eq", other, first.key(term))),
      ...where.filter((condition) => isFar(condition) && !spans(condition)),
    ],
    order: farOrder,
  };
  const second = part(farTuples, terms.filter(isFar), measures.filter(isOf(true)));
  const key = (term: Term): Term => (isFar(term) ? second : first).key(term);
  return {
    relation: join(first.relation, second.relation),
    keys: range.keys.map(key),
    measure(wanted) {
      const { argument, type } = wanted;
      if (wanted.distinct && argument) return combined(wanted, key(argument));
      const [own, other] = argument && isFar(argument) ? [second, first] : [first, second];
      const partial = own.aggregate(wanted);
      if (wanted.function !== "count" && wanted.function !== "sum") return combined(wanted, partial);
      const times = other.aggregate({ function: "count", argument: undefined, type: XS.integer });
      return combined(wanted, operation("multiply", [partial, cast(times, type)], type));
    },
  };
}

/** Tuples that would each be a group alone. */
function ungrouped(relation: Relation): Part {
  return {
    relation,
    key: (term) => term,
    aggregate: ({ function: name, argument }) => {
      if (name !== "count") return required(argument, "argument");
      return argument ? caseOf({ kind: "missing", term: argument }, integer(0), integer(1)) : integer(1);
    },
  };
}
