import type { Table } from "../../../dataspace/model/table.js";
import type { Range } from "../../../plan/algebra/nodes.js";
import { newRangeId } from "../../../plan/algebra/ranges.js";
import { hasAtMostOneTuple, over } from "../../../plan/algebra/relations.js";
import { integer } from "../../../plan/algebra/terms.js";
import type { Statement } from "../../../plan/statement.js";
import type { CatalogTable } from "../table-finder.js";

/**
 * Turns the outer join of a view to a single row into a lateral subquery. That passes its key on into the view, where
 * a join would have all of the view's groups computed. What has no index on its key is taken for a view.
 */
export function withViewsByKey(statement: Statement, tables: ReadonlyMap<Table, CatalogTable>): Statement {
  const { relation } = statement;
  if (!statement.outerJoins) return statement;
  const outerJoins = new Map(statement.outerJoins);
  const where = [...relation.where];
  const from = relation.from.map((range, index): Range => {
    const on = outerJoins.get(range.id);
    if (!on) return range;
    const followsOneRow = hasAtMostOneTuple({ ...relation, from: relation.from.slice(0, index), where });
    where.push(...on);
    if (!followsOneRow || range.kind !== "table") return range;
    if (range.table.key.some((column) => tables.get(range.table)?.column(column).indexed)) return range;
    const id = newRangeId();
    outerJoins.delete(range.id);
    outerJoins.set(id, []);
    return {
      kind: "slice",
      id,
      relation: { ...over(range, []), where: on },
      offset: integer(0),
      limit: undefined,
    };
  });
  return { ...statement, relation: { ...relation, from }, outerJoins };
}
