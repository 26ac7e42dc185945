import { integerStorage, type Storage } from "../../write/storage.js";
import { formOfType, TYPES, type JdbcType } from "../jdbc/types.js";
import type { JdbcVendor } from "../jdbc/vendor.js";
import { sqlServerCodec } from "./codecs.js";
import { problemOf } from "./errors.js";

/** The driver lists these under codes of its own, or under those of types that behave differently. */
const CORRECTIONS: ReadonlyMap<string, Partial<JdbcType>> = new Map([
  ["DATETIME", { code: TYPES.timestamp, scale: 3 }],
  ["SMALLDATETIME", { code: TYPES.timestamp, scale: 0 }],
  ["DATETIMEOFFSET", { code: TYPES.timestampWithZone }],
  ["MONEY", { code: TYPES.decimal, size: 19, scale: 4 }],
  ["SMALLMONEY", { code: TYPES.decimal, size: 10, scale: 4 }],
  ["UNIQUEIDENTIFIER", { code: TYPES.char, size: 36 }],
  ["GEOMETRY", { code: TYPES.longVarbinary }],
  ["GEOGRAPHY", { code: TYPES.longVarbinary }],
]);

export function corrected(type: JdbcType): JdbcType {
  const name = type.name.replace(/ IDENTITY$/, "");
  return { ...type, name, ...CORRECTIONS.get(name) };
}

/** A `rowversion` is listed under its old name. */
export const isRowVersion = ({ name, code }: JdbcType): boolean =>
  name === "TIMESTAMP" && formOfType({ code }) === "binary";

/** The server would round a time that these lack, and cut a GUID that is too long. */
const STORAGES: ReadonlyMap<string, Storage> = new Map<string, Storage>([
  ["TINYINT", integerStorage(8, false)],
  ["DATETIME", { kind: "dateTime", precision: 3, accepts: (text) => !/\.\d\d[^037]/.test(text) }],
  ["SMALLDATETIME", { kind: "dateTime", precision: 0, accepts: (text) => !/:\d\d:(?!00)/.test(text) }],
  [
    "UNIQUEIDENTIFIER",
    { kind: "text", accepts: (text) => /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text) },
  ],
]);

const SYNONYMS = `SELECT name, COALESCE(PARSENAME(base_object_name, 2), SCHEMA_NAME()), PARSENAME(base_object_name, 1)
  FROM sys.synonyms WHERE schema_id = SCHEMA_ID(?)
  AND PARSENAME(base_object_name, 4) IS NULL AND COALESCE(PARSENAME(base_object_name, 3), DB_NAME()) = DB_NAME()`;

const SEQUENCES = `SELECT SEQUENCE_SCHEMA, SEQUENCE_NAME,
  CONCAT('NEXT VALUE FOR [', REPLACE(SEQUENCE_SCHEMA, ']', ']]'), '].[', REPLACE(SEQUENCE_NAME, ']', ']]'), ']')
  FROM INFORMATION_SCHEMA.SEQUENCES`;

function value(type: JdbcType, placeholder: string): string {
  const form = formOfType(type);
  const { sqlType } = sqlServerCodec(form ?? "text");
  // Only these need a cast. A text is read as a `datetime` by the session's language, and never as bytes.
  const needsCast = form === "binary" || type.code === TYPES.timestamp;
  return needsCast ? `CAST(${placeholder} AS ${sqlType})` : placeholder;
}

export const SQL_SERVER_VENDOR: JdbcVendor = {
  providerId: "MSSQL",
  correct: corrected,
  synonyms: SYNONYMS,
  systemSchemas: /^(sys|INFORMATION_SCHEMA|guest|db_\w+(owner|admin|operator|reader|writer)|db_owner)$/i,
  value,
  storageOf: ({ name }) => STORAGES.get(name),
  sequences: SEQUENCES,
  problemOf,
};
