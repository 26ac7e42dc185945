import { required } from "../../../common/errors.js";
import { ORDINAL } from "../../../dataspace/model/ordinal.js";
import { mayFail } from "../../../plan/algebra/failure.js";
import type { Condition, TableRange } from "../../../plan/algebra/nodes.js";
import { refersOnlyTo, refersTo } from "../../../plan/algebra/ranges.js";
import { someNode } from "../../../plan/algebra/walk.js";
import { rootsOf } from "../../../plan/statement.js";
import { SelectList, type Entry } from "./derived-tables.js";
import { usesKeys } from "./key-strategy.js";
import { join, TRUE } from "./scalar.js";
import type { RangeAccess, Scope } from "./scope.js";
import { withRowNumbers, ROW_NUMBER } from "./subqueries.js";

/** Whether the range is a view with an ORDER BY of its own, and the statement goes by that order. */
export function isReadInOwnOrder(range: TableRange, { printer: { statement } }: Scope): boolean {
  if (!range.table.hasOwnOrder || range.table.statement) return false;
  return rootsOf(statement).some((root) =>
    someNode(root, (node) => node.kind === "column" && node.range === range.id && node.column === ORDINAL),
  );
}

/**
 * A view's rows, numbered as they come. The database moves no condition below a numbering, so those on the view alone
 * are repeated there. One with a subquery is not, since as a join it could change the order.
 */
export function orderedViewEntry(
  range: TableRange,
  view: Entry,
  where: readonly Condition[],
  scope: Scope,
): Entry {
  const { printer } = scope;
  const own = new Set([range.id]);
  const isSimple = (condition: Condition): boolean =>
    refersTo(condition, own) &&
    refersOnlyTo(condition, own) &&
    !mayFail(condition) &&
    !usesKeys(condition, scope) &&
    !someNode(condition, ({ kind }) => kind === "relation" || kind === "in");
  const inner = { ...scope, ranges: view.ranges };
  const filter = join(
    "AND",
    where.filter(isSimple).map((condition) => printer.condition(condition, inner)),
  );
  const column = required(view.ranges.get(range.id), "view");
  const list = new SelectList(printer);
  const access: RangeAccess = (term, lift) =>
    term.kind === "column" && term.column === ORDINAL
      ? { sql: lift(`${list.alias}.${printer.dialect.quote(ROW_NUMBER)}`), form: "integer", nullable: false }
      : column(term, (sql) => lift(list.lift(sql)));
  const sql = (): string =>
    withRowNumbers(
      printer.dialect.unmerged(
        list.select(`FROM ${view.sql()}`, filter === TRUE ? "" : `WHERE ${filter.sql}`),
      ),
      printer.dialect,
    );
  return { ranges: new Map([[range.id, access]]), sql: () => `(${sql()}) ${list.alias}` };
}
