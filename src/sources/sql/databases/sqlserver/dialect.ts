import { readSqlText } from "../../../../dataspace/services/routines/sql-text.js";
import { boundBy, refersOnlyTo } from "../../../../plan/algebra/ranges.js";
import { childrenOf, someNode, type Node } from "../../../../plan/algebra/walk.js";
import type { Support } from "../../../../plan/statement.js";
import type { SimpleType } from "../../../../xsd/schema.js";
import type { Database } from "../../connections/database.js";
import { ROW_COUNT_DIGITS } from "../../print/aggregates.js";
import type { CatalogColumn, Dialect, DialectKind, DialectTraits } from "../../print/dialect.js";
import type { Form, Scalar } from "../../print/scalar.js";
import { clauses, STANDARD_SPELLINGS, type Paging, type SortKey } from "../../print/spellings.js";
import { jdbcSchemas } from "../jdbc/catalog.js";
import { judgePlainly, PLAIN_PARTS, PLAIN_TRAITS } from "../jdbc/plain-dialect.js";
import { catalogColumn, convertPlainly, resultType } from "../jdbc/plain-values.js";
import { BOUND_DIGITS, MAX_DIGITS, sqlServerCodec } from "./codecs.js";
import { inUtc, readColumn, sqlServerColumns } from "./columns.js";
import { COMMON_COLLATION, inCommonCollation, textKey } from "./texts.js";
import { SQL_SERVER_VENDOR } from "./vendor.js";

/** CASE nests 10 deep. A comparison and the conversion of its column may take the rest. */
const MAX_NESTING = 7;

function nestingOf(node: Node): number {
  const isCase = node.kind === "case" || node.kind === "coalesce" || node.kind === "not";
  return Number(isCase) + Math.max(0, ...childrenOf(node).map(nestingOf));
}

/** An aggregate can hold no subquery, and no outer column beside its own. A key of a batch is such a column. */
function isMixedAggregate(node: Node): boolean {
  if (node.kind !== "aggregate" || node.function === "first" || !node.argument) return false;
  return (
    !refersOnlyTo(node.argument, boundBy(node.relation.from)) ||
    someNode(node.argument, ({ kind }) => kind === "relation" || kind === "bind")
  );
}

function judge(node: Node): Support {
  return isMixedAggregate(node) || nestingOf(node) > MAX_NESTING ? "never" : judgePlainly(node);
}

const TRAITS: DialectTraits = {
  ...PLAIN_TRAITS,
  syntax: "brackets",
  judge,
  // Every collation pads with spaces, and the binary ones sort by UTF-16 units. Bytes are padded with zeros.
  inexact: { equality: ["binary"], order: ["text", "binary"] },
  // The limit is 2,100, of which the driver takes a few.
  parameterLimits: { perStatement: 2090, perList: 2090 },
  maxDigits: MAX_DIGITS,
  maxKeys: 512,
};

const ANY_ORDER = "ORDER BY (SELECT NULL)";
const ALL_ROWS = "2147483647";

function paged(select: string, order: string, { offset, limit }: Paging): string {
  if (offset) return STANDARD_SPELLINGS.paged(select, order || ANY_ORDER, { offset, limit });
  return clauses(
    select.replace(/^SELECT /, () => `SELECT TOP (${limit}) `),
    order,
  );
}

/** A derived table keeps its order, and may have one, only with a limit. */
function unmerged(select: string): string {
  if (!readSqlText(select, TRAITS.syntax).hasOrder)
    return paged(`SELECT * FROM (${select}) q`, "", { limit: ALL_ROWS });
  return STANDARD_SPELLINGS.paged(select, "", { offset: "0", limit: ALL_ROWS });
}

/** A column may be named only once. */
function orderBy(keys: readonly SortKey[]): string {
  return STANDARD_SPELLINGS.orderBy(
    keys.filter(({ sql }, at) => keys.findIndex((key) => key.sql === sql) === at),
  );
}

/** A sum of `int` is an `int`. One of decimals has all 38 digits, and would cut the places of a number that it meets. */
function sum({ sql, form, digits: { whole, fraction } = BOUND_DIGITS }: Scalar): string {
  if (form === "integer") return `SUM(CAST(${sql} AS DECIMAL(${whole},0)))`;
  return `CAST(SUM(${sql}) AS DECIMAL(${whole + ROW_COUNT_DIGITS + fraction},${fraction}))`;
}

function convert(scalar: Scalar, form: Form, type: SimpleType): string | undefined {
  // A cast to `datetime2` would drop the text's offset.
  if (scalar.form === "text" && form === "dateTime")
    return inUtc(`CAST(NULLIF(${scalar.sql}, '') AS DATETIMEOFFSET(7))`);
  const types: Partial<Record<Form, string>> = {
    float: "REAL",
    decimal: `DECIMAL(${MAX_DIGITS.total},${MAX_DIGITS.fraction})`,
  };
  return convertPlainly(scalar, type, (each) => types[each] ?? sqlServerCodec(each).sqlType);
}

async function inspect(database: Database, trustsCollations: boolean): Promise<Dialect> {
  const { schemas, defaultSchemas } = await jdbcSchemas(database);
  const columnOf = (column: Parameters<typeof catalogColumn>[0]): CatalogColumn =>
    catalogColumn(column, (sql) => readColumn(sql, column.type, trustsCollations));
  return {
    ...PLAIN_PARTS,
    ...TRAITS,
    arguments: { widest: { integer: { whole: 38, fraction: 0 }, decimal: { whole: 20, fraction: 18 } } },
    schemas,
    // The server looks in `dbo` after the user's own schema.
    defaultSchemas: [...new Set([...defaultSchemas, ...schemas.filter((schema) => schema === "dbo")])],
    columnsIn: async (schema, through = database) => (await sqlServerColumns(through, schema)).map(columnOf),
    resultColumns: (table, columns) =>
      Promise.resolve(
        columns.map((each) =>
          columnOf({ table, name: each.name, type: resultType(each, SQL_SERVER_VENDOR), nullable: true }),
        ),
      ),
    rowNumber: `ROW_NUMBER() OVER (${ANY_ORDER})`,

    quote: (name) => `[${name.replaceAll("]", "]]")}]`,
    codec: sqlServerCodec,
    boundDigits: BOUND_DIGITS,
    hasNaN: false,
    convert,

    codePoints: COMMON_COLLATION,
    exact: inCommonCollation,
    sortable: inCommonCollation,
    textKey,
    sum,
    nextDay: (date) => `DATEADD(DAY, 1, ${date})`,

    nullsLeast: () => "",
    orderBy,
    paged,
    unmerged,
    rowNumberOver: (partition, order) => STANDARD_SPELLINGS.rowNumberOver(partition, order || ANY_ORDER),
  };
}

export const SQL_SERVER: DialectKind = { traits: TRAITS, inspect };
