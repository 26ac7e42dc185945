import type { DatabaseKind } from "../database-kind.js";
import { BEGIN_SNAPSHOT, JDBC_TRANSACTIONS } from "../jdbc/commands.js";
import { jdbcKind } from "../jdbc/kind.js";
import { withCallerSessions } from "./caller-sessions.js";
import { POSTGRES_COMMANDS } from "./commands.js";
import { POSTGRES } from "./dialect.js";
import { EmbeddedPostgres } from "./embedded/embedded-databases.js";
import { POSTGRES_PROFILE } from "./over-jdbc.js";
import { POSTGRES_ROUTINES } from "./routines.js";
import { POSTGRES_WRITES } from "./writes.js";

const ON_ANY_DRIVER = {
  title: "PostgreSQL",
  dialect: POSTGRES,
  routines: POSTGRES_ROUTINES,
  introspection: async () => (await import("./introspection.js")).POSTGRES_INTROSPECTION,
  acceptedOracleSql: ["||", "TO_DATE", "TO_NUMBER", "TRUNC"],
} satisfies Partial<DatabaseKind>;

export const POSTGRES_KIND: DatabaseKind = {
  ...ON_ANY_DRIVER,
  schemes: ["postgres", "postgresql"],
  ownSettings: ["pgbouncer", "session"],
  async driver(url, settings) {
    const driver = (await import("./driver.js")).postgresDriver(url, settings);
    return settings.session ? withCallerSessions(driver) : driver;
  },
  commands: POSTGRES_COMMANDS,
  writes: POSTGRES_WRITES,
  embed: (directory, previous) => new EmbeddedPostgres(directory, previous),
};

export const POSTGRES_JDBC_KIND: DatabaseKind = jdbcKind({
  ...ON_ANY_DRIVER,
  name: "postgres",
  subprotocols: ["postgresql"],
  commands: { snapshot: { ...POSTGRES_COMMANDS.snapshot, begin: [BEGIN_SNAPSHOT, "SAVEPOINT reading"] } },
  writes: { ...POSTGRES_WRITES, begin: JDBC_TRANSACTIONS.begin },
  profile: POSTGRES_PROFILE,
});
