import type { Switches } from "../../../dataspace/config/edition.js";
import type { SourceConfig } from "../../../dataspace/config/config.js";
import type { Database } from "../connections/database.js";
import type { Driver } from "../connections/driver.js";
import type { SessionSettings } from "../connections/session-conventions.js";
import type { TransactionCommands } from "../connections/transaction-commands.js";
import type { Introspection } from "../introspection/introspection.js";
import type { DialectKind } from "../print/dialect.js";
import type { RoutineDialect } from "../routines/routine-dialect.js";
import type { WriteDialect } from "../write/write-dialect.js";

/** All that differs between kinds of database. Each has a folder here, whose `kind.ts` holds this record. */
export interface DatabaseKind {
  /** What messages call it, such as "PostgreSQL". */
  readonly title: string;
  /** What its URLs start with, in lower case and without `://`. The usual one comes first. */
  readonly schemes: readonly string[];
  /** In place of `schemes`, for a kind that is reached through a `jdbc:` URL. */
  readonly jdbc?: JdbcNames;
  /** The settings of a source that no other kind may turn on. */
  readonly ownSettings?: readonly ("pgbouncer" | "session")[];
  /** Imports the client library, so that a dataspace loads only those that it uses. It does not connect yet. */
  driver(url: string, settings: DriverSettings): Promise<Driver>;
  readonly commands: TransactionCommands;
  /** How queries are printed. Its traits also say how hand-written SQL is quoted. */
  readonly dialect: DialectKind;
  readonly writes: WriteDialect;
  readonly routines: RoutineDialect;
  /** Imports what only `dataspace import` needs. */
  introspection(): Promise<Introspection>;
  /** The constructs of Oracle's SQL that mean the same here, as the migration report names them: `||`, `INSTR`. */
  readonly acceptedOracleSql?: readonly string[];
  /** For the one kind that can run inside the process. `previous` is that of the dataspace before a reload. */
  embed?(directory: string, previous: EmbeddedDatabases | undefined): EmbeddedDatabases;
}

export interface JdbcNames {
  /** What a source's `dialect` calls it. */
  readonly name: string;
  /** What follows `jdbc:` in the URLs that mean this kind. The kind that has none takes those of every other driver. */
  readonly subprotocols: readonly string[];
}

type PassedOn = "pgbouncer" | "tls" | "session" | "user" | "password" | "dialect" | "driver";

/** The settings of a source, and what its driver needs to know of the dataspace. */
export interface DriverSettings extends SessionSettings, Partial<Pick<SourceConfig, PassedOn>> {
  /** What messages call the source. */
  readonly source: string;
  /** The dataspace's folder, from which relative paths start. */
  readonly directory: string;
  readonly switches: Switches;
  /** The entries of `java.classpath`. */
  readonly classpath?: readonly string[];
  /** The longest time that any request has been given so far, and so that a statement is of use. Absent outside a gateway. */
  readonly longestRequestMs?: () => number;
  /** Tells the operator something, as a warning that names the source. The same text is written only once. */
  readonly log: (message: string) => void;
}

/** The databases of one dataspace's sources with `embedded: true`. */
export interface EmbeddedDatabases {
  /** `init` is the path of the script that fills it. */
  open(source: string, init: string | undefined, settings: SessionSettings): Promise<Database>;
  close(): Promise<void>;
}
