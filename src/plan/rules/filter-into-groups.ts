import { and, compare, equalSides } from "../algebra/conditions.js";
import { mayFail } from "../algebra/failure.js";
import { sameNode } from "../algebra/fingerprint.js";
import type { Condition, GroupsRange, Relation, Term } from "../algebra/nodes.js";
import { boundBy, refersTo } from "../algebra/ranges.js";
import { filtered } from "../algebra/relations.js";
import { substitute } from "../algebra/substitute.js";
import { isEqualByText } from "../algebra/terms.js";
import { childrenOf, isCondition, someNode, type Node } from "../algebra/walk.js";

/**
 * Matches a condition on the keys of groups, and produces the grouping of just the tuples that meet it. Not every
 * database does that itself, and none does where the groups are ranked.
 *
 *     SELECT … FROM (SELECT BOAT, sum(KILOS) FROM HAUL GROUP BY BOAT) WHERE BOAT = ?
 *     SELECT … FROM (SELECT BOAT, sum(KILOS) FROM HAUL WHERE BOAT = ? GROUP BY BOAT)
 */
export function filterIntoGroups(relation: Relation): Relation {
  let { where } = relation;
  const from = relation.from.map((range) => {
    if (range.kind !== "groups") return range;
    const [own, others] = [boundBy([range]), boundBy(relation.from.filter((other) => other !== range))];
    const moved = new Map<Condition, Condition>();
    // What stays behind may be the guard of a condition that can fail. So may another range, by being empty.
    let isGuarded = others.size > 0;
    for (const condition of [...where, ...carriedEqualities(relation)]) {
      const isMovable =
        refersTo(condition, own) &&
        !refersTo(condition, others) &&
        !(isGuarded && mayFail(condition)) &&
        !readsMembers(condition, range);
      const inside = isMovable ? beforeGrouping(condition, range) : undefined;
      if (inside) moved.set(condition, inside);
      else isGuarded ||= refersTo(condition, own);
    }
    where = where.filter((condition) => !moved.has(condition));
    return moved.size > 0 ? { ...range, relation: filtered(range.relation, and(...moved.values())) } : range;
  });
  return from.every((range, index) => range === relation.from[index])
    ? relation
    : { ...relation, from, where };
}

/** From `KEY eq ID and ID eq 7` follows `KEY eq 7`. */
function carriedEqualities({ from, where }: Relation): Condition[] {
  const [sides, own] = [where.flatMap(equalSides), boundBy(from)];
  return sides.flatMap(([key, link]) =>
    sides.flatMap(([term, value]) =>
      key.kind === "groupKey" && sameNode(link, term) && !refersTo(value, own)
        ? compare("eq", key, value)
        : [],
    ),
  );
}

/** Such a condition would read a group's rows again for each of them. */
function readsMembers(condition: Condition, { relation }: GroupsRange): boolean {
  return someNode(
    condition,
    (node) =>
      node.kind === "table" &&
      relation.from.some((range) => range.kind === "table" && range.table === node.table),
  );
}

/** The node as computed on each tuple of a group, if that gives what it gives for the whole group. */
export function beforeGrouping<N extends Term | Condition>(root: N, groups: GroupsRange): N | undefined {
  const keyOf = (node: Node): Term | undefined =>
    node.kind === "groupKey" && node.range === groups.id ? groups.keys[node.index] : undefined;
  // `0` and `-0` are one key, as are the same moment in two zones. Only a comparison takes them alike.
  const isAmbiguous = (node: Node): boolean =>
    keyOf(node) !== undefined && "type" in node && !isEqualByText(node.type);
  const mustStay = (node: Node): boolean =>
    node.kind === "once" ||
    (node.kind === "groupAggregate" && node.range === groups.id) ||
    (!isCondition(node) && childrenOf(node).some(isAmbiguous));
  return someNode(root, mustStay) ? undefined : substitute(root, (node) => keyOf(node) ?? node);
}
