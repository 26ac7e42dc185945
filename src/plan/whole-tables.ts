import type { Table } from "../dataspace/model/table.js";
import type { Condition, Range, Relation } from "./algebra/nodes.js";
import { boundBy, refersTo } from "./algebra/ranges.js";
import { someNode } from "./algebra/walk.js";
import type { Statement } from "./statement.js";

export interface Reach {
  /** The statement runs for every row of a whole table, so a condition on its keys is only a join to that. */
  readonly hasAllKeys: boolean;
  /** Its groups stand for the rows in a join, and may be as many. */
  readonly groupsAreKeys: boolean;
}

/**
 * The tables of which a statement would give every row without its limit. A grouping or a condition narrows a table,
 * and so does a join to what is narrowed.
 */
export function wholeTables({ relation, binds }: Statement, { hasAllKeys, groupsAreKeys }: Reach): Table[] {
  const narrows = (condition: Condition): boolean =>
    !asksForAValue(condition) &&
    !(hasAllKeys && someNode(condition, (node) => node.kind === "bind" && !!binds[node.index]?.perKey));

  function tablesIn({ from, where }: Relation): Table[] {
    const whole = new Set(from.filter((range) => tablesOf(range).length > 0));
    const narrowing = where.filter(narrows);
    for (let before = Infinity; whole.size < before;) {
      before = whole.size;
      for (const condition of narrowing) {
        const [only, another] = [...whole].filter((range) => refersTo(condition, boundBy([range])));
        if (only && !another) whole.delete(only);
      }
    }
    return [...whole].flatMap(tablesOf);
  }

  function tablesOf(range: Range): Table[] {
    if (range.kind === "slice") return range.limit ? [] : tablesIn(range.relation);
    if (range.kind === "groups") {
      const areMany =
        (groupsAreKeys && range.keys.length > 0) || (hasAllKeys && binds.some(({ perKey }) => perKey));
      return areMany ? tablesIn(range.relation) : [];
    }
    return range.kind === "table" && !range.arguments?.length ? [range.table] : [];
  }
  return tablesIn(relation);
}

/** Views and joins add such tests by themselves, and most rows pass them. */
function asksForAValue(condition: Condition): boolean {
  if (condition.kind === "not") return condition.operand.kind === "missing";
  if (condition.kind !== "compare" || condition.operator !== "ne") return false;
  return condition.right.kind === "literal" && condition.right.value === "";
}
