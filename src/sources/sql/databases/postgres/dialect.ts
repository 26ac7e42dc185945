import { SpeculationFailed } from "../../../../plan/statement.js";
import type { SimpleType } from "../../../../xsd/schema.js";
import type { Database } from "../../connections/database.js";
import type { PackedCollections } from "../../print/collections.js";
import type { Dialect, DialectKind, DialectTraits } from "../../print/dialect.js";
import { isExact, type Form, type Scalar, type Stored } from "../../print/scalar.js";
import { DEFAULT_SPELLINGS } from "../../print/spellings.js";
import { findCaseQuirks, type CaseQuirks, type LetterCase } from "../../values/letter-case.js";
import { arrayText } from "./array-text.js";
import { CODECS, postgresColumns, resultQuery, schemaQuery } from "./columns.js";
import { encodingOf } from "./encoding.js";
import { POSTGRES_FUNCTIONS } from "./functions.js";
import { testJson } from "./json-tests.js";
import { POSTGRES_ARGUMENTS } from "./routines.js";

const TRAITS: DialectTraits = {
  syntax: "dollarQuotes",
  declines: [],
  maxDigits: undefined,
  testJson,
  maxKeys: Infinity,
  maxKeyCharacters: 100_000_000,
  // A boolean's cast spells it out.
  selectAsText: ({ sql, form }) => `(${sql})${form === "boolean" ? "::integer" : ""}::text COLLATE "C"`,
};

const SERVER = `
  SELECT (SELECT json_agg(nspname) FROM pg_namespace), to_json(current_schemas(false)),
    current_setting('server_encoding'), pg_encoding_max_length(pg_char_to_encoding(current_setting('server_encoding'))),
    (SELECT oid::regcollation FROM pg_collation WHERE collname IN ('pg_unicode_fast', 'und-x-icu') ORDER BY collname LIMIT 1)`;

const collections: PackedCollections = {
  kind: "packed",
  maxUsualLength: Infinity,
  collation: undefined,
  table(columns, _, bind) {
    const arrays = columns.map(
      ({ name, sqlType }, index) => `${bind(name, (all) => arrayText(all[index]))}::${sqlType}[]`,
    );
    return (alias) =>
      `unnest(${arrays.join(", ")}) WITH ORDINALITY ${alias}(${columns.map(({ name }) => name).join(", ")}, n)`;
  },
  contains(sides, _, bind) {
    const tests = sides.map(({ sql, column, adapt }, index) => {
      const array = `${bind(column.name, (all) => arrayText(all[index]))}::${column.sqlType}[]`;
      return `${sql} = ANY(${adapt ? `ARRAY(SELECT ${adapt("v")} FROM unnest(${array}) v)` : array})`;
    });
    return tests.join(" AND ");
  },
};

function convertText(sql: string, form: Form, { primitive }: SimpleType): string {
  const value = `NULLIF(btrim(${sql}, E' \\t\\r\\n'), '')`;
  if (form === "binary") return `decode(${value}, '${primitive === "hexBinary" ? "hex" : "base64"}')`;
  if (form === "dateTime") return `${value}::timestamptz`;
  if (form === "time") return `(${value}::timetz AT TIME ZONE 'UTC')::time`;
  return `${value}::${form === "float" ? "real" : CODECS[form].sqlType}`;
}

function convert({ sql, form: from, stored }: Scalar, form: Form, type: SimpleType): string | undefined {
  const isFloating = from === "float" || from === "double";
  if (form === "text") return from === "binary" ? `upper(encode(${sql}, 'hex'))` : `${sql}::text`;
  if (form === "binary" && stored?.domain === "uuid") return `uuid_send(${stored.sql})`;
  if (from === "text") return convertText(sql, form, type);
  const number = from === "boolean" ? `${sql}::integer` : isFloating || isExact(from) ? sql : undefined;
  switch (form) {
    case "decimal":
      // The direct cast keeps only 15 digits.
      return number && `${number}${isFloating ? "::text" : ""}::numeric`;
    case "float":
    case "double":
      return number && `${number}::${form === "float" ? "real" : "float8"}`;
    case "boolean":
      return number && (isFloating ? `(${sql} NOT IN (0, 'NaN'))` : `(${sql} <> 0)`);
    case "date":
    case "time":
      return from === "dateTime" ? `${sql}::${form}` : undefined;
    case "dateTime":
      return from === "date" ? `${sql}::timestamp` : undefined;
    default:
      return undefined;
  }
}

