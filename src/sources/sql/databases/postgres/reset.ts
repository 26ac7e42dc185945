import type { SideStatement } from "./exchange.js";

/** What `DISCARD ALL` does, but for prepared statements. That cannot share a round trip, and would cost us ours. */
export const DISCARD = [
  "SET SESSION AUTHORIZATION DEFAULT",
  "RESET ROLE",
  "RESET ALL",
  "CLOSE ALL",
  "UNLISTEN *",
  "SELECT pg_catalog.pg_advisory_unlock_all()",
  "DISCARD TEMP",
  "DISCARD SEQUENCES",
];

const PREPARED_IN_SQL = "FROM pg_catalog.pg_prepared_statements WHERE from_sql";

/** Its last row says whether all is well: no statement but `mark` has been made with PREPARE, and that is still there. */
export function resetScript(settings: string, mark: string): string {
  const check = `SELECT array_agg(name) = '{${mark}}' ${PREPARED_IN_SQL}`;
  return [...DISCARD, settings, check].join("; ");
}

/** Goes with the end of a transaction, while the session is still ours. `DEALLOCATE ALL` would take the pooler's own. */
export const POOLED_CLEAN_UP: readonly SideStatement[] = [
  ...DISCARD,
  `DO $$ DECLARE made text; BEGIN
    FOR made IN SELECT name ${PREPARED_IN_SQL} LOOP EXECUTE format('DEALLOCATE %I', made); END LOOP; END $$`,
].map((sql) => ({ sql, values: [] }));
