import type { DatabaseKind } from "../database-kind.js";
import { jdbcKind } from "../jdbc/kind.js";
import { jdbcRoutines } from "../jdbc/routines.js";
import { jdbcWrites } from "../jdbc/writes.js";
import { ORACLE } from "./dialect.js";
import { ORACLE_PROFILE } from "./session.js";
import { ORACLE_VENDOR } from "./vendor.js";

export const ORACLE_KIND: DatabaseKind = jdbcKind({
  name: "oracle",
  title: "Oracle",
  subprotocols: ["oracle"],
  dialect: ORACLE,
  writes: jdbcWrites(ORACLE_VENDOR),
  routines: jdbcRoutines(ORACLE_VENDOR),
  introspection: async () => (await import("../jdbc/introspection.js")).jdbcIntrospection(ORACLE_VENDOR),
  profile: ORACLE_PROFILE,
});
