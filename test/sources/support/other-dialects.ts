import { POSTGRES } from "../../../src/sources/sql/databases/postgres/dialect.js";
import type { Dialect, DialectKind, DialectTraits } from "../../../src/sources/sql/print/dialect.js";
import { clauses, type Spellings } from "../../../src/sources/sql/print/spellings.js";

/** PostgreSQL's dialect with some parts replaced, to stand in for a database that needs them. */
export function variantOf(traits: Partial<DialectTraits>, parts: Partial<Dialect> = {}): DialectKind {
  return {
    traits: { ...POSTGRES.traits, ...traits },
    inspect: async (...args) => ({ ...(await POSTGRES.inspect(...args)), ...traits, ...parts }),
  };
}

/** Another spelling for everything, as near to those of Oracle and SQL Server as PostgreSQL allows. */
export const OTHER_SPELLINGS: Spellings = {
  paged: (select, order, { offset = "0", limit }) =>
    clauses(select, order, `OFFSET ${offset} ROWS`, limit ? `FETCH FIRST ${limit} ROWS ONLY` : ""),
  unmerged: (select) => `${select} OFFSET 0 ROWS`,
  orderBy: (keys) => `ORDER BY ${keys.map(({ sql, direction }) => `(${sql})${direction}`).join(", ")}`,
  groupsByPosition: false,
  rowNumberOver: (partition, order) =>
    `ROW_NUMBER() OVER (${clauses(partition, order || "ORDER BY (SELECT NULL)")})`,
  noTable: "FROM (VALUES (0)) dual",
  noColumns: "1 one",
  columnAlias: (sql, name) => `${sql} ${name}`,
  // PostgreSQL has no other word for it, so only the letter case shows that the hooks were asked.
  lateralTable: (table) => `lateral ${table}`,
  applyJoin: (table) => `cross join lateral ${table}`,

  truth: (holds) => (holds ? "1 = 1" : "1 = 0"),
  booleanValue: (value) => `${Number(value)}::boolean`,
  isNotTrue: (condition) => `CASE WHEN ${condition} THEN 1 ELSE 0 END = 0`,
  conditionAsValue: (condition) => `CASE WHEN ${condition} THEN 1 WHEN NOT (${condition}) THEN 0 END`,
  isNotNaN: (number) => `${number} <= 'Infinity'`,

  length: (text) => `length(${text})`,
  position: (part, text) => `strpos(${text}, ${part})`,
  left: (text, count) => `substring(${text}, 1, ${count})`,
  right: (text, count) => `reverse(substring(reverse(${text}), 1, ${count}))`,
  substring: (text, start, count) => `substring(${text}, ${start}, ${count ?? `length(${text})`})`,
  like: (text, pattern) => `${text} like ${pattern} ESCAPE '!'`,
  likePattern: (pattern) =>
    pattern.replace(/\\(.)|!/gsu, (_, escaped: string | undefined) => `!${escaped ?? "!"}`),

  datePart: (part, value) => `date_part('${part}', ${value})`,
  nextDay: (date) => `(${date} + 1)`,

  remainder: (dividend, divisor) => `(${dividend} % ${divisor})`,
  ceiling: (number) => `ceil(${number})`,
  overflow: (flag) => `(2147483647 + ${flag})`,
  count: (argument) => `count(${argument})::bigint`,
  sum: ({ sql, form }) => `sum(${sql}${form === "integer" ? "::numeric" : ""})`,
};

export const DEFAULT_SQL =
  /\b(LIMIT|TRUE|FALSE|LATERAL|LIKE|INTERVAL|GROUP BY \d|AS c\d+|AS n)\b|\b(CHAR_LENGTH|POSITION|LEFT|RIGHT|SUBSTR|EXTRACT|MOD|CEILING|EXP|COUNT|SUM)\(|OVER \((PARTITION BY [\w.]+)?\)|<> 'NaN'| ~ |\[\]/;
