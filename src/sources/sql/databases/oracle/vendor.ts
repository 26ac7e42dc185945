import { XS } from "../../../../xsd/builtin-types.js";
import type { Storage } from "../../write/storage.js";
import { formOfType, TYPES, type JdbcType } from "../jdbc/types.js";
import type { JdbcVendor } from "../jdbc/vendor.js";
import { NUMBER, typed } from "./codecs.js";
import { problemOf, routineFaultOf } from "./errors.js";

/** The driver's own codes: `BINARY_FLOAT`, `BINARY_DOUBLE`, the two timestamps with a zone, and a cursor. */
const OWN_CODES: ReadonlyMap<number, number> = new Map([
  [100, TYPES.real],
  [101, TYPES.double],
  [-101, TYPES.timestampWithZone],
  [-102, TYPES.timestampWithZone],
  [-10, TYPES.refCursor],
]);

/** Drivers list these under another type's code, or as `OTHER`, depending on their version. */
const CODES_BY_NAME: ReadonlyMap<string, number> = new Map([
  ["BINARY_FLOAT", TYPES.real],
  ["BINARY_DOUBLE", TYPES.double],
  ["NCHAR", TYPES.nchar],
  ["NVARCHAR2", TYPES.nvarchar],
  ["NCLOB", TYPES.nclob],
  ["TIMESTAMP", TYPES.timestamp],
  ["TIMESTAMP WITH TIME ZONE", TYPES.timestampWithZone],
  ["TIMESTAMP WITH LOCAL TIME ZONE", TYPES.timestampWithZone],
]);

export function correctType(type: JdbcType): JdbcType {
  if (type.name === "DATE") return { ...type, code: TYPES.timestamp, scale: 0 };
  // It is a NUMBER whose precision is given in bits.
  if (type.name === "FLOAT") return { ...type, code: TYPES.numeric, size: undefined, scale: undefined };
  return { ...type, code: CODES_BY_NAME.get(type.name) ?? OWN_CODES.get(type.code) ?? type.code };
}

function value(type: JdbcType, placeholder: string): string {
  switch (formOfType(type)) {
    case "integer":
    case "decimal":
      return typed(placeholder, "NUMBER");
    case "float":
    case "double":
      return typed(placeholder, "BINARY_DOUBLE");
    case "dateTime":
      return typed(placeholder, "TIMESTAMP");
    default:
      return placeholder;
  }
}

function storageOf(type: JdbcType): Storage | undefined {
  if (formOfType(type) !== "decimal" || type.scale !== undefined) return undefined;
  return { kind: "exact", accepts: (text) => NUMBER.encode(text, "exact", XS.decimal) !== null };
}

/** Those for Oracle's own objects are thousands, and nothing can be learnt of what lies behind a database link. */
const SYNONYMS = `
  SELECT synonym_name, table_owner, table_name FROM all_synonyms
  WHERE owner = ? AND db_link IS NULL
    AND table_owner NOT IN (SELECT username FROM all_users WHERE oracle_maintained = 'Y')`;

export const SEQUENCES = `
  SELECT owner, name, '"' || owner || '"."' || name || '".NEXTVAL' FROM (
    SELECT sequence_owner AS owner, sequence_name AS name FROM all_sequences
    UNION ALL
    SELECT s.owner, s.synonym_name FROM all_synonyms s
    JOIN all_sequences q ON q.sequence_owner = s.table_owner AND q.sequence_name = s.table_name) listed`;

export const ORACLE_VENDOR: JdbcVendor = {
  providerId: "Oracle",
  correct: correctType,
  synonyms: SYNONYMS,
  systemSchemas:
    /^(SYS(TEM|BACKUP|DG|KM|RAC)?|(AUD|APPQOS|CTX|DV|LBAC|MD|OJVM|OLAP|ORD|WM)SYS|XDB|DBSNMP|OUTLN|ORDDATA|GSM\w+|APEX_\d+)$/,
  hasPackages: true,
  value,
  storageOf,
  sequences: SEQUENCES,
  problemOf,
  routineFaultOf,
};
