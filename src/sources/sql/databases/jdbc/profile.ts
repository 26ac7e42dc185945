import type { JavaError } from "../../../java/java-error.js";
import type { Fault, Query, TextRow } from "../../connections/driver.js";
import type { DriverSettings } from "../database-kind.js";
import type { JdbcConnection } from "./connection.js";
import type { DriverTraits } from "./driver-traits.js";

/** A value that starts with this is bound as the bytes that the rest spells in hex. No text has a lone surrogate. */
export const AS_BYTES = "\uDC00";

/** Has `sqlState`, the vendor's code as `errno`, and `message`. */
export type JdbcError = JavaError;

/** What one kind of database needs over JDBC, beyond what the standard gives. */
export interface JdbcProfile extends DriverTraits {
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
  /** Undefined leaves the error to its SQLSTATE. */
  faultOf?(error: JdbcError): Fault | undefined;
  isAtConnectionLimit?(error: JdbcError): boolean;
  isReadOnly?(error: JdbcError): boolean;
  isReplicationConflict?(error: JdbcError): boolean;
}
