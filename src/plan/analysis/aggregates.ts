import { XS } from "../../xsd/builtin-types.js";
import { and, present, TRUE } from "../algebra/conditions.js";
import { mayFail } from "../algebra/failure.js";
import { sameNode } from "../algebra/fingerprint.js";
import type { Condition, Relation, Term, Value } from "../algebra/nodes.js";
import { boundBy, refersTo } from "../algebra/ranges.js";
import { filtered, grouped, UNIT, unordered } from "../algebra/relations.js";
import { caseOf, cast, coalesce, conjuncts, integer, isText, literal } from "../algebra/terms.js";
import { each, firstOf, isEmpty, isStatic, iterate, mapLeaves, scalar, when } from "../algebra/values.js";
import { isUnstable } from "../algebra/walk.js";
import { beforeGrouping } from "../rules/filter-into-groups.js";
import { asNumber, calculate } from "./arithmetic.js";
import { atomize, termOf } from "./atomize.js";
import { isOrdered } from "./comparison.js";
import { withRepeats, type TermOver } from "./distinct-rows.js";
import { asKey } from "./flwor.js";

/** The aggregate functions. Each gives undefined for items whose type is not known, or not one that it suits. */

function aggregatedIn(value: Value): TermOver | undefined {
  const atomics = atomize(value);
  if (!atomics) return undefined;
  if (atomics.kind === "scalar") return { relation: UNIT, term: atomics.term };
  const { relation, item } = iterate(withoutChoice(atomics) ?? atomics);
  const term = termOf(item);
  if (!term) return undefined;
  // Aggregates skip missing values anyway. Without that test, `aggregateOverGroups` can recognise a group's members.
  const needless = conjuncts(present(term));
  // The test stays if a later condition may fail, since it guards that condition.
  const lastRisk = relation.where.findLastIndex(mayFail);
  const where = relation.where.filter(
    (part, index) => index < lastRisk || !needless.some((other) => sameNode(part, other)),
  );
  return { relation: { ...relation, where }, term };
}

/**
 * A loop whose body chooses between single values, as one over a union does, with one term for its body. Looping over
 * the choice itself would make another union. Undefined for any other value.
 */
function withoutChoice(atomics: Value): Value | undefined {
  if (atomics.kind !== "each") return undefined;
  const { relation, body } = atomics;
  const term = body.kind === "if" && !isEmpty(body.otherwise) ? termOf(body) : undefined;
  const inner = term ? scalar(term) : withoutChoice(body);
  return inner && each(relation, inner);
}

export function countOf(relation: Relation, argument: Term | undefined): Term {
  if (relation.from.length > 0)
    return {
      kind: "aggregate",
      type: XS.integer,
      function: "count",
      relation: unordered(relation),
      argument,
    };
  return caseOf(and(...relation.where, ...(argument ? [present(argument)] : [])), integer(1), integer(0));
}

export function aggregateOf(kind: "sum" | "min" | "max", relation: Relation, argument: Term): Term {
  if (relation.from.length === 0) return firstOf(relation, argument);
  const type = XS[argument.type.primitive];
  return { kind: "aggregate", type, function: kind, relation: unordered(relation), argument };
}

export function count(value: Value): Value | undefined {
  if (!isStatic(value)) return undefined;
  const ones = mapLeaves(value, (leaf) =>
    when(leaf.kind === "scalar" ? present(leaf.term) : TRUE, scalar(integer(1))),
  );
  const { relation } = iterate(withoutChoice(ones) ?? value);
  return scalar(countOfKeys(relation) ?? countOf(relation, undefined));
}

/** Counts groups of one key, as `distinct-values` makes them, without making them. */
function countOfKeys({ from: [groups, another], where }: Relation): Term | undefined {
  if (groups?.kind !== "groups" || another || groups.relation.from.length === 0) return undefined;
  const [argument, second] = groups.keys;
  if (!argument || second || !refersTo(argument, boundBy(groups.relation.from))) return undefined;
  const members = groups.relation.where;
  const isKept = (part: Condition): boolean => members.some((other) => sameNode(part, other));
  const onKeys = beforeGrouping(and(...where), groups);
  // The group of the missing values would not be counted.
  if (!onKeys || ![present(argument), onKeys].flatMap(conjuncts).every(isKept)) return undefined;
  const relation = unordered(groups.relation);
  return { kind: "aggregate", type: XS.integer, function: "count", relation, argument, distinct: true };
}

export function sum(value: Value): Value | undefined {
  const input = aggregatedIn(value);
  const term = asNumber(input?.term);
  return (
    input &&
    term &&
    scalar(coalesce(aggregateOf("sum", input.relation, term), literal("0", XS[term.type.primitive])))
  );
}

export function average(value: Value): Value | undefined {
  // The sum and the count would each read the items.
  const input = isUnstable(value) ? undefined : aggregatedIn(value);
  const term = asNumber(input?.term);
  return (
    input &&
    term &&
    scalar(calculate("divide", aggregateOf("sum", input.relation, term), countOf(input.relation, term)))
  );
}

export function extreme(kind: "min" | "max", value: Value): Value | undefined {
  const input = aggregatedIn(value);
  if (!input || !isOrdered(input.term.type)) return undefined;
  const { relation, term } = withRepeats(input);
  return scalar(
    aggregateOf(kind, relation, asNumber(term) ?? (isText(term.type) ? cast(term, XS.string) : term)),
  );
}

export function distinctValues(value: Value): Value | undefined {
  const given = aggregatedIn(value);
  if (!given) return undefined;
  const input = withRepeats(given);
  const { relation, keys } = grouped(filtered(input.relation, present(input.term)), [asKey(input.term)]);
  return keys[0] && each(relation, scalar(cast(keys[0], input.term.type)));
}
