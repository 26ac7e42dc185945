import type { ResultColumn } from "../../connections/driver.js";
import type { JdbcColumn } from "./result-columns.js";

/** How a vendor's driver departs from the usual in running statements and giving their results. */
export interface DriverTraits {
  /** JDBC's isolation levels that give a snapshot, the best first. By default only serializable, which is 8. */
  readonly snapshotLevels?: readonly number[];
  /** The driver ignores the fetch size outside a transaction, and holds all rows at once. */
  readonly streamsOnlyInTransaction?: boolean;
  /** Cells are the driver's own strings, rather than the spellings of `Cells.java`. */
  readonly hasServerText?: boolean;
  readonly cells?: {
    /** By the name of a type, the one of `java.sql.Types` to read it as, where the driver's own choice would lose something. */
    readonly types?: Readonly<Record<string, number>>;
    /** The dialect selects bytes as hex, so any that its statements give are text that the driver has mistaken. */
    readonly selectsNoBytes?: boolean;
    /** A method of the driver's result sets that gives the server's own number for a column's type. */
    readonly typeGetter?: string;
  };
  /** Undefined leaves the column to its JDBC type. */
  columnOf?(column: JdbcColumn): ResultColumn | undefined;
  /** Further properties for errors, each read by a chain of the exception's methods: `getInfo.getTable`. */
  readonly errorGetters?: Readonly<Record<string, string>>;
}
