import { required } from "../../../common/errors.js";
import { ORDINAL } from "../../../dataspace/model/ordinal.js";
import { stabilityOf } from "../../../dataspace/services/routines/stability.js";
import type { TableRange } from "../../../plan/algebra/nodes.js";
import { forEachNode } from "../../../plan/algebra/walk.js";
import { rootsOf, type Statement } from "../../../plan/statement.js";
import { argumentCodec, encodeArgument, fillMarkers, statementText } from "../routines/arguments.js";
import { keptValue } from "../values/kept-value.js";
import { asBound } from "./bound-term.js";
import { boundId, textIn, variesByKey } from "./bound.js";
import type { Entry } from "./derived-tables.js";
import type { Dialect } from "./dialect.js";
import type { Key } from "./parameters.js";
import type { Scope } from "./scope.js";

/** The columns that are added to a statement's own. */
export const ROW_NUMBER = `dataspace ${ORDINAL.name}`;
const KEY_NUMBER = "dataspace key";

/**
 * Hand-written SQL in which a `?` cannot become a column of the table of keys: a name such as `k1` could hide that
 * table, and `max(?)` would become an aggregate of the outer query.
 */
const CAPTURES_KEYS = /\bk\d+\b|\(\s*\?\s*\)/i;

function isCopied(
  { table, arguments: args = [] }: TableRange,
  { binds }: Statement,
  { declines }: Pick<Dialect, "declines">,
): boolean {
  const varies = args.map(asBound).some((bound) => bound?.kind === "bind" && binds[bound.index]?.perKey);
  return varies && (declines.includes("lateralJoins") || CAPTURES_KEYS.test(table.statement?.text ?? ""));
}

/** Whether a batch holds a copy of a subquery for each key, so that its text depends on how many there are. */
export function copiesSubqueries(statement: Statement, dialect: Pick<Dialect, "declines">): boolean {
  let copies = false;
  for (const root of rootsOf(statement))
    forEachNode(root, (node) => (copies ||= node.kind === "table" && isCopied(node, statement, dialect)));
  return copies;
}

/** With `keyIndex`, for that key of the batch alone. */
function printSubquery({ table, arguments: args = [] }: TableRange, scope: Scope, keyIndex?: number): string {
  const { dialect, parameters, general } = scope.printer;
  const { text, parameters: types, nativeTypes } = required(table.statement, "statement");
  const read = statementText(text, types.length, dialect, table.name);
  const sql = fillMarkers(read, dialect, (index) => {
    const type = required(types[index], "parameter");
    const bound = required(asBound(required(args[index], "argument")), "bound argument");
    const codec = argumentCodec(type, dialect, general);
    const nativeType = nativeTypes?.[index];
    const id = `argument ${boundId(bound)} ${type.primitive} ${codec.sqlType} ${nativeType}`;
    const write = (key: Key): string | null =>
      encodeArgument(keptValue(textIn(key, bound), { type, nativeType }, dialect), type, codec, table.name);
    if (keyIndex === undefined && scope.key && variesByKey(bound, scope))
      return [scope.key(parameters.perKey(id, codec.sqlType, write))];
    return [parameters.ofKey(keyIndex ?? 0, id, write), codec.sqlType];
  });
  if (!table.hasOwnOrder && stabilityOf(text) === "stable") return sql;
  // A database that merges a subquery into the query drops its order, and computes a column anew at each use.
  const whole = read.hasLimit ? sql : dialect.unmerged(sql);
  return table.hasOwnOrder ? withRowNumbers(whole, dialect) : whole;
}

export function withRowNumbers(query: string, dialect: Dialect): string {
  return `SELECT q.*, ${dialect.columnAlias(dialect.rowNumber, dialect.quote(ROW_NUMBER))} FROM (${query}) q`;
}

/** A statement that a person wrote, as a derived table. */
export function subqueryEntry(range: TableRange, alias: string, scope: Scope): Omit<Entry, "ranges"> {
  const { dialect, statement, keyCount } = scope.printer;
  if (scope.key && isCopied(range, statement, dialect)) {
    const column = dialect.quote(KEY_NUMBER);
    const copies = Array.from(
      { length: keyCount },
      (_, index) =>
        `SELECT q.*, ${dialect.columnAlias(String(index + 1), column)} FROM (${printSubquery(range, scope, index)}) q`,
    );
    return { keyNumber: `${alias}.${column}`, sql: () => `(${copies.join(" UNION ALL ")}) ${alias}` };
  }
  const varies = range.arguments?.map(asBound).some((bound) => bound && variesByKey(bound, scope));
  const sql = `(${printSubquery(range, scope)}) ${alias}`;
  return { sql: () => sql, isLateral: varies };
}
