import { SpeculationFailed } from "../../../../plan/statement.js";
import type { Database } from "../../connections/database.js";
import type { Dialect, DialectKind, DialectTraits } from "../../print/dialect.js";
import type { Scalar } from "../../print/scalar.js";
import { clauses, STANDARD_SPELLINGS, type Spellings } from "../../print/spellings.js";
import { jdbcColumns, jdbcSchemas } from "../jdbc/catalog.js";
import { TYPES } from "../jdbc/types.js";
import { characterSetOf, UTF8, type CharacterSet } from "./character-sets.js";
import { codecsFor, NAN, typed } from "./codecs.js";
import { LARGE, oracleColumn, type ColumnRules } from "./columns.js";
import { asTimestamp, convert, momentAsText } from "./conversions.js";
import { judge } from "./support.js";
import { correctType, ORACLE_VENDOR } from "./vendor.js";

const TRAITS: DialectTraits = {
  syntax: "qQuotes",
  // `||` skips nulls, and regular expressions and letter case follow the session's language.
  declines: [
    "lateralJoins",
    "emptyStrings",
    "concat",
    "matches",
    "letterCase",
    "doubleArithmetic",
    "textRewriting",
    "dateArithmetic",
  ],
  judge,
  // Older drivers count parameters in 16 bits, with a sign.
  parameterLimits: { perStatement: 32_767, perList: 1000 },
  maxDigits: { total: 38, fraction: 38 },
  // Each key is a branch of a UNION ALL, and many take long to parse.
  maxKeys: 256,
  maxKeyCharacters: 1_000_000,
};

/** Public synonyms stand in this schema, which is searched last. */
const PUBLIC = "PUBLIC";

function spellingsFor({ hasSurrogates }: CharacterSet): Spellings {
  // LENGTH4 and its like count code points in any character set.
  const suffix = hasSurrogates ? "4" : "";
  return {
    ...STANDARD_SPELLINGS,
    // Otherwise ORA-00918.
    pagesByName: true,
    unmerged: (select) => `SELECT * FROM (${select}) q WHERE ROWNUM > 0`,
    rowNumberOver: (partition, order) =>
      `ROW_NUMBER() OVER (${clauses(partition, order || "ORDER BY NULL")})`,
    noTable: "FROM dual",
    isNotNaN: (number) => `${number} <> ${NAN}`,
    length: (text) => `LENGTH${suffix}(${text})`,
    position: (part, text) => `INSTR(${text}, ${part})`,
    left: (text, count) => `SUBSTR${suffix}(${text}, 1, ${count})`,
    right: (text, count) => `SUBSTR${suffix}(${text}, -${count})`,
    like: (text, pattern) => `${text} LIKE${suffix} ${pattern} ESCAPE '!'`,
    datePart: (part, value) => `EXTRACT(${part} FROM ${asTimestamp(value)})`,
    nextDay: (date) => `(${date} + 1)`,
    ceiling: (number) => `CEIL(${number})`,
  };
}

/** For the parts that `TRAITS` keeps the planner from asking for. */
function declined(): never {
  throw new SpeculationFailed("Oracle cannot compute this exactly.");
}

/** A CLOB that the pragma does not declare. One of more than 4,000 bytes is an error. */
function exact({ sql, collation }: Scalar): string {
  return collation?.name === LARGE.name ? `TO_CHAR(${sql})` : sql;
}

function select(scalar: Scalar): string {
  const { sql, form, stored } = scalar;
  if (form === "date" || form === "dateTime") return momentAsText(scalar);
  // The gateway finds the double that is nearest to a NUMBER, which Oracle does not promise.
  return stored?.domain === "decimal as double" ? stored.sql : sql;
}

/** A condition that an index serves, and that holds for each NUMBER whose nearest double is the given one. */
function near(column: string, double: string): string {
  const number = `CASE WHEN ABS(${double}) < ${typed("'1E126'", "BINARY_DOUBLE")} THEN ${typed(double, "NUMBER")} END`;
  const margin = `ABS(${number}) / ${10 ** 15}`;
  return `${column} BETWEEN ${number} - ${margin} AND ${number} + ${margin}`;
}

