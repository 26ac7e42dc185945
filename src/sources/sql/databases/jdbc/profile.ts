import type { JavaError } from "../../../java/java-error.js";
import type { Fault, Query, ResultColumn, TextRow } from "../../connections/driver.js";
import type { DriverSettings } from "../database-kind.js";
import type { JdbcConnection } from "./connection.js";
import type { JdbcColumn } from "./result-columns.js";

/** A value that starts with this is bound as the bytes that the rest spells in hex. No text has a lone surrogate. */
export const AS_BYTES = "\uDC00";

/** Has `sqlState`, the vendor's code as `errno`, and `message`. */
export type JdbcError = JavaError;

/** What one kind of database needs over JDBC, beyond what the standard gives. */
export interface JdbcProfile {
  /** For the vendor's driver. They are given only if the URL has one of the kind's `subprotocols`. */
  readonly properties?: Readonly<Record<string, string>>;
  /** Fixes the settings of a new session that change a result. */
  setUp?(connection: JdbcConnection, settings: DriverSettings): Promise<void>;
  /** `setUp` sees to the source's `defaultSchema`, which is otherwise given to `Connection.setSchema`. */
  readonly setsSchema?: boolean;
  /** As `Driver.reset`. JDBC has no way to do it, so without this the connection is closed. */
  reset?(connection: JdbcConnection, settings: DriverSettings): Promise<boolean>;
  /** Takes the place of `connection.run`, and calls it. */
  execute?(connection: JdbcConnection, query: Query): Promise<TextRow[]>;
  /** As `Driver.isAtWork`. */
  isAtWork?(connection: JdbcConnection, asker: JdbcConnection): Promise<boolean | undefined>;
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
  /** Undefined leaves the error to its SQLSTATE. */
  faultOf?(error: JdbcError): Fault | undefined;
  isAtConnectionLimit?(error: JdbcError): boolean;
  isReadOnly?(error: JdbcError): boolean;
  isReplicationConflict?(error: JdbcError): boolean;
}
