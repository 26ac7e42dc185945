import type { Database } from "../../connections/database.js";
import type { Diversion, TableFacts } from "../../write/table-facts.js";

/** The table that a query's two parameters name. */
export const RELATION = "format('%I.%I', $1::text, $2::text)::regclass";

/** A write also reaches the tables that inherit from its own, and those under a view. */
const REACHED = `
  WITH RECURSIVE reached(id) AS (
    SELECT ${RELATION}::oid
    UNION
    SELECT below FROM reached, LATERAL (
      SELECT inhrelid FROM pg_inherits WHERE inhparent = id
      UNION ALL
      SELECT refobjid FROM pg_rewrite r JOIN pg_depend ON classid = 'pg_rewrite'::regclass AND objid = r.oid
      WHERE ev_class = id AND ev_type = '1' AND refclassid = 'pg_class'::regclass
    ) AS step(below)
  )`;

/** `event` is the statement's code in `pg_rewrite`, and `bit` its bit in `tgtype`, where 1 is ROW, 2 BEFORE and 64 INSTEAD OF. */
const diversion = (event: number, bit: number): string => `
  CASE WHEN EXISTS (SELECT FROM pg_rewrite JOIN reached ON ev_class = id
      WHERE is_instead AND ev_type = '${event}' AND ev_enabled <> 'D') THEN 'rule'
    WHEN EXISTS (SELECT FROM pg_trigger JOIN reached ON tgrelid = id
      WHERE tgtype & 1 > 0 AND tgtype & 66 > 0 AND tgtype & ${bit} > 0 AND tgenabled <> 'D') THEN 'trigger' END`;

const DIVERSIONS = `${REACHED}
  SELECT ${diversion(3, 4)}, ${diversion(2, 16)}, ${diversion(4, 8)}, relhasrules, relkind = 'v',
    EXISTS (SELECT FROM pg_class JOIN reached ON oid = id WHERE relrowsecurity), has_table_privilege(oid, 'SELECT'),
    relhassubclass AND relkind = 'r'
  FROM pg_class WHERE oid = ${RELATION}`;

/** What triggers, rules and policies may make of a write to the table. */
export async function diversionsOf(
  database: Database,
  schema: string,
  table: string,
): Promise<Pick<TableFacts, "diversions" | "rowVersion" | "routesRows" | "mayHideRows" | "canChangeAlone">> {
  const [row = []] = await database.query(DIVERSIONS, [schema, table]);
  const [insert, update, remove] = row.map((cell) => (cell ?? undefined) as Diversion | undefined);
  const [hasRules, isView, hasPolicies, mayRead, hasHeirs] = row.slice(3).map((cell) => cell === "t");
  // A view has no row version, so under a policy only the database's count can be trusted.
  const isUntold = isView && hasPolicies && remove === "trigger";
  return {
    diversions: (insert ?? update ?? remove) && {
      ...(insert && { insert }),
      ...(update && { update }),
      ...(remove && !isUntold && { delete: remove }),
    },
    rowVersion: hasPolicies && !isView ? "tableoid || ctid::text" : undefined,
    routesRows: insert === "rule" || (insert === "trigger" && hasHeirs === true),
    mayHideRows: hasPolicies === true || !mayRead,
    // A table with rules, or a view, may not be written from a WITH clause.
    canChangeAlone: !hasRules,
  };
}