/** All but the catalog. `trusted` is the source's `collation: database`. */
function printingFor(
  characters: CharacterSet,
  trusted: boolean,
): Omit<Dialect, "schemas" | "defaultSchemas" | "columnsIn"> & ColumnRules {
  const collation = { name: "binary", equal: true, ordered: characters.isOrdered || trusted };
  const rules: ColumnRules = { characters, collation, codec: codecsFor(characters) };
  const isUtf8 = characters.name === UTF8;
  const noQuirks = { characters: [], involved: undefined };
  return {
    ...spellingsFor(characters),
    ...TRAITS,
    ...rules,
    emptyIsNull: true,
    arguments: {},
    resultColumns: (table, columns) =>
      Promise.resolve(
        columns.map(({ name, type, typeId = TYPES.other, digits }) => {
          const size = digits && digits.whole + digits.fraction;
          const listed = { code: typeId, name: type, size, scale: digits?.fraction };
          return oracleColumn({ table, name, type: correctType(listed), nullable: true }, rules);
        }),
      ),
    collationOf: () => "NULL",
    rowNumber: "ROWNUM",

    quote: (name) => `"${name.replaceAll('"', '""')}"`,
    placeholder: "?",
    typed,
    collections: { kind: "listed", collation: undefined },
    // A parameter may have more digits than a sum or product keeps, so arithmetic on one stays in memory.
    boundDigits: undefined,
    hasNaN: true,

    convert,
    select,
    seekDouble: ({ sql }) => ({ seek: (other) => near(sql, other) }),

    // `exact` leaves a national text as it is, so it does not make the order that of code points.
    codePoints: { name: "exact", equal: true, ordered: false },
    exact,
    sortable: (text) =>
      isUtf8 ? `TO_CHAR(${text.sql})` : `UTL_I18N.STRING_TO_RAW(${exact(text)}, 'AL32UTF8')`,
    durationKey: declined,
    likeOperand: ({ sql }) => sql,
    regex: undefined,
    mapCase: declined,
    caseQuirks: { upper: noQuirks, lower: noQuirks },
    concat: declined,
    trim: declined,
    smallInteger: (sql) => sql,

    divide: declined,
    divideWhole: declined,
    truncate: (sql) => `TRUNC(${sql})`,
    decimalText: declined,
    reportsDivisionByZero: false,
    indicator: STANDARD_SPELLINGS.indicator,
    extreme(aggregate, { sql, form, collation: own, mayBeNaN }) {
      // To Oracle NaN is the greatest number, and to XQuery it is also the least.
      if (mayBeNaN && aggregate === "MIN")
        return `CASE WHEN MAX(${sql}) = ${NAN} THEN MAX(${sql}) ELSE MIN(${sql}) END`;
      if (form !== "text" || own?.ordered) return `${aggregate}(${sql})`;
      return isUtf8 ? `${aggregate}(TO_CHAR(${sql}))` : declined();
    },

    notDistinct: (left, right) => `(${left} = ${right} OR ${left} IS NULL AND ${right} IS NULL)`,
    recheck: (condition) => `(${condition})`,
    nullsLeast: (descending) => (descending ? " NULLS LAST" : " NULLS FIRST"),

    // A column with a zone is read in UTC whatever the session's zone is.
    toUtc: declined,
    fromUtc: declined,
  };
}

async function inspect(database: Database, trusted: boolean): Promise<Dialect> {
  const { schemas, defaultSchemas } = await jdbcSchemas(database);
  const printing = printingFor(await characterSetOf(database), trusted);
  return {
    ...printing,
    schemas,
    defaultSchemas: [...new Set([...defaultSchemas, PUBLIC])],
    columnsIn: async (schema, through = database) =>
      (await jdbcColumns(through, schema, ORACLE_VENDOR)).map((column) => oracleColumn(column, printing)),
  };
}

export const ORACLE: DialectKind = { traits: TRAITS, inspect };
