import type { SimpleType } from "../../../../xsd/schema.js";
import type { Database } from "../../connections/database.js";
import type { ColumnValues, PackedCollections } from "../../print/collections.js";
import type { Dialect, DialectKind, DialectTraits } from "../../print/dialect.js";
import { isExact, UNKNOWN_COLLATION, type Collation, type Form, type Scalar } from "../../print/scalar.js";
import { DEFAULT_SPELLINGS } from "../../print/spellings.js";
import { findCaseQuirks, type CaseQuirks, type LetterCase } from "../../values/letter-case.js";
import { BOUND_DIGITS, MAX_DIGITS, mysqlCodec, mysqlColumns, mysqlResultColumns } from "./columns.js";
import { MYSQL_FUNCTIONS } from "./functions.js";
import { withIndexes } from "./indexes.js";
import { MYSQL_ARGUMENTS } from "./routines.js";

/** A chunk of keys stays well within the default `max_allowed_packet`, even when it is sent several times. */
const TRAITS: DialectTraits = {
  syntax: "backticks",
  declines: ["lateralJoins"],
  maxDigits: MAX_DIGITS,
  // What fits in the session's `max_sort_length`.
  sortsBy: { bytes: 65_535, characters: 16_383 },
  maxKeys: 50_000,
  maxKeyCharacters: 1_000_000,
};

/** The server can index a temporary table only on short texts. */
const MAX_USUAL_LENGTH = 191;
/** A column such as `double(255,30)` is written without an exponent. */
const MAX_DOUBLE_LENGTH = 258;
const MAX_LIMIT = "18446744073709551615";
const NO_LIMIT = `LIMIT ${MAX_LIMIT}`;

function jsonRows(columns: readonly ColumnValues[]): string {
  return JSON.stringify(columns[0]?.map((_, row) => columns.map((values) => values[row])));
}

function collectionsUnder(collation: Collation): PackedCollections {
  const table: PackedCollections["table"] = (columns, general, bind) => {
    const text = `${general ? "LONGTEXT" : `VARCHAR(${MAX_USUAL_LENGTH})`} CHARACTER SET utf8mb4 COLLATE ${collation.name}`;
    const definitions = columns.map(
      ({ name, sqlType }, index) =>
        `${name} ${sqlType === "TEXT" || sqlType === "BLOB" ? text : sqlType} PATH '$[${index}]'`,
    );
    const values = columns.map(({ name, sqlType }) =>
      sqlType === "BLOB" ? `UNHEX(${name}) AS ${name}` : name,
    );
    const rows = `JSON_TABLE(${bind("rows", jsonRows)}, '$[*]' COLUMNS (n FOR ORDINALITY, ${definitions.join(", ")}))`;
    // The limit makes it a temporary table, which the server indexes when the other side has no index.
    return (alias) => `(SELECT n, ${values.join(", ")} FROM ${rows} j ${NO_LIMIT}) ${alias}`;
  };
  return {
    kind: "packed",
    maxUsualLength: MAX_USUAL_LENGTH,
    collation,
    table,
    contains(sides, general, bind) {
      const tests = sides.map(
        ({ sql, column, adapt = (value) => value }) => `${sql} = ${adapt(`list.${column.name}`)}`,
      );
      const list = table(
        sides.map(({ column }) => column),
        general,
        bind,
      );
      return `EXISTS (SELECT 1 FROM ${list("list")} WHERE ${tests.join(" AND ")})`;
    },
  };
}

function typed(placeholder: string, sqlType: string): string {
  if (sqlType === "TEXT") return placeholder;
  if (sqlType === "BLOB") return `UNHEX(${placeholder})`;
  return `CAST(${placeholder} AS ${sqlType === "BIGINT" ? "SIGNED" : sqlType})`;
}

/** A cast would read any text as a number. */
const NUMBER = "'^ *[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]+)? *$'";

function convertNumber(sql: string, form: Form): string | undefined {
  if (form === "boolean") return `(${sql} <> 0)`;
  if (form === "decimal") return `CAST(${sql} AS DECIMAL(${MAX_DIGITS.total},${MAX_DIGITS.fraction}))`;
  return form === "float" || form === "double" ? `CAST(${sql} AS ${form.toUpperCase()})` : undefined;
}

