import type { Database } from "../../connections/database.js";
import { isExact } from "../../print/scalar.js";
import { booleanCodec, printedAs, textCodec } from "../../values/codec.js";
import { jdbcColumns, type JdbcColumn } from "../jdbc/catalog.js";
import { exactNumber, plain, type ColumnValue } from "../jdbc/plain-values.js";
import { formOfType, TYPES } from "../jdbc/types.js";
import { DATETIME, sqlServerCodec } from "./codecs.js";
import { COLLATION_NAME, COMMON_COLLATION, printedColumn, textColumn, type TextType } from "./texts.js";
import { corrected, SQL_SERVER_VENDOR } from "./vendor.js";

/** JDBC tells neither a column's collation, nor what a type from `CREATE TYPE` stands for. */
const DETAILS = `SELECT TABLE_NAME, COLUMN_NAME, DATA_TYPE, COLLATION_NAME FROM INFORMATION_SCHEMA.COLUMNS
  WHERE TABLE_SCHEMA = ?`;

export type SqlServerColumn = JdbcColumn & { readonly type: TextType };

export async function sqlServerColumns(database: Database, schema: string): Promise<SqlServerColumn[]> {
  const rows = await database.query(DETAILS, [schema]);
  const details = new Map(rows.map(([table, column, ...rest]) => [JSON.stringify([table, column]), rest]));
  return (await jdbcColumns(database, schema, SQL_SERVER_VENDOR)).map((column) => {
    const [name, collation] = details.get(JSON.stringify([column.table, column.name])) ?? [];
    const type = corrected({ ...column.type, name: name?.toUpperCase() ?? column.type.name });
    return { ...column, type: { ...type, collation: COLLATION_NAME.exec(collation ?? "")?.[0] } };
  });
}

const GUID = printedAs(/^[\dA-F]{8}(-[\dA-F]{4}){3}-[\dA-F]{12}$/, textCodec("UNIQUEIDENTIFIER", false));
const OFFSETS = { ...sqlServerCodec("dateTime"), sqlType: "DATETIMEOFFSET(7)" };

/** The value of a `datetimeoffset` in UTC. */
export const inUtc = (sql: string): string => `CAST(${sql} AT TIME ZONE 'UTC' AS DATETIME2(7))`;

/** The column, which compares as its value does, with another expression for that value. */
function shownAs(sql: string, column: ColumnValue, domain?: string): ColumnValue {
  const { stored } = column;
  return { ...column, sql, stored: stored && { ...stored, domain: domain ?? stored.domain } };
}

/** The server sorts these by their last bytes first, so only their `=` is of use. */
function guid(sql: string): ColumnValue {
  const printed = `CAST(${sql} AS CHAR(36))`;
  return {
    sql: printed,
    form: "text",
    collation: { ...COMMON_COLLATION, name: "guid", equal: true },
    stored: { sql, domain: "guid", equality: "exact", ordered: false, codec: GUID },
  };
}

export function readColumn(sql: string, type: TextType, trustsCollations: boolean): ColumnValue {
  const form = formOfType(type);
  switch (type.name) {
    case "DATETIME":
    case "SMALLDATETIME":
      // Beside a `datetime2`, a tick is .0033333 rather than the .003 that a client reads.
      return shownAs(`CAST(${sql} AS DATETIME2(3))`, plain(sql, "dateTime", DATETIME), "ticks");
    case "MONEY":
    case "SMALLMONEY":
      // As `money`, it is cut to two places in a text.
      return shownAs(`CAST(${sql} AS DECIMAL(${type.size},${type.scale}))`, exactNumber(sql, type));
    case "UNIQUEIDENTIFIER":
      return guid(sql);
    case "TEXT":
    case "NTEXT":
    case "XML":
      return printedColumn(sql, type);
    case "IMAGE":
    case "GEOMETRY":
    case "GEOGRAPHY":
    case "HIERARCHYID":
      return { sql: `CAST(${sql} AS VARBINARY(MAX))`, form: "binary" };
  }
  if (type.code === TYPES.timestampWithZone)
    return { ...shownAs(inUtc(sql), plain(sql, "dateTime", OFFSETS), "instant"), zone: "utc" };
  if (form === "boolean") return shownAs(`CAST(${sql} AS INT)`, plain(sql, form, booleanCodec("BIT")));
  if (form === "text") return textColumn(sql, type, trustsCollations);
  if (form && isExact(form)) return exactNumber(sql, type);
  return form ? plain(sql, form, sqlServerCodec(form)) : printedColumn(sql, type);
}
