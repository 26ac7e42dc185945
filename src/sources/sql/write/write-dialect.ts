import type { ReadContext } from "../../source.js";
import type { RowChange } from "../../transaction.js";
import type { Database } from "../connections/database.js";
import type { TableFacts } from "./table-facts.js";
import type { Refusal } from "./violations.js";
import type { WritableTable } from "./writable-table.js";
import type { ReadBack, WriteStatements } from "./write-statements.js";

/** An update or a delete that is the only write of its transaction. */
export interface LoneChange {
  readonly table: WritableTable;
  readonly change: RowChange;
  readonly database: Database;
  readonly writes: WriteDialect;
}

/** How one kind of database is written to. A kind starts from `USUAL_STATEMENTS`, and adds the rest. */
export interface WriteDialect extends WriteStatements {
  /** Starts a transaction in which each statement sees the latest committed rows. */
  readonly begin: readonly string[];
  /** A command that fails if committing would, so that no database commits when another is going to refuse. */
  readonly checkDeferred: string;
  /** A command that forbids writes until the last savepoint is rolled back to. Without it they are only undone. */
  readonly forbidWrites?: string;
  /** After a failed statement the transaction can only go back to a savepoint. */
  readonly errorsAbort: boolean;
  /** The most bound values in one statement, and the most characters that they should have together. */
  readonly maxBinds: number;
  readonly maxCharacters: number;
  /** Whether a column of instants shows an offset in its text, and heeds one in a text that is written to it. */
  readonly bindsOffsets: boolean;
  /** Needed if `describe` finds tables whose inserts give nothing back. */
  readonly readBack?: ReadBack;
  /** Makes and commits the change in one statement. Gives false, with nothing written, unless exactly one row changes. */
  changeAlone?(lone: LoneChange, context: ReadContext): Promise<boolean>;

  describe(database: Database, schema: string, table: string): Promise<TableFacts>;
  /** Selects each sequence's schema and name, and the SQL of its next value. */
  readonly sequences: string;
  /** What the driver's error says is wrong with the data. Undefined for an error about anything else. */
  refusalOf(error: unknown): Refusal | undefined;
}
