import { and, compare } from "../algebra/conditions.js";
import { sameNode } from "../algebra/fingerprint.js";
import type { Condition, GroupsRange, RangeId, Term, Value } from "../algebra/nodes.js";
import { boundBy, refersOnlyTo, renameRanges, visibleRanges } from "../algebra/ranges.js";
import { groupAggregate, keyTerms, withMeasures } from "../algebra/relations.js";
import { conjuncts, guarded, integer, isFloating, mayBeMissing } from "../algebra/terms.js";
import { rewrite } from "../algebra/walk.js";

/** The conditions under which a tuple of the grouped relation belongs to the current group. */
export function membership(groups: GroupsRange): readonly Condition[] {
  const parts = (keyTerms(groups) ?? []).flatMap((right, index): Condition[] => {
    const left = groups.keys[index];
    if (!left) return [];
    // Plain equality says the same of most keys, and can use an index.
    return [
      mayBeMissing(left) || isFloating(left.type)
        ? { kind: "same", left, right }
        : compare("eq", left, right),
    ];
  });
  return conjuncts(and(...parts));
}

/**
 * Matches an aggregate over the members of the current group, and produces an aggregate of the grouping itself, so
 * that the relation is not read again for each group. Further conditions on the members go into its argument.
 *
 *     for $o in ORDER() group $o as $os by $o/CID as $id return count($os)
 *     SELECT count(*) FROM ORDER GROUP BY CID
 */
export function aggregateOverGroups(value: Value, groups: GroupsRange): Value {
  if (value.kind !== "each") return value;
  const measures: Term[] = [];
  const rewritten = rewrite(value, (node) => {
    const measure = node.kind === "aggregate" ? asMeasure(node, groups) : undefined;
    if (measure) measures.push(measure);
    return measure ?? node;
  });
  return { ...rewritten, relation: withMeasures(rewritten.relation, groups.id, measures) };
}

function asMeasure(aggregate: Term & { kind: "aggregate" }, groups: GroupsRange): Term | undefined {
  const theirs = aggregate.relation.from.flatMap(visibleRanges);
  const ours = groups.relation.from.flatMap(visibleRanges);
  if (aggregate.function === "first" || theirs.length !== ours.length) return undefined;
  const names = new Map<RangeId, RangeId>(theirs.map(({ id }, index) => [id, ours[index]?.id ?? id]));
  const { relation, argument } = renameRanges(aggregate, names);

  const sameRanges = relation.from.every((range, index) =>
    sameNode(range, groups.relation.from[index] ?? relation),
  );
  const expected = [...groups.relation.where, ...membership(groups)];
  const isAmong = (one: Condition, all: readonly Condition[]): boolean =>
    all.some((other) => sameNode(one, other));
  if (!sameRanges || !expected.every((condition) => isAmong(condition, relation.where))) return undefined;

  const further = relation.where.filter((condition) => !isAmong(condition, expected));
  const counted = further.length > 0 ? guarded(and(...further), argument ?? integer(1)) : argument;
  if (counted && !refersOnlyTo(counted, boundBy(groups.relation.from))) return undefined;
  return groupAggregate(groups.id, aggregate.function, counted, aggregate.type, aggregate.distinct);
}
