import { ORDINAL } from "../../../dataspace/model/ordinal.js";
import { and, equalSides, FALSE, not, or, TRUE } from "../../../plan/algebra/conditions.js";
import { sameNode } from "../../../plan/algebra/fingerprint.js";
import type { Condition, OrderKey, Relation, SliceRange, Term } from "../../../plan/algebra/nodes.js";
import { refersOnlyTo } from "../../../plan/algebra/ranges.js";
import { conjuncts, presentUnder, unlabelled } from "../../../plan/algebra/terms.js";
import { columnValue } from "./conversions.js";
import { orderBy } from "./order.js";
import { isNotNull, isNull, maybe, type Test } from "./scalar.js";
import type { Block, Printer, RangeAccess, Scope } from "./scope.js";

/** A first order key whose index the database would not use for the ORDER BY as it stands. */
export interface IndexedKey {
  readonly column: Term & { kind: "column" };
  /** The order from that key on. */
  readonly order: readonly OrderKey[];
  /** The index cannot order the rows that tie on the column. */
  readonly leavesTies: boolean;
}

export function indexedKeyOf(
  { relation, limit }: Pick<SliceRange, "relation" | "limit">,
  printer: Printer,
): IndexedKey | undefined {
  const order = relation.order.slice(movesNulls(relation.order) ? 1 : 0);
  const [first] = order;
  const column = first && unlabelled(first.term);
  if (!limit || !first || column?.kind !== "column" || column.column === ORDINAL) return undefined;
  const range = relation.from.find(({ id }) => id === column.range);
  const actual = range?.kind === "table" ? printer.tables.get(range.table)?.column(column.column) : undefined;
  if (!actual?.sortIndex) return undefined;
  const isEquated = ([side]: readonly [Term, Term]): boolean =>
    side.kind === "column" && side.range === column.range;
  // An index that starts with another column serves only the rows with one value in that.
  if (!actual.indexed && !relation.where.flatMap(equalSides).some(isEquated)) return undefined;
  const { stored, nullable, mayBeNaN } = columnValue(actual.name, column.column, actual, printer);
  if (!stored?.ordered || stored.equality === "span" || mayBeNaN) return undefined;
  const leavesTies =
    actual.sortIndex === "oneWay" && order.some((key) => key.descending !== first.descending);
  const misplacesNulls =
    nullable && (actual.sortIndex === "nullsGreatest" || order.length < relation.order.length);
  return leavesTies || misplacesNulls ? { column, order, leavesTies } : undefined;
}

/** Whether the first key only says if the second is missing, as for `empty greatest`. */
function movesNulls([first, second]: readonly OrderKey[]): boolean {
  if (first?.term.kind !== "case" || !second) return false;
  const { condition, then, otherwise } = first.term;
  const isConstant = then.kind === "literal" && otherwise.kind === "literal";
  return isConstant && condition.kind === "missing" && sameNode(condition.term, unlabelled(second.term));
}

/**
 * Queries that an index can serve, and that have the relation's first `count` rows between them: one for the rows with
 * a value in the key, and one for the rows without. `select` gives a query of the block's rows that pass more tests.
 * The queries are given as a function, to call once all that is wanted of the rows is known.
 */
export function indexedQueries(
  { column, order, leavesTies }: IndexedKey,
  { where }: Relation,
  block: Block,
  count: string,
): (select: (from: string) => string) => string[] {
  const { scope } = block;
  const { printer } = scope;
  const { dialect } = printer;
  const value = printer.term(column, scope);
  const first = (select: string, sorted: string): string => dialect.paged(select, sorted, { limit: count });
  const valued = withoutNulls(column, scope);
  const given = (isMissing: boolean): Test[] =>
    conditionsGiven(where.flatMap(conjuncts), column, isMissing).map((part) =>
      printer.condition(part, scope),
    );

  const withValue = [isNotNull(value), ...given(false)];
  const mayBeNull =
    value.nullable && !where.flatMap(presentUnder).some((term) => sameNode(unlabelled(term), column));
  const withNull = mayBeNull ? [isNull(value), ...given(true)] : undefined;
  const [byKey, byAll, byRest] = [order.slice(0, 1), order, order.slice(1)].map((keys) =>
    orderBy(keys, valued),
  );
  const alias = leavesTies && printer.alias("t");
  return (select) => {
    const tests = [...withValue];
    if (alias) {
      // The index gives the first values, and only the rows that have those are sorted.
      const stored = value.stored?.sql ?? value.sql;
      const values = first(
        `SELECT ${dialect.columnAlias(stored, "c1")} ${block.clauses(withValue)}`,
        byKey ?? "",
      );
      tests.push(maybe(`${stored} IN (SELECT ${alias}.c1 FROM (${values}) ${alias})`));
    }
    const nulls = withNull ? [first(select(block.clauses(withNull)), byRest ?? "")] : [];
    return [first(select(block.clauses(tests)), byAll ?? ""), ...nulls];
  };
}

/** The scope in which the column is known to have a value, so that its ORDER BY says nothing of nulls. */
function withoutNulls({ range, column }: IndexedKey["column"], scope: Scope): Scope {
  const access = scope.ranges.get(range);
  if (!access) return scope;
  const known: RangeAccess = (term, lift) =>
    term.kind === "column" && term.column === column
      ? { ...access(term, lift), nullable: false }
      : access(term, lift);
  return { ...scope, ranges: new Map(scope.ranges).set(range, known) };
}

/**
 * What conditions on the column's table come to when it is known whether the column is missing. A cursor's
 * `SENT le ? or missing(SENT)` is `SENT le ?` where it is not, which tells the index where to start.
 */
function conditionsGiven(
  where: readonly Condition[],
  column: IndexedKey["column"],
  isMissing: boolean,
): Condition[] {
  const isColumn = (term: Term): boolean => sameNode(unlabelled(term), column);
  const simplified = (condition: Condition): Condition => {
    if (condition.kind === "missing" && isColumn(condition.term)) return isMissing ? TRUE : FALSE;
    if (condition.kind === "compare")
      return isMissing && [condition.left, condition.right].some(isColumn) ? FALSE : condition;
    if (condition.kind === "not") return not(simplified(condition.operand));
    if (condition.kind !== "and" && condition.kind !== "or") return condition;
    return (condition.kind === "and" ? and : or)(...condition.operands.map(simplified));
  };
  return where.flatMap((condition) => {
    const simpler = refersOnlyTo(condition, new Set([column.range])) ? simplified(condition) : condition;
    return sameNode(simpler, condition) ? [] : [simpler];
  });
}
