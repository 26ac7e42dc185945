import { SpeculationFailed } from "../../../../plan/statement.js";
import type { Database } from "../../connections/database.js";
import type { Query, ResultColumn, TextRow } from "../../connections/driver.js";
import type { CatalogColumn } from "../../print/dialect.js";
import {
  UNKNOWN_COLLATION,
  type Collation,
  type Digits,
  type Form,
  type JsonColumn,
  type Scalar,
  type Stored,
} from "../../print/scalar.js";
import {
  binaryCodec,
  booleanCodec,
  decimalCodec,
  doubleCodec,
  integerCodec,
  onlyIf,
  printedAs,
  textCodec,
  type Codec,
} from "../../values/codec.js";
import { durationCodec, instantCodec, timeCodec } from "../../values/temporal-codecs.js";
import type { Encoding } from "./encoding.js";

const CALENDAR = { first: { year: -4714, month: 11, day: 24 }, last: { year: 294276, month: 12, day: 31 } };
const DATES = { ...CALENDAR, last: { year: 5874897, month: 12, day: 31 } };

export const CODECS: Readonly<Record<Form, Codec>> = {
  integer: integerCodec("bigint", 64),
  decimal: decimalCodec("numeric", 131072, 16383),
  float: doubleCodec("float8", true),
  double: doubleCodec("float8", true),
  boolean: booleanCodec("boolean"),
  text: textCodec("text", false),
  date: instantCodec("date", "day", DATES),
  dateTime: instantCodec("timestamp", "microsecond", CALENDAR),
  time: timeCodec("time"),
  duration: durationCodec("interval", 2 ** 31 - 1, (2n ** 31n - 1n) * 86_400n),
  binary: binaryCodec("bytea", "\\x"),
};

const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;
/** `char(n)` ignores trailing spaces, and its values have none. */
const UNPADDED = /(?<! )$/;

const OF_SCHEMA = `
    SELECT r.oid AS relation, r.relname, a.attname, a.attnum, a.attnotnull, a.attcollation,
      a.atttypid AS type, a.atttypmod AS modifier
    FROM pg_class r
    JOIN pg_namespace n ON n.oid = r.relnamespace
    JOIN pg_attribute a ON a.attrelid = r.oid AND a.attnum > 0 AND NOT a.attisdropped
    WHERE n.nspname = $1 AND r.relkind IN ('r', 'p', 'v', 'm', 'f')`;

const OF_RESULT = `
    SELECT 0::oid AS relation, $1::text AS relname, attname, 0 AS attnum, false AS attnotnull, attcollation, type, modifier
    FROM json_to_recordset($2::json) c(attname text, attcollation oid, type oid, modifier integer)`;

/** Domains are followed down to their base types. An index's options 1 and 2 are DESC NULLS LAST and NULLS FIRST. */
const columnsSql = (origin: string): string => `
  WITH RECURSIVE typed AS (
    ${origin}
    UNION ALL
    SELECT relation, relname, attname, attnum, attnotnull, attcollation, t.typbasetype, t.typtypmod
    FROM typed JOIN pg_type t ON t.oid = type AND t.typtype = 'd'
  )
  SELECT relname, attname, attnotnull,
    CASE WHEN t.typtype = 'e' THEN 'enum' WHEN t.typcategory = 'A' THEN 'array'
      WHEN t.typname = 'citext' OR t.typnamespace = 'pg_catalog'::regnamespace THEN t.typname END,
    format_type(type, NULL), modifier, attcollation::regcollation, c.collisdeterministic,
    CASE WHEN c.collprovider = 'd' THEN coalesce(to_jsonb(d) ->> 'datlocprovider', 'c') ELSE c.collprovider::text END,
    CASE WHEN c.collprovider = 'd' THEN d.datcollate::text ELSE c.collcollate::text END,
    EXISTS (SELECT FROM pg_index WHERE indrelid = relation AND indkey[0] = attnum AND indisvalid AND indpred IS NULL),
    (SELECT CASE WHEN bool_or(option IN (1, 2)) THEN 'nullsLeast' WHEN count(*) > 0 THEN 'nullsGreatest' END
      FROM pg_index, unnest(indkey::int2[], indoption::int2[]) k(number, option)
      WHERE indrelid = relation AND number = attnum AND option IS NOT NULL AND indisvalid
        AND pg_index_column_has_property(indexrelid, 1, 'orderable')),
    format('%I.%I', $1, relname), quote_ident(attname),
    (SELECT json_agg(enumlabel) FROM pg_enum WHERE enumtypid IN (type, t.typelem))
  FROM typed
  JOIN pg_type t ON t.oid = type AND t.typtype <> 'd'
  JOIN pg_database d ON d.datname = current_database()
  LEFT JOIN pg_collation c ON c.oid = attcollation`;

