import type { Database } from "../../connections/database.js";
import type { ResultColumn, TextRow } from "../../connections/driver.js";
import type { CatalogColumn } from "../../print/dialect.js";
import { isPlaceholder } from "../../print/parameters.js";
import {
  UNKNOWN_COLLATION,
  type Collation,
  type Digits,
  type Form,
  type Scalar,
  type Stored,
} from "../../print/scalar.js";
import {
  binaryCodec,
  booleanCodec,
  decimalCodec,
  doubleCodec,
  integerCodec,
  textCodec,
  type Codec,
} from "../../values/codec.js";
import { durationCodec, instantCodec, timeCodec } from "../../values/temporal-codecs.js";

export const MAX_DIGITS = { total: 65, fraction: 30 };
export const BOUND_DIGITS: Digits = { whole: 20, fraction: 10 };

const CALENDAR = { first: { year: 1, month: 1, day: 1 }, last: { year: 9999, month: 12, day: 31 } };

function fixedPoint(whole: number, fraction: number): Codec {
  return decimalCodec(`DECIMAL(${whole + fraction},${fraction})`, whole, fraction);
}

const CODECS: Readonly<Record<Form, Codec>> = {
  integer: integerCodec("BIGINT", 64),
  decimal: fixedPoint(BOUND_DIGITS.whole, BOUND_DIGITS.fraction),
  float: doubleCodec("DOUBLE", false),
  double: doubleCodec("DOUBLE", false),
  boolean: booleanCodec("BIGINT"),
  text: textCodec("TEXT", true),
  date: instantCodec("DATE", "day", CALENDAR),
  dateTime: instantCodec("DATETIME(6)", "microsecond", CALENDAR),
  time: timeCodec("TIME(6)"),
  duration: durationCodec("TIME(6)", 0, 839n * 3600n - 1n),
  binary: binaryCodec("BLOB", ""),
};

export function mysqlCodec(form: Form, digits?: Digits): Codec {
  return form === "decimal" && digits ? fixedPoint(Math.max(digits.whole, 1), digits.fraction) : CODECS[form];
}

const COLUMNS = `
  SELECT table_name, column_name, is_nullable, data_type, column_type, numeric_precision, numeric_scale,
    character_set_name, collation_name
  FROM information_schema.columns WHERE table_schema = ?`;

interface ColumnType {
  readonly kind: string;
  readonly definition: string;
  readonly digits: Digits;
  readonly characterSet: string;
  readonly collation: string;
}

export interface TextRules {
  readonly codePoints: Collation;
  readonly trusted: boolean;
}

/** A column as a value, before its nullability is known. */
type ColumnValue = Omit<Scalar, "nullable">;

/** A column that compares and sorts as XQuery does. */
function plain(sql: string, form: Form, digits?: Digits): ColumnValue {
  const domain = digits ? "number" : form;
  return {
    sql,
    form,
    digits,
    stored: { sql, domain, equality: "exact", ordered: true, codec: mysqlCodec(form, digits) },
  };
}

/** Arithmetic on an unsigned integer fails where the result is negative. */
function signed(sql: string): string {
  return `CAST(${sql} AS DECIMAL(20))`;
}

function text(sql: string, type: ColumnType, rules: TextRules): ColumnValue {
  const { kind, characterSet, collation } = type;
  // An enumeration or a set can have this collation, whose name is a reserved word.
  const name = collation === "binary" ? "`binary`" : collation;
  const isUnicode = characterSet === "utf8mb4";
  // Enumerations and sets sort by number, and `char(n)` may be compared with its padding.
  const trusted = rules.trusted && kind !== "enum" && kind !== "set";
  const exact = trusted || (name === rules.codePoints.name && (kind === "varchar" || kind.endsWith("text")));
  const adapt = (other: string): string => {
    if (isUnicode) return isPlaceholder(other) ? other : `${other} COLLATE ${name}`;
    const converted = `CONVERT(${other} USING ${characterSet})`;
    // A character that the column cannot hold becomes a question mark, and nothing else would notice.
    const lossless = `CASE WHEN CONVERT(${converted} USING utf8mb4) COLLATE utf8mb4_bin = ${other} THEN ${converted} END`;
    return `${exact ? lossless : converted} COLLATE ${name}`;
  };
  const stored: Stored = {
    sql,
    domain: kind === "enum" || kind === "set" ? type.definition + name : name,
    equality: exact ? "exact" : "loose",
    ordered: exact,
    codec: CODECS.text,
    adapt,
    seek: (other) => `${sql} = CONVERT(${other} USING ${characterSet}) COLLATE ${name}`,
  };
  return {
    sql,
    form: "text",
    stored,
    collation: { name: isUnicode ? name : undefined, equal: exact, ordered: exact },
  };
}

