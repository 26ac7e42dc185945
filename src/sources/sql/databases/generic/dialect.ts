import { DataspaceError } from "../../../../common/errors.js";
import { XS } from "../../../../xsd/builtin-types.js";
import { DatabaseError } from "../../connections/database-error.js";
import type { Database } from "../../connections/database.js";
import type { CatalogColumn, Dialect, DialectKind, DialectTraits } from "../../print/dialect.js";
import { STANDARD_SPELLINGS, type SortKey } from "../../print/spellings.js";
import { jdbcColumns, jdbcSchemas } from "../jdbc/catalog.js";
import { PLAIN_PARTS, PLAIN_TRAITS } from "../jdbc/plain-dialect.js";
import { catalogColumn, convertPlainly, resultType } from "../jdbc/plain-values.js";
import { BOUND_DIGITS, genericCodecs, MAX_DIGITS, SHORT_TEXT } from "./codecs.js";
import { OWN_COLLATION, readColumn } from "./columns.js";
import { GENERIC_VENDOR } from "./vendor.js";

const TRAITS: DialectTraits = {
  ...PLAIN_TRAITS,
  syntax: "standard",
  declines: [...PLAIN_TRAITS.declines, "conditionals", "windows"],
  // Texts may be collated, bytes may be padded, and NaN may have any place among numbers.
  inexact: { equality: ["text", "binary", "double"], order: ["text", "binary", "double"] },
  parameterLimits: { perStatement: 2000, perList: 1000 },
  maxDigits: MAX_DIGITS,
  maxKeys: 256,
};

const ONE_ROW = "FROM (VALUES (0)) one (n)";
/** Some databases count the rows to skip and to keep in 32 bits. */
const MAX_COUNT = 2 ** 31 - 1;
/** Stands for `NULLS FIRST`, which few databases have. */
const NULLS_LEAST = " NULLS LEAST";

function sortKey({ sql, direction }: SortKey): string {
  const way = direction.replace(NULLS_LEAST, "");
  return way === direction ? sql + way : `CASE WHEN ${sql} IS NULL THEN 0 ELSE 1 END${way}, ${sql}${way}`;
}

/** `mark` is empty for a database that cannot quote. */
function quoted(name: string, mark: string): string {
  if (mark) return mark + name.replaceAll(mark, () => mark + mark) + mark;
  if (/^[a-z]\w*$/i.test(name)) return name;
  throw new DataspaceError("SOURCE_ERROR", `The JDBC driver has no way to quote the name "${name}".`);
}

async function takesPrecision(database: Database, type: string): Promise<boolean> {
  try {
    await database.query(`SELECT CAST(NULL AS ${type}(9)) ${ONE_ROW}`);
    return true;
  } catch (error) {
    if (error instanceof DatabaseError && error.fault !== "unavailable" && error.fault !== "timeout")
      return false;
    throw error;
  }
}

async function inspect(database: Database, trustsCollations: boolean): Promise<Dialect> {
  const { schemas, defaultSchemas, quote } = await jdbcSchemas(database);
  const precisions = {
    TIMESTAMP: await takesPrecision(database, "TIMESTAMP"),
    TIME: await takesPrecision(database, "TIME"),
  };
  const codec = genericCodecs(precisions);
  const columnOf = (column: Parameters<typeof catalogColumn>[0]): CatalogColumn =>
    catalogColumn(column, (sql) => readColumn(sql, column.type, { codec, precisions, trustsCollations }));

  return {
    ...PLAIN_PARTS,
    ...TRAITS,
    arguments: { codecs: [[XS.string, SHORT_TEXT]], hasBareCounts: true },
    schemas,
    defaultSchemas,
    columnsIn: async (schema, through = database) =>
      (await jdbcColumns(through, schema, GENERIC_VENDOR)).map(columnOf),
    resultColumns: (table, columns) =>
      Promise.resolve(
        columns.map((each) =>
          columnOf({ table, name: each.name, type: resultType(each, GENERIC_VENDOR), nullable: true }),
        ),
      ),
    rowNumber: "ROW_NUMBER() OVER ()",

    quote: (name) => quoted(name, quote),
    codec,
    boundDigits: BOUND_DIGITS,
    hasNaN: false,
    convert: (scalar, _, type) => convertPlainly(scalar, type, (each) => codec(each).sqlType),

    codePoints: OWN_COLLATION,
    exact: ({ sql }) => sql,
    sortable: ({ sql }) => sql,
    // A sum has the type of its argument in some databases, and wraps around in some of those.
    sum: ({ sql, digits }) => `SUM(CAST(${sql} AS DECIMAL(${MAX_DIGITS.total},${digits?.fraction ?? 0})))`,

    noTable: ONE_ROW,
    nullsLeast: () => NULLS_LEAST,
    orderBy: (keys) => `ORDER BY ${[...new Set(keys.map(sortKey))].join(", ")}`,
    paged: (select, order, { offset, limit }) =>
      // No gateway holds that many rows, so such a limit cuts nothing.
      STANDARD_SPELLINGS.paged(select, order, {
        offset,
        limit: Number(offset ?? 0) + Number(limit) < MAX_COUNT ? limit : undefined,
      }),
    unmerged: (select) => `${select} FETCH FIRST ${MAX_COUNT} ROWS ONLY`,
  };
}

export const GENERIC: DialectKind = { traits: TRAITS, inspect };
