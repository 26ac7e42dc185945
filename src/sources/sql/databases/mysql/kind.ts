import type { DatabaseKind } from "../database-kind.js";
import { MYSQL_COMMANDS } from "./commands.js";
import { MYSQL } from "./dialect.js";
import { MYSQL_ROUTINES } from "./routines.js";
import { MYSQL_WRITES } from "./writes.js";

/** MySQL and MariaDB. */
export const MYSQL_KIND: DatabaseKind = {
  title: "MySQL",
  schemes: ["mysql", "mariadb"],
  driver: async (...args) => (await import("./driver.js")).mysqlDriver(...args),
  commands: MYSQL_COMMANDS,
  dialect: MYSQL,
  writes: MYSQL_WRITES,
  routines: MYSQL_ROUTINES,
  introspection: async () => (await import("./introspection.js")).MYSQL_INTROSPECTION,
  acceptedOracleSql: ["FROM DUAL", "INSTR", "LAST_DAY"],
};