/**
 * Looks up the decimals near a double, and joins on that list. With a plain BETWEEN, the server's planner would expect
 * a ninth of the rows to match, and scan the table.
 */
function seekDouble({ sql, index }: Stored): Pick<Stored, "seek" | "candidates"> {
  if (!index) return { seek: undefined };
  const near = `near.${index.column}`;
  const around = (other: string): string => {
    const [low, high] = ["-", "+"].map((sign) => `${other}::numeric ${sign} abs(${other}::numeric) * 2e-14`);
    return `ARRAY(SELECT ${near} FROM ${index.table} near WHERE ${near} BETWEEN ${low} AND ${high})`;
  };
  return {
    seek: (other) => `${sql} = ANY(${around(other)})`,
    candidates: (other) => `unnest(${around(other)})`,
  };
}

const exact = ({ sql }: Scalar): string => `${sql} COLLATE "C"`;
const TRIMS = { both: "btrim", left: "ltrim", right: "rtrim" };

const toUtc = (instant: string): string => `(${instant} AT TIME ZONE 'UTC')`;
const HAS_ZONE_OR_IS_BLANK = String.raw`'^\s*$|:[\d.]+\s*(Z|[-+]\d\d)'`;

/** The server converts between texts and instants in the session's zone, so UTC has to be spelled out. */
function convertInUtc(scalar: Scalar, form: Form, type: SimpleType): string | undefined {
  const { sql } = scalar;
  if (form === "text" && scalar.stored?.domain === "instant") return `(${sql}::text || '+00')`;
  if (scalar.form !== "text" || (form !== "dateTime" && form !== "time")) return convert(scalar, form, type);
  const zoned = `CASE WHEN ${exact(scalar)} ~ ${HAS_ZONE_OR_IS_BLANK} THEN ${sql} ELSE ${sql} || ' Z' END`;
  const converted = convertText(zoned, form, type);
  return form === "dateTime" ? toUtc(converted) : converted;
}

