import type { Database } from "../connections/database.js";
import type { TextRow } from "../connections/driver.js";
import type { Storage } from "./storage.js";
import type { Refusal } from "./violations.js";

/** What writing a column needs to know beyond what reading it does. */
export interface ColumnFacts {
  readonly name: string;
  readonly storage: Storage;
  /** The database computes it, and takes no value for it. */
  readonly generated: boolean;
  /** The database would put a value of its own in the place of null. */
  readonly replacesNull?: boolean;
  readonly autoIncrement?: boolean;
  /** The SQL of its default, where an insert cannot return what it wrote. */
  readonly defaultSql?: string | undefined;
  readonly domain?: string | undefined;
  /** What to assign for a bound text. */
  value(placeholder: string): string;
  /** Takes a JSON array of texts, and gives a row or fails if the column cannot hold one of them as it is. */
  readonly probe?: string | undefined;
}

/** A constraint or a unique index on the table, or a foreign key that refers to it. */
export interface Constraint {
  readonly name: string;
  /** The table that it is defined on. */
  readonly owner: string;
  readonly role: "primary" | "own" | "referenced";
  /** Of the table that is written. */
  readonly columns: readonly string[];
}

export interface TableFacts {
  readonly columns: readonly ColumnFacts[];
  readonly constraints: readonly Constraint[];
  readonly canRollBack: boolean;
  /** Whether `WriteDialect.exactlyOne` works on it. */
  readonly canChangeAlone?: boolean;
  /** Whether an insert can have RETURNING. */
  readonly returns: boolean;
}

/** Where writing to one kind of server departs from the others. */
export interface WriteDialect {
  /** Starts a transaction in which each statement sees the latest committed rows. */
  readonly begin: readonly string[];
  /** Fails if committing would. */
  readonly checkDeferred: string;
  /** After a failed statement the transaction can only go back to a savepoint. */
  readonly errorsAbort: boolean;
  /** The most bound values in one statement, and the most characters that they should have together. */
  readonly maxBinds: number;
  readonly maxCharacters: number;
  /** A statement that changes rows, made to report what `matched` counts. */
  counting(sql: string): string;
  matched(rows: readonly TextRow[]): number;
  /** A statement that changes rows, made to fail unless it matches exactly one. */
  exactlyOne?(sql: string): string;

  describe(database: Database, schema: string, table: string): Promise<TableFacts>;
  /** Selects each sequence's schema and name, and the SQL of its next value. */
  readonly sequences: string;
  /** Undefined for an error of the driver that is not about the data. */
  refusalOf(error: unknown): Refusal | undefined;
}
