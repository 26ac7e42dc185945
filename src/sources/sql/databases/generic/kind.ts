import { jdbcKind } from "../jdbc/kind.js";
import { withOwnType } from "../jdbc/plain-values.js";
import { jdbcRoutines } from "../jdbc/routines.js";
import { jdbcWrites } from "../jdbc/writes.js";
import { GENERIC } from "./dialect.js";
import { GENERIC_VENDOR } from "./vendor.js";

/** Any database with a JDBC driver, in the plainest standard SQL. */
export const GENERIC_KIND = jdbcKind({
  name: "generic",
  title: "JDBC",
  subprotocols: [],
  dialect: GENERIC,
  // Some databases end the transaction on an error, and a savepoint shows when they have.
  writes: { ...jdbcWrites(GENERIC_VENDOR), errorsAbort: true },
  profile: { columnOf: withOwnType },
  routines: jdbcRoutines(GENERIC_VENDOR),
  introspection: async () => (await import("../jdbc/introspection.js")).jdbcIntrospection(GENERIC_VENDOR),
});
