import type { TextRow } from "../connections/driver.js";
import type { Dialect } from "../print/dialect.js";
import type { ColumnFacts } from "./table-facts.js";

/** The commands for a savepoint of a given name. A name may be set again, and then means the latest. */
export interface Savepoints {
  set(name: string): string;
  rollBack(name: string): string;
  /** Absent where a savepoint lasts until its transaction ends. */
  release?(name: string): string;
}

/** The parts of an INSERT, each as SQL. */
export interface InsertParts {
  readonly table: string;
  /** Empty for one row that has only defaults, where there is no `defaultValue`. */
  readonly columns: readonly string[];
  readonly rows: readonly (readonly string[])[];
  /** A column that is always generated has its value, which was drawn beforehand. */
  readonly overrides?: boolean;
  /** Present when the statement must give back values of each row, in the order of `rows`. */
  readonly returning: Returning | undefined;
}

export interface Returning {
  /** The expressions to give back. `row` replaces the table's name in them, for `OUTPUT INSERTED.id`. */
  expressions(row?: string): string[];
  /** An output parameter for each expression, for `RETURNING id INTO :2`. No other placeholder may follow them. */
  placeholders(): string[];
}

/** The parts of a SELECT from one table, each as SQL. */
export interface SelectParts {
  readonly outputs: string;
  readonly table: string;
  readonly where: string;
  /** An expression for the order in which to lock the rows, so that two statements do not deadlock. */
  readonly order?: string;
}

/** The SQL of writes that databases spell differently. A kind overrides what departs from `USUAL_STATEMENTS`. */
export interface WriteStatements {
  readonly savepoints: Savepoints;
  /** Selects rows and locks them until the transaction ends. */
  lock(parts: SelectParts): string;
  /** Takes the locks that an UPDATE would. Given where that would take them in an order that varies. */
  readonly lockBeforeUpdate?: (parts: SelectParts) => string;

  insert(parts: InsertParts): string;
  /** What stands in FROM for so many rows. With it, defaults can be computed for rows that do not come back. */
  readonly series?: (count: string) => string;
  /** The most rows in one INSERT. */
  readonly maxInsertRows: number;
  /**
   * What stands in VALUES for a column that the row leaves out. Undefined where nothing can: rows then share a
   * statement only if they have the same columns.
   */
  readonly defaultValue: ((column: ColumnFacts) => string) | undefined;

  /** Whether an assignment in an UPDATE may see the values that those before it have set. */
  readonly assignsInTurn: boolean;
  /** Whether a CASE of bound values needs a column among its results, to tell their type. */
  readonly needsTypedCase?: boolean;
  /** An UPDATE or DELETE, made to give the rows that `matched` needs. */
  counting(sql: string): string;
  /** How many rows a write matched, from the rows that the driver gave for it. */
  matched(rows: readonly TextRow[]): number;
}

export function plainSelect({ outputs, table, where }: SelectParts): string {
  return `SELECT ${outputs} FROM ${table} WHERE ${where}`;
}

export const USUAL_STATEMENTS: WriteStatements = {
  savepoints: {
    set: (name) => `SAVEPOINT ${name}`,
    rollBack: (name) => `ROLLBACK TO SAVEPOINT ${name}`,
    release: (name) => `RELEASE SAVEPOINT ${name}`,
  },
  lock: (parts) => `${plainSelect(parts)} FOR UPDATE`,
  insert({ table, columns, rows, overrides, returning }) {
    const tuples = rows.map((row) => `(${row.join(", ")})`);
    const values =
      columns.length > 0
        ? `(${columns.join(", ")})${overrides ? " OVERRIDING SYSTEM VALUE" : ""} VALUES ${tuples.join(", ")}`
        : "DEFAULT VALUES";
    return `INSERT INTO ${table} ${values}${returning ? ` RETURNING ${returning.expressions().join(", ")}` : ""}`;
  },
  // Longer statements are no quicker for each row.
  maxInsertRows: 1000,
  defaultValue: () => "DEFAULT",
  assignsInTurn: true,
  // Most drivers are told the count, and give it as the first cell of a single row.
  counting: (sql) => sql,
  matched: (rows) => Number(rows[0]?.[0]),
};

/** What it takes to find a row again after inserting it, for a table whose inserts give nothing back. */
export interface ReadBack {
  /** Selects one row, with each expression as the text that would be bound for its column. */
  selectTexts(
    values: readonly { readonly sql: string; readonly column: ColumnFacts }[],
    dialect: Dialect,
  ): string;
}
