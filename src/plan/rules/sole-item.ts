import { XS } from "../../xsd/builtin-types.js";
import { compare, equalSides, exists, or } from "../algebra/conditions.js";
import { mayFail } from "../algebra/failure.js";
import type { Condition, Relation, Term, Value } from "../algebra/nodes.js";
import { boundBy, refersOnlyTo, refersTo } from "../algebra/ranges.js";
import { filtered, groupAggregate, grouped, UNIT, withMeasures } from "../algebra/relations.js";
import { substitute } from "../algebra/substitute.js";
import { integer } from "../algebra/terms.js";
import { everyLeaf, firstOf, occurrenceOf, scalar } from "../algebra/values.js";
import { atomize, fieldTerm, termOf } from "../analysis/atomize.js";

/**
 * A look-up by something other than a key, such as a unique code, could find several rows. What XQuery then does, only
 * memory can. This gives the first item's term, and a condition that holds at least where there are more items.
 */
export function soleItem(value: Value): { term: Term; hasMore: Condition } | undefined {
  const items = value.kind === "each" && occurrenceOf(value).max > 1 ? atomize(value) : undefined;
  const term = items?.kind === "each" ? termOf(items.body) : undefined;
  if (!term || items?.kind !== "each") return undefined;
  const hasMore = hasSeveral(items.relation);
  return hasMore && { term: firstOf(items.relation, term), hasMore };
}

/** Asks among the values that several rows share, so that another source can answer with a list of them. */
function hasSeveral({ from, where }: Relation): Condition | undefined {
  const own = boundBy(from);
  // What may fail would be computed without its guards.
  const safe = where.filter((condition) => !mayFail(condition));
  const links = safe
    .flatMap(equalSides)
    .filter(
      ([term, outer]) =>
        refersTo(term, own) && refersOnlyTo(term, own) && !refersTo(outer, own) && !refersOnlyTo(outer, own),
    );
  if (links.length === 0 || !from.every(({ kind }) => kind === "table")) return undefined;
  const rows = {
    ...UNIT,
    from,
    where: safe.filter((condition) => refersOnlyTo(condition, own)),
  };
  const { id, relation, keys } = grouped(
    rows,
    links.map(([term]) => term),
  );
  const count = groupAggregate(id, "count", undefined, XS.integer);
  const isLinked = links.map(([, outer], index) => compare("eq", keys[index] ?? outer, outer));
  return exists(
    [...isLinked, compare("gt", count, integer(1))].reduce(filtered, withMeasures(relation, id, [count])),
  );
}

/**
 * Matches a test of an element that holds such a look-up, and produces what follows from it: the first item passes, or
 * there are more.
 */
export function testOfSoleItem(condition: Condition): Condition | undefined {
  const exceptions: Condition[] = [];
  const test = substitute(condition, (node) => {
    if (node.kind !== "atomized" || node.mode !== "declared" || node.value.kind !== "element") return node;
    const [content, another] = node.value.content;
    const sole =
      content && !another && everyLeaf(content, ({ kind }) => kind === "scalar")
        ? soleItem(content)
        : undefined;
    if (!sole) return node;
    exceptions.push(sole.hasMore);
    return fieldTerm({ ...node.value, content: [scalar(sole.term)] }, node.type);
  });
  return exceptions.length > 0 ? or(...exceptions, test) : undefined;
}