async function inspect(database: Database, trustsCollations: boolean): Promise<Dialect> {
  const [[schemas, searchPath, encodingName, maxBytes, unicode] = []] = await database.query(SERVER);
  const isUnicode = encodingName === "UTF8";
  const encoding = await encodingOf(database, encodingName ?? "", maxBytes === "1");
  const { sortsBytewise } = encoding;
  const codecs = { ...CODECS, text: encoding.holding(CODECS.text) };
  const mapCase = (sql: string, letterCase: LetterCase): string =>
    `${letterCase}(${sql} COLLATE ${(isUnicode && unicode) || '"C"'})`;
  // Another encoding cannot even receive every letter, so nothing beyond ASCII is counted on.
  const quirks = async (letterCase: LetterCase): Promise<CaseQuirks> =>
    isUnicode
      ? findCaseQuirks(
          letterCase,
          async (text) =>
            (await database.query(`SELECT ${mapCase("$1::text", letterCase)}`, [text]))[0]?.[0] ?? "",
        )
      : { characters: [[0x80, 0x10ffff]], involved: undefined };

  return {
    ...DEFAULT_SPELLINGS,
    ...TRAITS,
    arguments: POSTGRES_ARGUMENTS,
    schemas: JSON.parse(schemas ?? "[]") as string[],
    defaultSchemas: JSON.parse(searchPath ?? "[]") as string[],
    columnsIn: (schema, through = database) =>
      postgresColumns(through, schemaQuery(schema), trustsCollations, encoding),
    resultColumns: (table, columns, collations, through) =>
      postgresColumns(through, resultQuery(table, columns, collations), trustsCollations, encoding),
    collationOf: (sql) => `coalesce(pg_collation_for(${sql}::text), '"default"')::regcollation::oid`,
    rowNumber: "row_number() OVER ()",

    quote: (name) => `"${name.replaceAll('"', '""')}"`,
    placeholder: (position) => `$${position}`,
    typed: (placeholder, sqlType) => `${placeholder}::${sqlType}`,
    collections,
    codec: (form) => codecs[form],
    boundDigits: undefined,
    hasNaN: true,

    convert,
    select: ({ sql }) => sql,
    seekDouble,

    codePoints: { name: '"C"', equal: true, ordered: sortsBytewise },
    exact,
    sortable: (text) =>
      sortsBytewise ? (text.collation ? exact(text) : text.sql) : `convert_to(${text.sql}, 'UTF8')`,
    durationKey: (sql) =>
      `(extract(epoch FROM date_trunc('month', ${sql})) * 1e15 + extract(epoch FROM ${sql}))`,
    // LIKE goes by code point under every collation that it accepts. A trusted one may not be among them.
    likeOperand: (text) => (text.collation?.equal && !trustsCollations ? text.sql : exact(text)),
    regex: {
      matches: (text, pattern) => `${text} ~ ${pattern}`,
      escape: (point) => `\\U${point.toString(16).padStart(8, "0")}`,
      end: "$",
      excluded: [[0, 0]],
      backtracks: false,
    },
    functions: POSTGRES_FUNCTIONS,
    mapCase: ({ sql }, letterCase) => `${mapCase(sql, letterCase)} COLLATE "C"`,
    caseQuirks: { upper: await quirks("upper"), lower: await quirks("lower") },
    concat: (operands) => `(${operands.join(" || ")})`,
    trim: (sql, side) => `${TRIMS[side]}(${sql}, E' \\t\\r\\n')`,
    smallInteger: (sql) => `${sql}::integer`,

    divide: (dividend, divisor, places) =>
      `round(div(${dividend} * 1e${places + 1}, ${divisor}) * 1e-${places + 1}, ${places})`,
    divideWhole: (dividend, divisor) => `div(${dividend}, ${divisor})`,
    truncate: (sql) => `trunc(${sql})`,
    decimalText: ({ sql }) => `trim_scale(${sql})::text`,
    reportsDivisionByZero: true,
    indicator: (condition) => `(${condition})::integer`,
    extreme(aggregate, { sql, form, mayBeNaN }) {
      if (form === "boolean") return `${aggregate === "MIN" ? "bool_and" : "bool_or"}(${sql})`;
      if (form === "text" && !sortsBytewise)
        throw new SpeculationFailed("The encoding is not in code point order.");
      if (mayBeNaN && aggregate === "MIN")
        return `CASE WHEN MAX(${sql}) = 'NaN' THEN 'NaN' ELSE MIN(${sql}) END`;
      return `${aggregate}(${sql})`;
    },

    // IS NOT DISTINCT FROM can be neither hashed nor merged. Arrays can, and take nulls as equal.
    notDistinct: (left, right, sqlType) => `ARRAY[(${left})::${sqlType}] = ARRAY[(${right})::${sqlType}]`,
    recheck: (condition) => `(${condition})`,
    nullsLeast: (descending) => (descending ? " NULLS LAST" : " NULLS FIRST"),

    toUtc,
    fromUtc: (sql, form) =>
      form === "time" ? `(${sql}::text || '+00')::timetz` : `(${sql} AT TIME ZONE 'UTC')`,
    convertInUtc,
  };
}

export const POSTGRES: DialectKind = { traits: TRAITS, inspect };
