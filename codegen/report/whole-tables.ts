import type { Table } from "../../src/dataspace/model/table.js";
import type { Range, Relation, Term } from "../../src/plan/algebra/nodes.js";
import { boundBy, refersTo } from "../../src/plan/algebra/ranges.js";

/**
 * The tables of which a statement gives every row. A limit, a grouping or a condition narrows a table, and so
 * does a join to what is narrowed.
 */
export function wholeTables({ from, where }: Relation, limit: Term | undefined): Table[] {
  if (limit) return [];
  const whole = new Set(from.filter((range) => tablesOf(range).length > 0));
  for (let before = Infinity; whole.size < before;) {
    before = whole.size;
    for (const condition of where) {
      const [only, another] = [...whole].filter((range) => refersTo(condition, boundBy([range])));
      if (only && !another) whole.delete(only);
    }
  }
  return [...whole].flatMap(tablesOf);
}

function tablesOf(range: Range): Table[] {
  if (range.kind === "slice") return wholeTables(range.relation, range.limit);
  return range.kind === "table" && !range.arguments?.length ? [range.table] : [];
}
