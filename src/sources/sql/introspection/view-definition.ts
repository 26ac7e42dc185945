import { readSqlText, tokensOf, type SqlSyntax } from "../../../dataspace/services/routines/sql-text.js";
import type { FoundTable } from "./found-table.js";

const COMPUTES = /^([(*/%+|-]|CASE)$/i;
const AFTER_GROUPS = /^(HAVING|WINDOW|ORDER|LIMIT|OFFSET|FETCH|;)$/i;

/**
 * The view with what its definition shows: whether it has an order of its own, and which columns it computes only when
 * they are read. `definition` is the query as the database prints it, with `AS name` after each expression.
 */
export function withDefinition(
  view: FoundTable,
  definition: string | null | undefined,
  syntax: SqlSyntax,
): FoundTable {
  if (!definition) return view;
  const computed = computedColumns(definition, syntax);
  return {
    ...view,
    hasOwnOrder: readSqlText(definition, syntax).hasOrder,
    columns: view.columns.map((column) =>
      computed.has(column.name) ? { ...column, isComputed: true } : column,
    ),
  };
}

function computedColumns(definition: string, syntax: SqlSyntax): Set<string> {
  let depth = 0;
  const tokens = [...tokensOf(definition, syntax)].flatMap(({ token, isBlank }) => {
    depth += Number(token === "(") - Number(token === ")");
    return isBlank ? [] : [{ token, outer: depth === 0 ? token.toUpperCase() : "" }];
  });
  /** The comma-separated items from a keyword outside all parentheses to the next clause. */
  const itemsAfter = (keyword: string, end: RegExp): string[][] => {
    const start = tokens.findIndex(({ outer }) => outer === keyword);
    const items: string[][] = [[]];
    for (const { token, outer } of start < 0 ? [] : tokens.slice(start + 1)) {
      if (end.test(outer)) break;
      if (outer === ",") items.push([]);
      else if (outer !== "BY") items.at(-1)?.push(token);
    }
    return items;
  };
  const text = (expression: readonly string[]): string =>
    expression.join(" ").replace(/^(\( )+|( \))+$/g, "");
  // What the rows are grouped by is computed whatever is read.
  const keys = new Set(itemsAfter("GROUP", AFTER_GROUPS).map(text));
  const names = itemsAfter("SELECT", /^FROM$/).flatMap((item) => {
    const [expression, [as, name = ""]] = [item.slice(0, -2), item.slice(-2)];
    const isComputed = as?.toUpperCase() === "AS" && expression.some((token) => COMPUTES.test(token));
    return isComputed && !keys.has(text(expression)) ? name.replace(/^(["`])(.*)\1$/s, "$2") : [];
  });
  return new Set(names);
}