function convertText(sql: string, form: Form, { primitive }: SimpleType): string | undefined {
  if (form === "boolean")
    return `CASE WHEN TRIM(${sql}) IN ('true', '1') THEN TRUE WHEN TRIM(${sql}) IN ('false', '0') THEN FALSE END`;
  if (form === "binary") return `${primitive === "hexBinary" ? "UNHEX" : "FROM_BASE64"}(NULLIF(${sql}, ''))`;
  if (form === "duration") return undefined;
  const number = convertNumber(sql, form);
  return number
    ? `CASE WHEN ${sql} REGEXP ${NUMBER} THEN ${number} END`
    : typed(`NULLIF(${sql}, '')`, mysqlCodec(form).sqlType);
}

/** Left to itself the server forgets a sign or a leading zero, and a temporary table then cuts -0.25 to -0.2. */
function asText({ sql, form, digits }: Scalar): string {
  if (form === "binary") return `HEX(${sql})`;
  if (form === "float" || form === "double") return `CAST(${sql} AS CHAR(${MAX_DOUBLE_LENGTH}))`;
  if (!isExact(form)) return `CAST(${sql} AS CHAR)`;
  return `CAST(${sql} AS CHAR(${(digits ? digits.whole + digits.fraction : MAX_DIGITS.total) + "-0.".length}))`;
}

function convert(scalar: Scalar, form: Form, type: SimpleType): string | undefined {
  const { sql, form: from, digits } = scalar;
  if (form === "text") return asText(scalar);
  if (from === "text") return convertText(sql, form, type);
  if (from === "integer" && form === "decimal") return `CAST(${sql} AS DECIMAL(${digits?.whole ?? 20}))`;
  if (isExact(from) || from === "boolean" || from === "float" || from === "double")
    return convertNumber(sql, form);
  if (from === "time") return form === "duration" ? sql : undefined;
  const converts =
    from === "date" ? form === "dateTime" : from === "dateTime" && (form === "date" || form === "time");
  return converts ? typed(sql, mysqlCodec(form).sqlType) : undefined;
}

function unicode({ sql, collation }: Scalar): string {
  return !collation || collation.name ? sql : `CONVERT(${sql} USING utf8mb4)`;
}

/** The server maps one character to one, so the commonest exception each way is made beforehand. */
const LONGER_CASES = { upper: "'ß', 'SS'", lower: "'İ', 'i\u0307'" };
const TRIMS = { both: String.raw`^_+|_+\\z`, left: "^_+", right: String.raw`_+\\z` };