interface ColumnType {
  readonly kind: string;
  readonly sqlType: string;
  readonly modifier: number;
  readonly collation: Collation;
  readonly trusted: boolean;
  readonly encoding: Encoding;
  readonly labels: readonly string[];
  readonly index: Stored["index"];
}

/** A column as a value, before its nullability is known. */
type ColumnValue = Omit<Scalar, "nullable">;

/** A column that compares and sorts as XQuery does, unless `stored` says otherwise. */
function plain(sql: string, form: Form, stored: Partial<Stored> = {}): ColumnValue {
  return {
    sql,
    form,
    stored: { sql, domain: form, equality: "exact", ordered: true, codec: CODECS[form], ...stored },
  };
}

function integer(sql: string, sqlType: string, bits: number): ColumnValue {
  const limit = 2n ** BigInt(bits - 1);
  const seek = (other: string): string =>
    `${sql} = CASE WHEN ${other} BETWEEN ${-limit} AND ${limit - 1n} THEN ${other}::${sqlType} END`;
  return {
    ...plain(sql, "integer", { codec: integerCodec(sqlType, bits), seek }),
    digits: { whole: String(limit).length, fraction: 0 },
  };
}

/** The precision is in the upper half of the modifier, and the scale is a signed number in its lowest 11 bits. */
function numericDigits(modifier: number): Digits | undefined {
  const packed = modifier - 4;
  const scale = (packed << 21) >> 21;
  return packed < 0
    ? undefined
    : { whole: Math.max((packed >> 16) - scale, 0), fraction: Math.max(scale, 0) };
}

/** A column of a type that XQuery lacks, read as its text. */
function printed(sql: string, stored?: Stored): ColumnValue {
  return { sql, form: "text", collation: { ...UNKNOWN_COLLATION, equal: true }, stored };
}

function text(sql: string, { kind, sqlType, collation, trusted, encoding }: ColumnType): ColumnValue {
  const own = kind === "citext" ? sqlType : kind === "bpchar" ? "bpchar" : "text";
  const folds = kind === "citext" && !trusted;
  const codec = encoding.holding(textCodec(own, false));
  const stored: Stored = {
    sql,
    domain: `${own} ${collation.name}`,
    equality: collation.equal && !folds ? "exact" : "loose",
    ordered: collation.ordered && !folds,
    codec: own === "bpchar" ? printedAs(UNPADDED, codec) : codec,
    seek: (other) => `${sql} = (${other})::${own} COLLATE ${collation.name}`,
  };
  return { sql: folds || own === "bpchar" ? `${sql}::text` : sql, form: "text", collation, stored };
}

function enumeration(sql: string, { sqlType, labels, encoding }: ColumnType): ColumnValue {
  // A cast would fail on a text that is no label, and labels may have been added since they were read.
  const adapt = (label: string): string =>
    `(SELECT e FROM unnest(enum_range(NULL::${sqlType})) e WHERE e::text = ${label})`;
  const column = `${sql}::${sqlType}`;
  const seek = (other: string): string => `${column} = ${adapt(other)}`;
  return printed(`${sql}::text`, {
    sql: column,
    domain: sqlType,
    equality: "exact",
    ordered: false,
    codec: encoding.holding(CODECS.text),
    usualCodec: onlyIf((text) => labels.includes(text), textCodec(sqlType, false)),
    adapt,
    seek,
  });
}

function uuid(sql: string): ColumnValue {
  const seek = (other: string): string =>
    `${sql} = CASE WHEN ${other} COLLATE "C" ~ '${UUID.source}' THEN (${other})::uuid END`;
  const codec = printedAs(UUID, textCodec("uuid", false));
  return printed(`${sql}::text`, { sql, domain: "uuid", equality: "exact", ordered: true, codec, seek });
}

/** The conversion would make midnight of 24:00:00, which PostgreSQL keeps apart from it. */
function timeInUtc(sql: string): string {
  return `CASE WHEN ${sql} = '24:00+00' THEN time '24:00' ELSE (${sql} AT TIME ZONE 'UTC')::time END`;
}

/** By the array's SQL type. The others' items have an equality of their own, as `citext` and `interval` do. */
const ITEM_KINDS: ReadonlyMap<string, string> = new Map([
  ["smallint[]", "int2"],
  ["integer[]", "int4"],
  ["bigint[]", "int8"],
  ["numeric[]", "numeric"],
  ["real[]", "float4"],
  ["double precision[]", "float8"],
  ["boolean[]", "bool"],
  ["text[]", "text"],
  ["character varying[]", "varchar"],
  ["uuid[]", "uuid"],
  ["date[]", "date"],
  ["timestamp without time zone[]", "timestamp"],
  ["timestamp with time zone[]", "timestamptz"],
]);

