import { listedType } from "../../introspection/column-types.js";
import type { Introspection } from "../../introspection/introspection.js";
import { RESULT_TYPES } from "../../introspection/result-types.js";
import { mysqlRoutines } from "./introspect-routines.js";
import { mysqlTables } from "./introspect-tables.js";
import { mysqlColumnType } from "./introspect-types.js";

const SCHEMAS = `
  SELECT schema_name FROM information_schema.schemata
  WHERE schema_name NOT IN ('information_schema', 'mysql', 'performance_schema', 'sys') ORDER BY schema_name`;

export const MYSQL_INTROSPECTION: Introspection = {
  providerId: "MySQL",
  urlNamesSchema: true,
  currentSchema: async (query) => (await query("SELECT DATABASE()"))[0]?.[0] ?? undefined,
  schemas: async (query) => (await query(SCHEMAS)).map(([name]) => String(name)),
  tables: mysqlTables,
  routines: mysqlRoutines,
  resultType: (name) =>
    RESULT_TYPES.has(name)
      ? listedType(RESULT_TYPES, name)
      : mysqlColumnType({ name, definition: name, size: 0, scale: 0 }),
};