async function inspect(database: Database, trusted: boolean): Promise<Dialect> {
  const [[version, current] = []] = await database.query("SELECT VERSION(), DATABASE()");
  const schemas = await database.query("SELECT schema_name FROM information_schema.schemata");
  const name = version?.includes("MariaDB") ? "utf8mb4_nopad_bin" : "utf8mb4_0900_bin";
  const codePoints = { name, equal: true, ordered: true };
  const exact = (text: Scalar): string => `${unicode(text)} COLLATE ${name}`;
  const mapCase = (text: Scalar, letterCase: LetterCase): string =>
    `${letterCase.toUpperCase()}(REPLACE(${unicode(text)}, ${LONGER_CASES[letterCase]}) COLLATE utf8mb4_unicode_520_ci) COLLATE ${name}`;
  const sample: Scalar = { sql: "?", form: "text", nullable: false, collation: UNKNOWN_COLLATION };
  const quirks = (letterCase: LetterCase): Promise<CaseQuirks> =>
    findCaseQuirks(
      letterCase,
      async (text) => (await database.query(`SELECT ${mapCase(sample, letterCase)}`, [text]))[0]?.[0] ?? "",
    );

  return {
    ...DEFAULT_SPELLINGS,
    ...TRAITS,
    arguments: MYSQL_ARGUMENTS,
    schemas: schemas.map(([schema]) => schema ?? ""),
    defaultSchemas: current ? [current] : [],
    columnsIn: async (schema, through = database) =>
      withIndexes(await mysqlColumns(through, schema, { codePoints, trusted }), through, schema),
    resultColumns: (table, columns, collations) =>
      Promise.resolve(mysqlResultColumns(table, columns, collations, { codePoints, trusted })),
    collationOf: (sql) => `COLLATION(${sql})`,
    // MariaDB sorts the rows of an empty window as it likes.
    rowNumber: version?.includes("MariaDB") ? "ROWNUM()" : "ROW_NUMBER() OVER ()",

    quote: (identifier) => `\`${identifier.replaceAll("`", "``")}\``,
    placeholder: "?",
    typed,
    collections: collectionsUnder(codePoints),
    codec: mysqlCodec,
    boundDigits: BOUND_DIGITS,
    hasNaN: false,

    convert,
    // mysql2 refuses a result column with a name such as `__proto__`.
    select: ({ sql, form }) =>
      form === "binary" ? `HEX(${sql})` : sql.endsWith("__`") ? `${sql} AS c` : sql,
    seekDouble: ({ sql }) => ({
      seek: (other) => `${sql} BETWEEN ${other} - ABS(${other}) * 1e-15 AND ${other} + ABS(${other}) * 1e-15`,
    }),

    codePoints,
    exact,
    // Bytes make the shortest sort keys, so that all of a TEXT fits in `max_sort_length`.
    sortable: (text) => (text.collation ? `CAST(${unicode(text)} AS BINARY)` : text.sql),
    durationKey: (sql) => sql,
    likeOperand: (text) => (text.collation?.equal && text.collation.name ? text.sql : exact(text)),
    regex: {
      matches: (text, pattern) => `${text} REGEXP ${pattern}`,
      escape: (point) => `\\x{${point.toString(16)}}`,
      end: "\\z",
      excluded: [[0xd800, 0xdfff]],
      backtracks: true,
    },
    functions: MYSQL_FUNCTIONS,
    mapCase,
    caseQuirks: { upper: await quirks("upper"), lower: await quirks("lower") },
    concat: (operands) => `CONCAT(${operands.join(", ")})`,
    trim: (sql, side) =>
      `REGEXP_REPLACE(${sql}, '${TRIMS[side].replaceAll("_", String.raw`[ \t\r\n]`)}', '')`,
    smallInteger: (sql) => sql,

    withRoom: ({ sql, form, digits }) =>
      typed(sql, isExact(form) ? mysqlCodec("decimal", digits).sqlType : "DOUBLE"),
    // Without the addition, -0.5 mod 0.5 is a negative zero, which is less than 0.
    remainder: (dividend, divisor) => `(MOD(${dividend}, ${divisor}) + 0)`,
    divide: (dividend, divisor, places) => `ROUND(${dividend} / ${divisor}, ${places})`,
    divideWhole: (dividend, divisor) => `(${dividend} DIV ${divisor})`,
    truncate: (sql) => `TRUNCATE(${sql}, 0)`,
    decimalText: (number) =>
      `REGEXP_REPLACE(${asText(number)}, '[.]0*$|([.][0-9]*[1-9])0+$', '${version?.includes("MariaDB") ? "\\\\" : "$"}1')`,
    reportsDivisionByZero: false,
    indicator: (condition) => `(${condition})`,
    extreme: (aggregate, { sql }) => `${aggregate}(${sql})`,

    notDistinct: (left, right) => `${left} <=> ${right}`,
    // MariaDB would take a bare `=` in it for settled by `<=>`, even between nulls.
    recheck: (condition) => `(${condition}) IS TRUE`,
    nullsLeast: () => "",
    // OFFSET cannot stand without LIMIT.
    paged: (select, order, { offset, limit = MAX_LIMIT }) =>
      DEFAULT_SPELLINGS.paged(select, order, { offset, limit }),
    unmerged: (select) => `${select} ${NO_LIMIT}`,

    toUtc: (instant) => `CONVERT_TZ(${instant}, @@session.time_zone, '+00:00')`,
    fromUtc: (sql) => `CONVERT_TZ(${sql}, '+00:00', @@session.time_zone)`,
  };
}

export const MYSQL: DialectKind = { traits: TRAITS, inspect };
