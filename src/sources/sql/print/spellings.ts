import type { Scalar } from "./scalar.js";

/** Joins the clauses of a statement, leaving out the empty ones. */
export function clauses(...parts: readonly string[]): string {
  return parts.filter(Boolean).join(" ");
}

/** How many rows to skip and to keep. Each is a number or a bare placeholder, and a limit may be 0. */
export interface Paging {
  readonly offset?: string | undefined;
  readonly limit?: string | undefined;
}

export interface SortKey {
  readonly sql: string;
  /** What follows the key, such as ` DESC NULLS LAST`. */
  readonly direction: string;
}

export type DatePart = "YEAR" | "MONTH" | "DAY" | "HOUR" | "MINUTE";

/**
 * The spellings that have a default. A dialect spreads `DEFAULT_SPELLINGS` and overrides what its database writes
 * differently: `{ ...DEFAULT_SPELLINGS, ceiling: (number) => "CEIL(" + number + ")" }`.
 *
 * Arguments and results are SQL. A value needs no parentheses as an operand. The printer never writes `AS` before
 * a table's alias, so that needs no hook.
 */
export interface Spellings {
  /** A query cut to a run of its rows. `order` is its whole ORDER BY clause, or empty. */
  paged(select: string, order: string, paging: Paging): string;
  /** The database pages by wrapping the query in another, so no two of its columns may have one name. */
  readonly pagesByName?: boolean;
  /** A query that must run once, in its own order, rather than be merged into the query around it. */
  unmerged(select: string): string;
  /** The clause, for at least one key. A key may occur twice. */
  orderBy(keys: readonly SortKey[]): string;
  /** Whether `GROUP BY 1` means the first column. If not, an inner query computes the keys and names them. */
  readonly groupsByPosition: boolean;
  /** Numbers rows from 1. `partition` and `order` are whole clauses, and either may be empty. */
  rowNumberOver(partition: string, order: string): string;
  /** The FROM clause of a query that reads no table, such as `FROM dual`. */
  readonly noTable: string;
  /** The select list of a derived table whose rows are only counted. */
  readonly noColumns: string;
  columnAlias(sql: string, name: string): string;
  /** A derived table, with its alias, that refers to tables outside it. */
  lateralTable(table: string): string;
  /** Joins such a table where that takes no ON, as with `CROSS APPLY`. The join's conditions go to WHERE. */
  readonly applyJoin: ((table: string) => string) | undefined;

  /** A condition that always holds, or never does. */
  truth(holds: boolean): string;
  /** A constant of the type that booleans are kept in. */
  booleanValue(value: boolean): string;
  /** A condition that holds where the given one is false or unknown. */
  isNotTrue(condition: string): string;
  /** A condition as a sort key: false before true, and null for unknown. */
  conditionAsValue(condition: string): string;
  /** A condition, asked only of a database that has NaN. */
  isNotNaN(number: string): string;

  /** In code points, trailing spaces included. */
  length(text: string): string;
  /** Where the part first occurs, from 1, or else 0. */
  position(part: string, text: string): string;
  left(text: string, count: string): string;
  right(text: string, count: string): string;
  /** `start` is at least 1, and `count` at least 0. */
  substring(text: string, start: string, count: string | undefined): string;
  /** A condition. The pattern's value has been through `likePattern`. */
  like(text: string, pattern: string): string;
  /** Rewrites a pattern (not SQL) in which only `%` and `_` are special, and a backslash escapes any character. */
  likePattern(pattern: string): string;

  datePart(part: DatePart, value: string): string;
  nextDay(date: string): string;

  /** With the sign of the dividend. */
  remainder(dividend: string, divisor: string): string;
  ceiling(number: string): string;
  /** A positive number where `flag` is 0, and an overflow error where it is 1. */
  overflow(flag: string): string;
  /** A count with 64 bits. The argument may be `*`. */
  count(argument: string): string;
  /** A sum that does not overflow the argument's own type. */
  sum(argument: Scalar): string;
}

export const DEFAULT_SPELLINGS: Spellings = {
  paged: (select, order, { offset, limit }) =>
    clauses(select, order, limit ? `LIMIT ${limit}` : "", offset ? `OFFSET ${offset}` : ""),
  unmerged: (select) => select,
  orderBy: (keys) => `ORDER BY ${keys.map(({ sql, direction }) => sql + direction).join(", ")}`,
  groupsByPosition: true,
  rowNumberOver: (partition, order) => `ROW_NUMBER() OVER (${clauses(partition, order)})`,
  noTable: "",
  noColumns: "1",
  columnAlias: (sql, name) => `${sql} AS ${name}`,
  lateralTable: (table) => `LATERAL ${table}`,
  applyJoin: undefined,

  truth: (holds) => (holds ? "TRUE" : "FALSE"),
  booleanValue: (value) => (value ? "TRUE" : "FALSE"),
  isNotTrue: (condition) => `(${condition}) IS NOT TRUE`,
  conditionAsValue: (condition) => condition,
  isNotNaN: (number) => `${number} <> 'NaN'`,

  length: (text) => `CHAR_LENGTH(${text})`,
  position: (part, text) => `POSITION((${part}) IN (${text}))`,
  left: (text, count) => `LEFT(${text}, ${count})`,
  right: (text, count) => `RIGHT(${text}, ${count})`,
  substring: (text, start, count) => `SUBSTR(${text}, ${start}${count ? `, ${count}` : ""})`,
  like: (text, pattern) => `${text} LIKE ${pattern}`,
  likePattern: (pattern) => pattern,

  datePart: (part, value) => `EXTRACT(${part} FROM ${value})`,
  nextDay: (date) => `${date} + INTERVAL '1' DAY`,

  remainder: (dividend, divisor) => `MOD(${dividend}, ${divisor})`,
  ceiling: (number) => `CEILING(${number})`,
  overflow: (flag) => `EXP(1000 * ${flag})`,
  count: (argument) => `COUNT(${argument})`,
  sum: ({ sql }) => `SUM(${sql})`,
};

const indicator = (condition: string): string => `CASE WHEN ${condition} THEN 1 ELSE 0 END`;

/** For a database with standard SQL's paging, no default escape in LIKE, and no booleans: it keeps them as 1 and 0. */
export const STANDARD_SPELLINGS: Spellings & { indicator(condition: string): string } = {
  ...DEFAULT_SPELLINGS,
  paged: (select, order, { offset, limit }) =>
    clauses(
      select,
      order,
      offset ? `OFFSET ${offset} ROWS` : "",
      limit ? `FETCH FIRST ${limit} ROWS ONLY` : "",
    ),
  groupsByPosition: false,
  noColumns: "1 AS c1",

  truth: (holds) => (holds ? "1 = 1" : "1 = 0"),
  booleanValue: (value) => (value ? "1" : "0"),
  indicator,
  isNotTrue: (condition) => `${indicator(condition)} = 0`,
  conditionAsValue: (condition) => `CASE WHEN ${condition} THEN 1 WHEN NOT (${condition}) THEN 0 END`,

  like: (text, pattern) => `${text} LIKE ${pattern} ESCAPE '!'`,
  // It is an error to escape a character that is not special.
  likePattern: (pattern) =>
    pattern.replace(/\\(.)|!/gsu, (_, literal: string = "!") => literal.replace(/[%_!]/, "!$&")),
};
