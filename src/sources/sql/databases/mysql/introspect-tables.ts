import { ANY_JSON } from "../../../../xsd/json-content.js";
import { holdingJson } from "../../introspection/column-types.js";
import type {
  FoundColumn,
  FoundTable,
  ForeignKey,
  RunSql,
  UniqueKey,
} from "../../introspection/found-table.js";
import { withDefinition } from "../../introspection/view-definition.js";
import { mysqlColumnType } from "./introspect-types.js";

// Rows are matched up here and not by joins, since information_schema compares names without case.
const TABLES = `
  SELECT table_name, table_type, table_comment FROM information_schema.tables
  WHERE table_schema = ? AND table_type IN ('BASE TABLE', 'SYSTEM VERSIONED', 'VIEW')`;

const VIEWS = "SELECT table_name, view_definition FROM information_schema.views WHERE table_schema = ?";

const COLUMNS = `
  SELECT table_name, column_name, data_type, column_type, COALESCE(character_maximum_length, numeric_precision),
    numeric_scale, is_nullable, column_comment, extra, column_default, collation_name
  FROM information_schema.columns WHERE table_schema = ? AND privileges LIKE '%select%' ORDER BY ordinal_position`;

const UNIQUE_KEYS = `
  SELECT table_name, index_name, column_name FROM information_schema.statistics
  WHERE table_schema = ? AND non_unique = 0 ORDER BY index_name, seq_in_index`;

const FOREIGN_KEYS = `
  SELECT table_name, constraint_name, column_name, referenced_column_name, referenced_table_schema, referenced_table_name
  FROM information_schema.key_column_usage
  WHERE table_schema = ? AND referenced_table_name IS NOT NULL ORDER BY constraint_name, ordinal_position`;

/** MariaDB's JSON is a text with this check. MySQL has a type for it, and no `table_name` here. */
const JSON_CHECKS = `
  SELECT table_name, check_clause FROM information_schema.check_constraints
  WHERE constraint_schema = ? AND check_clause LIKE 'json_valid(%'`;

/** A null is the empty string. */
type Row = readonly string[];

export async function mysqlTables(query: RunSql, schema: string): Promise<FoundTable[]> {
  const rows = async (sql: string): Promise<Row[]> =>
    (await query(sql, [schema])).map((row) => row.map((cell) => cell ?? ""));
  const columns = byFirstCell(await rows(COLUMNS));
  const uniqueKeys = byFirstCell(await rows(UNIQUE_KEYS));
  const foreignKeys = byFirstCell(await rows(FOREIGN_KEYS));
  // A foreign key keeps the letter case in which its definition named the target's columns.
  const spelled = (table: string, column: string): string =>
    columns.get(table)?.find(([name]) => name?.toLowerCase() === column.toLowerCase())?.[0] ?? column;

  const [[version] = []] = await query("SELECT VERSION()");
  const checks = byFirstCell(version?.includes("MariaDB") ? await rows(JSON_CHECKS) : []);
  const withJson = (table: string, column: FoundColumn): FoundColumn => {
    const clause = `json_valid(\`${column.name.replaceAll("`", "``")}\`)`;
    const isJson = column.type.base === "string" && checks.get(table)?.some(([each]) => each === clause);
    return isJson ? { ...column, type: holdingJson(column.type, ANY_JSON) } : column;
  };

  const views = byFirstCell(await rows(VIEWS));
  const tables = (await rows(TABLES)).map(([name = "", type, comment]): FoundTable => ({
    schema,
    name,
    isView: type === "VIEW",
    comment: type === "VIEW" ? undefined : comment || undefined,
    columns: (columns.get(name) ?? []).map((row) => withJson(name, catalogColumn(row))),
    uniqueKeys: [...byFirstCell(uniqueKeys.get(name) ?? [])].map(([key, members]): UniqueKey => ({
      name: key,
      isPrimary: key === "PRIMARY",
      // Versioning adds the end of a row's life to each key. Queries see only the current rows.
      columns: members.flat().filter((column) => type !== "SYSTEM VERSIONED" || column !== "row_end"),
    })),
    foreignKeys: [...byFirstCell(foreignKeys.get(name) ?? [])].map(([key, members]): ForeignKey => {
      const [, , targetSchema = "", target = ""] = members[0] ?? [];
      const pairs = members.map(
        ([own = "", other = ""]) => [own, targetSchema === schema ? spelled(target, other) : other] as const,
      );
      return { name: key, target: { schema: targetSchema, name: target }, pairs };
    }),
  }));
  return tables.map((table) => withDefinition(table, views.get(table.name)?.[0]?.[0], "backticks"));
}

/** The rest of each row, grouped by its first cell. */
function byFirstCell(rows: readonly Row[]): Map<string, Row[]> {
  const groups = new Map<string, Row[]>();
  for (const [first = "", ...rest] of rows) groups.set(first, [...(groups.get(first) ?? []), rest]);
  return groups;
}

/** The collations of Unicode that are for no one language, and take `é` for `e`. */
const WITHOUT_ACCENTS = /^u[^_]+_(general_(?!cs)|unicode_|(uca1400|0900)_(nopad_)?ai_)/;

function ignoredBy(collation: string): FoundColumn["ignores"] {
  const pads = !/nopad|0900/.test(collation);
  if (!collation.endsWith("_ci")) return pads ? "spaces" : collation.endsWith("_bin") ? undefined : "nothing";
  const letters = WITHOUT_ACCENTS.test(collation) ? "case accents" : "case";
  return pads ? `${letters} spaces` : letters;
}

function catalogColumn(row: Row): FoundColumn {
  const [
    name = "",
    typeName = "",
    definition = "",
    size,
    scale,
    nullable,
    comment,
    extra = "",
    initial = "",
    collation = "",
  ] = row;
  const type = mysqlColumnType({ name: typeName, definition, size: Number(size), scale: Number(scale) });
  const ignores = /char$|text$/.test(typeName) ? ignoredBy(collation) : undefined;
  const column = { name, type, ignores, nullable: nullable === "YES", comment: comment || undefined };
  if (extra.includes("auto_increment")) return { ...column, autoNumber: { type: "identity" } };
  const sequence = /^nextval\((`.*`)\)$/.exec(initial)?.[1];
  return { ...column, autoNumber: sequence === undefined ? undefined : { type: "sequence", sequence } };
}
