import { LRUCache } from "lru-cache";
import type { RowChange, RowMatch } from "../../transaction.js";
import type { Query } from "../connections/driver.js";
import type { BoundSql } from "../print/parameters.js";
import { Misfit } from "../values/codec.js";
import { looseColumns } from "./loose-matches.js";
import { deleteHead, hidesDetail, MAX_ALTERNATIVES, updateHead } from "./matched-rows.js";
import type { EncodedRow, TableAccess } from "./table-access.js";
import { TablePrinter } from "./table-printer.js";
import type { WritableTable } from "./writable-table.js";

/** Clients choose which columns they set and expect, so the statements need a bound. */
const MAX_TEMPLATES_OF_TABLE = 64;

const TEMPLATES = new WeakMap<WritableTable, LRUCache<string, BoundSql>>();

/**
 * The UPDATE or DELETE, passed through `wrap`, which must always be the same for a table. Undefined if the change
 * takes no statement, or several.
 */
export async function changeInOneStatement(
  access: TableAccess,
  { match, values }: RowChange,
  wrap: (sql: string) => string,
): Promise<Query | undefined> {
  const { table } = access;
  if (values?.size === 0 || looseColumns(table, match).length > 0) return undefined;
  for (const { length } of match.values()) if (length === 0 || length > MAX_ALTERNATIVES) return undefined;
  const [encoded = new Map()] = values ? await access.encode([values]) : [];
  const write = (printer: TablePrinter): string => {
    const head = values ? updateHead(table, values, encoded) : deleteHead(access);
    return wrap(`${head(printer)} WHERE ${printer.matches(match).sql}`);
  };
  const shape = shapeOf(table, encoded, match);
  if (!shape) return TablePrinter.print(table, write);

  let templates = TEMPLATES.get(table);
  if (!templates) TEMPLATES.set(table, (templates = new LRUCache({ max: MAX_TEMPLATES_OF_TABLE })));
  let template = templates.get(shape.name);
  if (!template) templates.set(shape.name, (template = TablePrinter.template(table, write)));
  try {
    return { sql: template.sql, values: template.values([shape.texts]) };
  } catch (error) {
    if (error instanceof Misfit) return TablePrinter.print(table, write);
    throw error;
  }
}

/** What decides the SQL, and the texts for its template. Undefined where the values themselves do. */
function shapeOf(
  table: WritableTable,
  encoded: EncodedRow,
  match: RowMatch,
): { name: string; texts: (string | null)[] } | undefined {
  let name = "";
  const texts: (string | null)[] = [];
  for (const [column, text] of encoded) {
    if (hidesDetail(table, column)) return undefined;
    name += `${column.name}\0set\0`;
    texts.push(text);
  }
  for (const [column, values] of match) {
    if (table.actual.column(column).equalsJson) return undefined;
    name += `${column.name}\0`;
    for (const text of values.flatMap((value) => table.column(column).kept.meantBy(value))) {
      name += text === null ? "-" : "?";
      if (text !== null) texts.push(text);
    }
    name += "\0";
  }
  return { name, texts };
}
