import type { CatalogColumn } from "../../print/dialect.js";
import {
  UNKNOWN_COLLATION,
  type Collation,
  type Form,
  type Scalar,
  type Stored,
} from "../../print/scalar.js";
import type { Codec } from "../../values/codec.js";
import { formOfType, isPadded, TYPES, type JdbcType } from "../jdbc/types.js";
import type { CharacterSet } from "./character-sets.js";
import { columnText, SECONDS } from "./codecs.js";

export interface ColumnRules {
  readonly characters: CharacterSet;
  /** That of `VARCHAR2`. */
  readonly collation: Collation;
  readonly codec: (form: Form) => Codec;
}

/** `NVARCHAR2` is kept in UTF-16, which does not sort as code points do. */
const NATIONAL: Collation = { name: "national", equal: true, ordered: false };
/** A CLOB cannot be compared, grouped or sorted as it is. */
export const LARGE: Collation = { name: "large", equal: false, ordered: false };

const NATIONAL_TYPES: readonly number[] = [TYPES.nchar, TYPES.nvarchar];
const COMPARABLE_TEXTS: readonly number[] = [TYPES.char, TYPES.varchar, ...NATIONAL_TYPES];
const LARGE_TYPES: readonly number[] = [
  TYPES.clob,
  TYPES.nclob,
  TYPES.blob,
  TYPES.longVarchar,
  TYPES.longVarbinary,
];
const MAX_CHAR_BYTES = 2000;

const isXml = ({ name }: JdbcType): boolean => name.endsWith("XMLTYPE");

/** A column as a value, before its nullability is known. */
type ColumnValue = Omit<Scalar, "nullable">;

function plain(sql: string, form: Form, codec: Codec): ColumnValue {
  return { sql, form, stored: { sql, domain: form, equality: "exact", ordered: true, codec } };
}

function text(sql: string, type: JdbcType, rules: ColumnRules): ColumnValue {
  if (!COMPARABLE_TEXTS.includes(type.code)) return { sql, form: "text", collation: LARGE };
  const isNational = NATIONAL_TYPES.includes(type.code);
  const collation = isNational ? NATIONAL : rules.collation;
  // A character is at most two units of a JavaScript string.
  const codec = isNational ? rules.codec("text") : columnText(rules.characters, 2 * (type.size ?? Infinity));
  const stored: Stored = { sql, domain: "text", equality: "exact", ordered: collation.ordered, codec };
  if (!isPadded(type)) return { sql, form: "text", collation, stored };

  // Padding is ignored only if both sides are CHAR. All spaces read as one, since none at all would be null.
  const value: ColumnValue = { sql: `NVL(RTRIM(${sql}), SUBSTR(${sql}, 1, 1))`, form: "text", collation };
  if (type.size === undefined) return value;
  const padded = isNational ? `NCHAR(${type.size})` : `CHAR(${Math.min(4 * type.size, MAX_CHAR_BYTES)})`;
  const adapt = (other: string): string => `CAST(${other} AS ${padded})`;
  const seek = (other: string): string => `${sql} = ${adapt(other)}`;
  return {
    ...value,
    stored: { ...stored, domain: "padded", equality: "loose", ordered: false, adapt, seek },
  };
}

function read(sql: string, type: JdbcType, rules: ColumnRules): ColumnValue {
  const { code, size, scale } = type;
  const form = formOfType(type);
  switch (form) {
    case "integer":
    case "decimal": {
      const isFixed = size !== undefined && scale !== undefined;
      const digits = isFixed ? { whole: Math.max(size - scale, 0), fraction: Math.max(scale, 0) } : undefined;
      return { ...plain(sql, "decimal", rules.codec(form)), digits };
    }
    case "float":
    case "double":
      return { ...plain(sql, form, rules.codec(form)), mayBeNaN: true };
    case "boolean":
      return { sql: `CASE WHEN ${sql} THEN 1 WHEN NOT ${sql} THEN 0 END`, form };
    case "date":
    case "dateTime":
      if (code === TYPES.timestampWithZone)
        return { sql: `CAST(${sql} AT TIME ZONE '+00:00' AS TIMESTAMP(9))`, form, zone: "utc" };
      return plain(sql, "dateTime", scale === 0 ? SECONDS : rules.codec("dateTime"));
    case "binary":
      return plain(sql, form, rules.codec(form));
    case "text":
      return text(sql, type, rules);
    default:
      if (isXml(type)) return { sql: `XMLSERIALIZE(CONTENT ${sql} AS CLOB)`, form: "text", collation: LARGE };
      // Such as a ROWID or an interval.
      return { sql: `TO_CHAR(${sql})`, form: "text", collation: UNKNOWN_COLLATION };
  }
}

export function oracleColumn(
  { table, name, type, nullable }: { table: string; name: string; type: JdbcType; nullable: boolean },
  rules: ColumnRules,
): CatalogColumn {
  // Only the choice of a lateral join asks about indexes, and there are none here.
  return {
    table,
    name,
    typeName: type.name,
    indexed: false,
    isIncomparable: LARGE_TYPES.includes(type.code) || isXml(type),
    read: (sql) => ({ ...read(sql, type, rules), nullable }),
  };
}
