import { required } from "../../../common/errors.js";
import type { RangeId } from "../../../plan/algebra/nodes.js";
import type { Dependent } from "../../../plan/statement.js";
import type { Lift, ParentRows, Printer, RangeAccess, Scope } from "./scope.js";

/** A select whose SQL is put together last, since its dependents ask it for further columns. */
export interface OpenSelect {
  readonly scope: Scope;
  /** The SQL of its outputs, and then of what has been asked for. */
  readonly columns: string[];
  readonly outputCount: number;
  /** The number of the key, or of the parent's row, that a row is for. */
  readonly keyNumber: string | undefined;
  sql(columns: readonly string[]): string;
}

const nameOf = (part: number): string => `l${part + 1}`;
const columnAt = (index: number): string => `c${index + 1}`;

/** The first of its parent's rows for each key, which a dependent has in the place of a batch's keys. */
export function parentRows(dependent: Dependent, parent: OpenSelect): ParentRows {
  const { columns, scope } = parent;
  const { keys, when, hasOneKey } = dependent;
  const wanted = new Set(keys.map(columnAt));
  const lift: Lift = (sql) => {
    const name = columnAt(columns.includes(sql) ? columns.indexOf(sql) : columns.push(sql) - 1);
    wanted.add(name);
    return name;
  };
  const filter = when === undefined ? "" : ` WHERE ${columnAt(when)} IS NOT NULL`;
  return {
    hasOneKey,
    ids: new Set(scope.ranges.keys()),
    table(alias) {
      const grouping = wanted.size > 0 ? `GROUP BY ${[...wanted].join(", ")}` : "HAVING COUNT(*) > 0";
      const selected = [...wanted, "MIN(n) AS n"].join(", ");
      return `(SELECT ${selected} FROM ${nameOf(dependent.parent)}${filter} ${grouping}) ${alias}`;
    },
    ranges: (key) =>
      [...scope.ranges].map(([id, access]): [RangeId, RangeAccess] => [
        id,
        (term, outer) => access(term, (sql) => outer(key(lift(sql)))),
      ]),
  };
}

/**
 * One statement for all the selects, each of which runs once. A row has its select's outputs, nulls up to the width
 * of the widest, and one number, since every cell has its cost: that of its key or its parent's row, times the count of
 * selects, plus the index of its own.
 */
export function printTogether(selects: readonly OpenSelect[], { dialect, statement }: Printer): string {
  const parents = new Set(required(statement.dependents, "dependents").map(({ parent }) => parent));
  const width = Math.max(...selects.map(({ outputCount }) => outputCount));
  const tables = selects.map(({ columns, keyNumber, sql }, index) => {
    const named = columns.map((column, at) => dialect.columnAlias(column, columnAt(at)));
    const select = sql([...named, dialect.columnAlias(keyNumber ?? "1", "p")]);
    const numbered = `SELECT q.*, ${dialect.columnAlias(dialect.rowNumber, "n")} FROM (${select}) q`;
    return `${nameOf(index)} AS (${parents.has(index) ? numbered : select})`;
  });
  const reads = selects.map(({ outputCount }, index) => {
    const cells = Array.from({ length: width }, (_, at) => (at < outputCount ? columnAt(at) : "NULL"));
    return `SELECT ${[...cells, `p * ${selects.length} + ${index}`].join(", ")} FROM ${nameOf(index)}`;
  });
  return `WITH ${tables.join(", ")} ${reads.join(" UNION ALL ")}`;
}