function itemsOf(type: ColumnType): JsonColumn["items"] {
  const { sqlType: arrayType, labels } = type;
  if (labels.length > 0) {
    const encode = (label: string): string => {
      if (labels.includes(label)) return label;
      throw new SpeculationFailed("The label may have been added since the others were read.");
    };
    return { arrayType, form: "text", codec: { sqlType: "text", encode } };
  }
  const kind = ITEM_KINDS.get(arrayType);
  const { form, stored } = read("", { ...type, kind: kind ?? "" });
  return stored?.equality === "exact" && stored.codec ? { arrayType, form, codec: stored.codec } : undefined;
}

function read(sql: string, type: ColumnType): ColumnValue {
  switch (type.kind) {
    case "int2":
      return integer(sql, "smallint", 16);
    case "int4":
      return integer(sql, "integer", 32);
    case "int8":
      return integer(sql, "bigint", 64);
    case "oid":
      return { sql: `${sql}::bigint`, form: "integer" };
    case "numeric":
      return { ...plain(sql, "decimal", { index: type.index }), digits: numericDigits(type.modifier) };
    case "money":
      return { sql: `${sql}::numeric`, form: "decimal" };
    case "float4":
    case "float8":
      return {
        ...plain(sql, type.kind === "float4" ? "float" : "double", { domain: "double" }),
        mayBeNaN: true,
      };
    case "bool":
      return plain(sql, "boolean");
    case "bytea":
      return plain(sql, "binary");
    case "date":
      return plain(sql, "date", { seek: (other) => `${sql} = ${other}::date` });
    case "timestamp":
      return plain(sql, "dateTime");
    case "timestamptz":
      return {
        ...plain(sql, "dateTime", { codec: { ...CODECS.dateTime, sqlType: "timestamptz" } }),
        zone: "utc",
      };
    case "time":
      return plain(sql, "time");
    case "timetz":
      return { sql: timeInUtc(sql), form: "time", zone: "utc" };
    case "interval":
      // A month equals 30 days here.
      return plain(sql, "duration", { equality: "loose" });
    case "text":
    case "varchar":
    case "bpchar":
    case "citext":
      return text(sql, type);
    case "uuid":
      return uuid(sql);
    case "enum":
      return enumeration(sql, type);
    case "array":
      return {
        sql: `to_jsonb(${sql})::text`,
        form: "text",
        collation: UNKNOWN_COLLATION,
        json: { sql, items: itemsOf(type) },
      };
    case "json":
    case "jsonb":
      return {
        ...printed(`${sql}::text`),
        json: { sql: type.kind === "json" ? `${sql}::jsonb` : sql, isDocument: true },
      };
    case "inet":
      // The cast would add a netmask that the type's own text leaves out.
      return printed(`abbrev(${sql})`);
    default:
      return printed(`${sql}::text`);
  }
}

function equalsJson(sql: string, json: string): string {
  return `to_jsonb(${sql}) = ${json}::jsonb`;
}

export function schemaQuery(schema: string): Query {
  return { sql: columnsSql(OF_SCHEMA), values: [schema] };
}

export function resultQuery(table: string, columns: readonly ResultColumn[], collations: TextRow): Query {
  const described = columns.map(({ name, typeId, modifier = -1 }, index) => ({
    attname: name,
    attcollation: collations[index],
    type: typeId,
    modifier,
  }));
  return { sql: columnsSql(OF_RESULT), values: [table, JSON.stringify(described)] };
}

export async function postgresColumns(
  database: Database,
  query: Query,
  trusted: boolean,
  encoding: Encoding,
): Promise<CatalogColumn[]> {
  const rows = await database.run({ ...query, session: "login" }, undefined);
  return rows.map((row) => {
    const [
      table = "",
      name = "",
      notNull,
      kind = "",
      sqlType = "",
      modifier,
      collationName,
      deterministic,
      provider,
      locale = "",
      indexed,
      sortIndex,
      quotedTable = "",
      quotedColumn = "",
      labels = "[]",
    ] = row.map((cell) => cell ?? undefined);
    const bytewise = provider === "b" || (provider === "c" && /^(C|POSIX|C\.utf-?8)$/i.test(locale));
    const collation = {
      name: collationName,
      equal: trusted || deterministic === "t",
      ordered: trusted || (bytewise && encoding.sortsBytewise),
    };
    const index = indexed === "t" ? { table: quotedTable, column: quotedColumn } : undefined;
    const type = {
      kind,
      sqlType,
      modifier: Number(modifier),
      collation,
      trusted,
      encoding,
      index,
      labels: JSON.parse(labels) as string[],
    };
    return {
      table,
      name,
      typeName: sqlType,
      indexed: indexed === "t",
      sortIndex: sortIndex as CatalogColumn["sortIndex"],
      equalsJson: kind === "jsonb" || kind === "array" ? equalsJson : undefined,
      read: (sql) => ({ ...read(sql, type), nullable: notNull !== "t" }),
    };
  });
}
