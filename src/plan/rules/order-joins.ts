import type { Range, Relation } from "../algebra/nodes.js";
import { boundBy, refersTo } from "../algebra/ranges.js";
import { isUnstable } from "../algebra/walk.js";
import { SELECTIVITY, selectivityOf } from "./selectivity.js";

/**
 * Matches a join of tables that have keys, and produces the same join with its tables in a better order. Across
 * sources it starts from a table that an equality narrows: `ORDER, CUSTOMER where EMAIL eq $1` reads the customer
 * first. It goes on along the join conditions, keeping each source's tables together. The relation's order keys are
 * explicit, so the result stays the same. `first` chooses the table to start from.
 */
export function orderJoins(relation: Relation, first?: Range): Relation {
  if (!canReorder(relation)) return relation;
  const tables = relation.from.filter((range) => range.kind === "table");
  const sources = new Set(tables.map(({ table }) => table.source));

  const from: typeof tables = [];
  let waiting = tables;
  while (waiting.length > 0) {
    const unavailable = boundBy(waiting);
    const placed = boundBy(from);
    const score = (range: Range & { kind: "table" }): number => {
      if (range === first) return Infinity;
      const selectivity = selectivityOf(range, relation.where, unavailable);
      if (from.length === 0) return sources.size > 1 && selectivity >= SELECTIVITY.equality ? selectivity : 0;
      const own = boundBy([range]);
      const linked = relation.where.some(
        (condition) => refersTo(condition, own) && refersTo(condition, placed),
      );
      return linked ? 1 + Number(range.table.source === from.at(-1)?.table.source) : 0;
    };
    const best = waiting.reduce((a, b) => (score(b) > score(a) ? b : a));
    from.push(best);
    waiting = waiting.filter((range) => range !== best);
  }
  return { ...relation, from };
}

/** Without keys the order would not restore which rows belong together. */
export function canReorder({ from }: Relation): boolean {
  return (
    from.length > 1 &&
    from.every((range) => range.kind === "table" && range.table.key.length > 0 && !isUnstable(range))
  );
}
