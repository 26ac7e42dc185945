import type { DatabaseKind } from "../database-kind.js";
import { withCallerSessions } from "./caller-sessions.js";
import { POSTGRES_COMMANDS } from "./commands.js";
import { POSTGRES } from "./dialect.js";
import { EmbeddedPostgres } from "./embedded/embedded-databases.js";
import { POSTGRES_ROUTINES } from "./routines.js";
import { POSTGRES_WRITES } from "./writes.js";

export const POSTGRES_KIND: DatabaseKind = {
  title: "PostgreSQL",
  schemes: ["postgres", "postgresql"],
  ownSettings: ["pgbouncer", "session"],
  async driver(url, settings) {
    const driver = (await import("./driver.js")).postgresDriver(url, settings);
    return settings.session ? withCallerSessions(driver) : driver;
  },
  commands: POSTGRES_COMMANDS,
  dialect: POSTGRES,
  writes: POSTGRES_WRITES,
  routines: POSTGRES_ROUTINES,
  introspection: async () => (await import("./introspection.js")).POSTGRES_INTROSPECTION,
  acceptedOracleSql: ["||", "TO_DATE", "TO_NUMBER", "TRUNC"],
  embed: (directory, previous) => new EmbeddedPostgres(directory, previous),
};
