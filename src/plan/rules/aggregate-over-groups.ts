import { asPartOf } from "../algebra/alike.js";
import { and, compare } from "../algebra/conditions.js";
import type { Condition, GroupsRange, Term, Value } from "../algebra/nodes.js";
import { boundBy, refersOnlyTo } from "../algebra/ranges.js";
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
  if (aggregate.function === "first") return undefined;
  const members = asPartOf(aggregate, {
    ...groups.relation,
    where: [...groups.relation.where, ...membership(groups)],
  });
  if (!members) return undefined;
  const {
    further,
    renamed: { argument },
  } = members;
  const counted = further.length > 0 ? guarded(and(...further), argument ?? integer(1)) : argument;
  if (counted && !refersOnlyTo(counted, boundBy(groups.relation.from))) return undefined;
  return groupAggregate(groups.id, aggregate.function, counted, aggregate.type, aggregate.distinct);
}