/** A column of a type such as MariaDB's `uuid`, read as text. Its index can be searched with a text. */
function printed(sql: string, kind: string): ColumnValue {
  const stored: Stored = {
    sql,
    domain: kind,
    equality: "loose",
    ordered: false,
    codec: CODECS.text,
    seek: (other) => `${sql} = ${other}`,
  };
  return { sql: `CAST(${sql} AS CHAR)`, form: "text", collation: UNKNOWN_COLLATION, stored };
}

function read(sql: string, type: ColumnType, rules: TextRules): ColumnValue {
  const { kind, definition, digits } = type;
  if (/^(tiny|small|medium|big)?int$|^decimal$/.test(kind)) {
    const isDecimal = kind === "decimal" || (kind === "bigint" && definition.includes("unsigned"));
    const number = plain(sql, isDecimal ? "decimal" : "integer", digits);
    if (isDecimal && kind === "bigint") return { ...number, sql: signed(sql) };
    return definition.includes("zerofill") ? { ...number, sql: `(${sql} + 0)` } : number;
  }
  if (/binary$|blob$/.test(kind)) return plain(sql, "binary");
  if (/^(multi)?(point|linestring|polygon)$|^geom/.test(kind)) {
    return { sql: `ST_AsText(${sql})`, form: "text", collation: UNKNOWN_COLLATION };
  }
  switch (kind) {
    case "bit":
    case "year":
      return { sql: signed(`${sql} + 0`), form: "decimal", digits: { whole: 20, fraction: 0 } };
    case "float":
    case "double":
    case "date":
      return plain(sql, kind);
    case "datetime":
      return plain(sql, "dateTime");
    case "timestamp":
      return { ...plain(sql, "dateTime"), zone: "utc" };
    case "time":
      return plain(sql, "time");
    case "uuid":
    case "inet4":
    case "inet6":
      return printed(sql, kind);
    default:
      return type.collation ? text(sql, type, rules) : { ...printed(sql, kind), stored: undefined };
  }
}

export async function mysqlColumns(
  database: Database,
  schema: string,
  rules: TextRules,
): Promise<CatalogColumn[]> {
  const rows = await database.query(COLUMNS, [schema]);
  return rows.map((row) => {
    const [
      table = "",
      name = "",
      isNullable,
      kind = "",
      definition = "",
      precision,
      scale,
      characterSet = "",
      collation = "",
    ] = row.map((cell) => cell ?? undefined);
    const digits = { whole: Number(precision) - Number(scale), fraction: Number(scale) };
    const type = { kind, definition, digits, characterSet, collation };
    // Only the choice of a lateral join asks about indexes, and there are none here.
    return {
      table,
      name,
      typeName: definition,
      indexed: false,
      read: (sql) => ({ ...read(sql, type, rules), nullable: isNullable === "YES" }),
    };
  });
}

export function mysqlResultColumns(
  table: string,
  columns: readonly ResultColumn[],
  collations: TextRow,
  rules: TextRules,
): CatalogColumn[] {
  return columns.map(({ name, type: kind, digits = BOUND_DIGITS, attributes = [] }, index) => {
    const collation = collations[index]?.replace(/^binary$/, "") ?? "";
    const definition = [kind, ...attributes].join(" ");
    // The labels of an enumeration are not known, so it is compared with no other as it is.
    const own = kind === "enum" || kind === "set" ? `${definition} ${table} ${name}` : definition;
    const type = { kind, definition: own, digits, characterSet: collation.replace(/_.*/, ""), collation };
    return {
      table,
      name,
      typeName: definition,
      indexed: false,
      read: (sql) => ({ ...read(sql, type, rules), nullable: true }),
    };
  });
}
