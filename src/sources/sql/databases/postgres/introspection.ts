import { listedType } from "../../introspection/column-types.js";
import type { Introspection } from "../../introspection/introspection.js";
import { RESULT_TYPES } from "../../introspection/result-types.js";
import { postgresRoutines } from "./introspect-routines.js";
import { postgresTables } from "./introspect-tables.js";
import { rowCall } from "./row-call.js";

const SCHEMAS = `
  select nspname::text from pg_namespace
  where nspname !~ '^pg_' and nspname <> 'information_schema' and has_schema_privilege(oid, 'usage')
  order by nspname`;

export const POSTGRES_INTROSPECTION: Introspection = {
  providerId: "PostgreSQL",
  urlNamesSchema: false,
  currentSchema: async (query) => (await query("select current_schema()::text"))[0]?.[0] ?? undefined,
  schemas: async (query) => (await query(SCHEMAS)).map(([name]) => String(name)),
  tables: postgresTables,
  routines: postgresRoutines,
  rowCall,
  resultType: (name) => listedType(RESULT_TYPES, name),
};
