import { and } from "../algebra/conditions.js";
import { sameNode } from "../algebra/fingerprint.js";
import type { Relation, Term, Value } from "../algebra/nodes.js";
import { refersTo } from "../algebra/ranges.js";
import { columnTerm, filtered, grouped } from "../algebra/relations.js";
import { cast, unlabelled } from "../algebra/terms.js";
import { each, iterate, mapLeaves } from "../algebra/values.js";
import { forEachNode, isUnstable, rewrite } from "../algebra/walk.js";
import { beforeGrouping } from "../rules/filter-into-groups.js";

/**
 * Takes a step from rows that may repeat, as the orders in a join with their lines do. A path gives each node once,
 * so the tuples are grouped by the row's key. Undefined unless they are the rows of one table that has a key.
 */
export function stepFromDistinctRows(rows: Value, step: (row: Value) => Value): Value | undefined {
  const { relation, item } = iterate(rows);
  if (item.kind !== "row" || item.table.key.length === 0 || isUnstable(relation)) return undefined;
  const result = step(item);
  const columns = item.table.key.map((column) => columnTerm(item.range, column));
  const indexOf = (term: Term): number => columns.findIndex((column) => sameNode(column, term));
  forEachNode(result, (node) => {
    if (node.kind === "column" && node.range === item.range && indexOf(node) < 0) columns.push(node);
  });
  const groups = grouped(relation, columns);
  const body = rewrite(result, (node) => (node.kind === "column" && groups.keys[indexOf(node)]) || node);
  if (refersTo(body, new Set([item.range]))) return undefined;
  return each(
    groups.relation,
    mapLeaves(body, (leaf) => (leaf.kind === "element" ? { ...leaf, identity: [groups.id] } : leaf)),
  );
}

/** A term on each tuple of a relation: for `ORDER()/TOTAL`, the orders and `TOTAL`. */
export interface TermOver {
  readonly relation: Relation;
  /** Missing on the tuples that give no value. */
  readonly term: Term;
}

/**
 * For a reader that ignores repeats, such as `max`: takes off a grouping that does nothing but remove them. Its keys
 * become the terms that they stand for.
 */
export function withRepeats({ relation, term }: TermOver): TermOver {
  const [groups, another] = relation.from;
  if (groups?.kind !== "groups" || another) return { relation, term };
  const isSorted = relation.order.some(
    (key) => key.term.kind !== "groupAggregate" || key.term.function !== "position",
  );
  const [value, where] = [
    beforeGrouping(unlabelled(term), groups),
    beforeGrouping(and(...relation.where), groups),
  ];
  if (isSorted || !value || !where) return { relation, term };
  return withRepeats({ relation: filtered(groups.relation, where), term: cast(value, term.type) });
}
