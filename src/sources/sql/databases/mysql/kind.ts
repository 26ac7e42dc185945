import type { DatabaseKind } from "../database-kind.js";
import { BEGIN_READ_ONLY, BEGIN_SNAPSHOT, JDBC_TRANSACTIONS } from "../jdbc/commands.js";
import { jdbcKind } from "../jdbc/kind.js";
import { MYSQL_COMMANDS, READ_ONLY_SESSION } from "./commands.js";
import { MYSQL } from "./dialect.js";
import { MYSQL_OVER_JDBC, MYSQL_PROFILE } from "./over-jdbc.js";
import { MYSQL_ROUTINES } from "./routines.js";
import { MYSQL_WRITES } from "./writes.js";

const ON_ANY_DRIVER = {
  title: "MySQL",
  routines: MYSQL_ROUTINES,
  introspection: async () => (await import("./introspection.js")).MYSQL_INTROSPECTION,
  acceptedOracleSql: ["FROM DUAL", "INSTR", "LAST_DAY"],
} satisfies Partial<DatabaseKind>;

/** MySQL and MariaDB. */
export const MYSQL_KIND: DatabaseKind = {
  ...ON_ANY_DRIVER,
  schemes: ["mysql", "mariadb"],
  driver: async (...args) => (await import("./driver.js")).mysqlDriver(...args),
  commands: MYSQL_COMMANDS,
  dialect: MYSQL,
  writes: MYSQL_WRITES,
};

export const MYSQL_JDBC_KIND: DatabaseKind = jdbcKind({
  ...ON_ANY_DRIVER,
  name: "mysql",
  subprotocols: ["mysql", "mariadb"],
  // To MariaDB's driver, JDBC's read-only flag only chooses a server.
  commands: {
    readOnly: { ...MYSQL_COMMANDS.readOnly, begin: [READ_ONLY_SESSION, BEGIN_READ_ONLY] },
    snapshot: {
      begin: [BEGIN_SNAPSHOT, "START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY"],
      recover: [],
    },
  },
  dialect: MYSQL_OVER_JDBC,
  writes: { ...MYSQL_WRITES, begin: JDBC_TRANSACTIONS.begin },
  profile: MYSQL_PROFILE,
});
