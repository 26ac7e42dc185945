import type { Storage } from "./storage.js";

/** What writing a column needs to know beyond what reading it does. */
export interface ColumnFacts {
  readonly name: string;
  readonly storage: Storage;
  /** The database computes it, and takes no value for it. */
  readonly generated: boolean;
  /** The database would put a value of its own in the place of null. */
  readonly replacesNull?: boolean;
  readonly autoIncrement?: boolean;
  /** The SQL of its default, for when an insert cannot return what it wrote. */
  readonly defaultSql?: string | undefined;
  /** Where the default is the next value of a sequence: that, as `WriteDialect.sequences` spells it. */
  readonly nextValue?: string | undefined;
  /** The name of its type, if that was made with `CREATE DOMAIN`. An error may name only that. */
  readonly domain?: string | undefined;
  /** The SQL that makes the column's value from a bound text, such as `$1::numeric` or `UNHEX(?)`. */
  value(placeholder: string): string;
  /**
   * A query that tests values before they are written, for types that only the server can judge. Its parameter is a
   * JSON array of texts. It gives a row, or fails, if the column would change or refuse one of them.
   */
  readonly probe?: string | undefined;
}

/** A constraint or a unique index on the table, or a foreign key that refers to it. */
export interface Constraint {
  readonly name: string;
  /** The table that it is defined on. */
  readonly owner: string;
  /** `referenced` is another table's foreign key to this one. */
  readonly role: "primary" | "own" | "referenced";
  /** Columns of the table that is written, even when the constraint is another table's. */
  readonly columns: readonly string[];
}

/** What may act in a statement's place. After a trigger the statement leaves the row out of its count; with a rule it gives none. */
export type Diversion = "trigger" | "rule";

/** What the database's catalog says of a table that is to be written. */
export interface TableFacts {
  readonly columns: readonly ColumnFacts[];
  readonly constraints: readonly Constraint[];
  readonly canRollBack: boolean;
  /** Its name stands for another table's, and so cannot qualify a column everywhere. */
  readonly isSynonym?: boolean;
  /** Absent where nothing diverts any statement. */
  readonly diversions?: Readonly<Partial<Record<"insert" | "update" | "delete", Diversion>>> | undefined;
  /**
   * SQL whose value changes whenever a row is written. Given where a policy may keep a DELETE from a row that can be
   * read, which must not pass for a trigger's work.
   */
  readonly rowVersion?: string | undefined;
  /** A rule takes new rows, or a trigger may send them to the tables that inherit from this one. */
  readonly routesRows?: boolean;
  /** The user may be allowed to insert a row and not to read it. */
  readonly mayHideRows?: boolean;
  /** Whether `WriteDialect.changeAlone` works on it. */
  readonly canChangeAlone?: boolean;
  /** Whether an insert can give back the values that it wrote, as RETURNING does. */
  readonly returns: boolean;
  /** Whether `Query.generatedKeys` can name any column, and not only one that is auto-increment. */
  readonly returnsKey?: boolean;
}
