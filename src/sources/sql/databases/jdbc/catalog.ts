import type { Database } from "../../connections/database.js";
import type { RunSql, TableName } from "../../introspection/found-table.js";
import { typeOf } from "./listed-types.js";
import { groupedBy, list } from "./metadata.js";
import { Synonyms } from "./synonyms.js";
import type { JdbcType } from "./types.js";
import type { JdbcVendor } from "./vendor.js";

export interface JdbcProduct {
  /** As the driver gives them, such as `Oracle` and `12.2`. */
  readonly product: string;
  readonly version: string;
  /** What encloses a name. Empty if nothing can. */
  readonly quote: string;
  readonly currentSchema: string | undefined;
  readonly hasTransactions: boolean;
}

export interface JdbcSchemas extends JdbcProduct {
  /** For a database that has only catalogs, those. */
  readonly schemas: readonly string[];
  readonly defaultSchemas: readonly string[];
}

export interface JdbcColumn {
  readonly table: string;
  readonly name: string;
  readonly type: JdbcType;
  readonly nullable: boolean;
  readonly defaultSql: string | undefined;
  readonly isIdentity: boolean;
  /** It is computed, and takes no value. */
  readonly isGenerated: boolean;
  readonly comment: string | undefined;
}

type CatalogVendor = Pick<JdbcVendor, "correct" | "synonyms">;

export function queryOn(database: Database): RunSql {
  return (sql, values) => database.query(sql, values);
}

export async function productOf(query: RunSql): Promise<JdbcProduct> {
  const [row] = await list(query, "database", ["PRODUCT", "VERSION", "QUOTE", "SCHEMA", "TRANSACTIONS"]);
  return {
    product: row?.PRODUCT ?? "",
    version: row?.VERSION ?? "",
    quote: row?.QUOTE?.trim() ?? "",
    currentSchema: row?.SCHEMA,
    hasTransactions: row?.TRANSACTIONS === "true",
  };
}

export async function schemasOf(query: RunSql): Promise<string[]> {
  const rows = await list(query, "schemas", ["TABLE_SCHEM", "TABLE_CAT"]);
  return [...new Set(rows.flatMap((row) => row.TABLE_SCHEM ?? row.TABLE_CAT ?? []))];
}

export async function jdbcSchemas(database: Database): Promise<JdbcSchemas> {
  const query = queryOn(database);
  const product = await productOf(query);
  const { currentSchema } = product;
  const defaultSchemas = currentSchema === undefined ? [] : [currentSchema];
  return { ...product, schemas: await schemasOf(query), defaultSchemas };
}

const COLUMN_LABELS = [
  ...["TABLE_NAME", "COLUMN_NAME", "DATA_TYPE", "TYPE_NAME", "COLUMN_SIZE", "DECIMAL_DIGITS"],
  ...["CHAR_OCTET_LENGTH", "IS_NULLABLE", "COLUMN_DEF", "IS_AUTOINCREMENT", "IS_GENERATEDCOLUMN", "REMARKS"],
] as const;

/** The columns of a schema's own tables and views, or of one of them, in their order. */
export async function ownColumns(
  query: RunSql,
  vendor: CatalogVendor,
  ...scope: [schema: string, table?: string]
): Promise<JdbcColumn[]> {
  const rows = await list(query, "columns", COLUMN_LABELS, ...scope.flatMap((name) => name ?? []));
  return rows.map((row) => {
    const { DATA_TYPE: code, TYPE_NAME: name, COLUMN_SIZE: size, DECIMAL_DIGITS: scale } = row;
    const isIdentity = row.IS_AUTOINCREMENT === "YES";
    return {
      table: row.TABLE_NAME ?? "",
      name: row.COLUMN_NAME ?? "",
      type: typeOf({ code, name, size, scale, bytes: row.CHAR_OCTET_LENGTH }, vendor),
      nullable: row.IS_NULLABLE !== "NO",
      defaultSql: row.COLUMN_DEF?.trim() || undefined,
      isIdentity,
      isGenerated: row.IS_GENERATEDCOLUMN === "YES" && !isIdentity,
      comment: row.REMARKS || undefined,
    };
  });
}

/** The columns of each table and view of the schema, and of each synonym that stands for one. */
export async function columnsByTable(
  query: RunSql,
  schema: string,
  vendor: CatalogVendor,
  synonyms: ReadonlyMap<string, TableName>,
): Promise<Map<string, JdbcColumn[]>> {
  const read = async (each: string): Promise<Map<string, JdbcColumn[]>> =>
    groupedBy(await ownColumns(query, vendor, each), ({ table }) => table);
  const tables = await read(schema);
  for (const [owner, entries] of groupedBy(synonyms, ([, target]) => target.schema)) {
    const targets = owner === schema ? tables : await read(owner);
    for (const [table, target] of entries) {
      const columns = targets.get(target.name)?.map((column) => ({ ...column, table }));
      if (columns) tables.set(table, columns);
    }
  }
  return tables;
}

/** All that a service can stand on in the schema. A synonym has its target's columns under its own name. */
export async function jdbcColumns(
  database: Database,
  schema: string,
  vendor: CatalogVendor,
): Promise<JdbcColumn[]> {
  const query = queryOn(database);
  const synonyms = await new Synonyms(query, vendor).in(schema);
  return [...(await columnsByTable(query, schema, vendor, synonyms)).values()].flat();
}
