import { jdbcKind } from "../jdbc/kind.js";
import { withOwnType } from "../jdbc/plain-values.js";
import { jdbcRoutines } from "../jdbc/routines.js";
import { SQL_SERVER } from "./dialect.js";
import { FAULTS, READ_ONLY_DATABASE } from "./errors.js";
import { SQL_SERVER_VENDOR } from "./vendor.js";
import { SQL_SERVER_WRITES } from "./writes.js";

/** The driver's own isolation level, which takes no locks. */
const SNAPSHOT = 0x1000;
const SERIALIZABLE = 8;

/** Microsoft SQL Server 2016 and later. */
export const SQL_SERVER_KIND = jdbcKind({
  name: "sqlserver",
  title: "SQL Server",
  subprotocols: ["sqlserver"],
  dialect: SQL_SERVER,
  writes: SQL_SERVER_WRITES,
  routines: jdbcRoutines(SQL_SERVER_VENDOR),
  introspection: async () => (await import("../jdbc/introspection.js")).jdbcIntrospection(SQL_SERVER_VENDOR),
  profile: {
    // Otherwise a parameter loses the characters that the database's code page lacks.
    properties: { sendStringParametersAsUnicode: "true" },
    snapshotLevels: [SNAPSHOT, SERIALIZABLE],
    columnOf: withOwnType,
    faultOf: ({ errno }) => FAULTS.get(errno ?? 0),
    isReadOnly: ({ errno }) => errno === READ_ONLY_DATABASE,
  },
});
