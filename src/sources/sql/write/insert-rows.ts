import { DataspaceError, required } from "../../../common/errors.js";
import type { Column } from "../../../dataspace/model/table.js";
import type { SourceRow } from "../../source.js";
import type { Assignments } from "../../transaction.js";
import { join, maybe, type Test } from "../print/scalar.js";
import type { EncodedRow, TableAccess } from "./table-access.js";
import { TablePrinter } from "./table-printer.js";
import type { WritableTable } from "./writable-source.js";
import type { ColumnFacts, WriteDialect } from "./write-dialect.js";

/** Longer statements are no quicker for each row. */
const MAX_ROWS = 1000;

/** Texts to bind, by the database's column, which the service need not declare. */
type Settled = ReadonlyMap<ColumnFacts, string | null>;

function* chunks(
  rows: readonly EncodedRow[],
  { maxBinds, maxCharacters }: WriteDialect,
): Generator<EncodedRow[]> {
  let chunk: EncodedRow[] = [];
  let binds = 0;
  let characters = 0;
  for (const row of rows) {
    const length = [...row.values()].reduce((sum, text) => sum + (text?.length ?? 0), 0);
    const isFull =
      chunk.length === MAX_ROWS || binds + row.size > maxBinds || characters + length > maxCharacters;
    if (isFull && chunk.length > 0) {
      yield chunk;
      [chunk, binds, characters] = [[], 0, 0];
    }
    chunk.push(row);
    binds += row.size;
    characters += length;
  }
  if (chunk.length > 0) yield chunk;
}

/** The DEFAULT of an auto-increment column is zero, which the session takes at its word. */
function defaultOf(autoIncrement = false): string {
  return autoIncrement ? "NULL" : "DEFAULT";
}

function printInsert(
  table: WritableTable,
  rows: readonly EncodedRow[],
  printer: TablePrinter,
  settled: Settled = new Map(),
): string {
  const given = new Set(table.sequences.keys());
  for (const row of rows) for (const column of row.keys()) given.add(column);
  const cells = new Map<string, (row: EncodedRow) => string>();
  for (const column of given) {
    const { name, value, autoIncrement } = table.column(column);
    const otherwise = table.sequences.get(column) ?? defaultOf(autoIncrement);
    cells.set(name, (row) => (row.has(column) ? value(printer.bind(row.get(column) ?? null)) : otherwise));
  }
  for (const [{ name, value }, text] of settled) cells.set(name, () => value(printer.bind(text)));
  // The one way to write rows of nothing but defaults that all servers share.
  const [first] = table.facts.columns;
  if (first && cells.size === 0) cells.set(first.name, () => defaultOf(first.autoIncrement));
  const names = [...cells.keys()].map((name) => table.dialect.quote(name));
  const writers = [...cells.values()];
  const tuples = rows.map((row) => `(${writers.map((write) => write(row)).join(", ")})`);
  return `INSERT INTO ${table.actual.sql} (${names.join(", ")}) VALUES ${tuples.join(", ")}`;
}

function lost({ source, name }: WritableTable): DataspaceError {
  return new DataspaceError(
    "SOURCE_ERROR",
    `Source "${source}" did not give back a row that was written to table "${name}". A trigger may have diverted it.`,
  );
}

/** Computes ahead of the insert what the row's sequences and defaults would give the columns. */
async function settle(access: TableAccess, columns: readonly ColumnFacts[]): Promise<Settled> {
  const { table } = access;
  const selected = columns.map(({ name, storage, defaultSql }) => {
    const declared = table.declared(name);
    const sql = (declared && table.sequences.get(declared)) ?? defaultSql ?? "NULL";
    return storage.kind === "binary" ? `HEX(${sql})` : `CONCAT(${sql})`;
  });
  const [texts = []] =
    columns.length > 0 ? await access.run({ sql: `SELECT ${selected.join(", ")}`, values: [] }) : [];
  return new Map(columns.map((column, index) => [column, texts[index] ?? null]));
}

/**
 * For a server without RETURNING. The row is found again by its auto-increment column, or else by its primary
 * key, or else by all that is known of it.
 */
async function insertAndFind(
  access: TableAccess,
  given: Assignments,
  row: EncodedRow,
  returning: readonly Column[],
): Promise<SourceRow> {
  const { table, writes } = access;
  const { columns, constraints } = table.facts;
  const texts = new Map(Array.from(row, ([column, text]) => [table.column(column).name, text]));
  const primary = constraints.find(({ role }) => role === "primary")?.columns;
  const counter = columns.find(({ autoIncrement }) => autoIncrement);
  const names = primary ?? (counter ? [counter.name] : returning.map((column) => table.column(column).name));
  const key = columns.filter(({ name, generated }) => names.includes(name) && !generated);
  const settled = await settle(
    access,
    key.filter((column) => column !== counter && !texts.has(column.name)),
  );
  const insert = TablePrinter.print(table, (printer) => printInsert(table, [row], printer, settled));
  const [[, counted = null] = []] = await access.run(insert, writes.matched);
  if (counter) texts.set(counter.name, texts.get(counter.name) ?? counted);
  for (const [{ name }, text] of settled) texts.set(name, text);

  const isUnique = key.length === names.length && (primary ?? counter) !== undefined;
  const find = TablePrinter.print(table, (printer) => {
    const byKey = (isUnique ? key : [...settled.keys()]).map(({ name, value }): Test =>
      maybe(`${table.dialect.quote(name)} <=> ${value(printer.bind(texts.get(name) ?? null))}`),
    );
    const byValue = isUnique ? [] : Array.from(given, ([column, value]) => printer.holds(column, value));
    const where = join("AND", [...byKey, ...byValue]).sql;
    return `SELECT ${printer.outputs(returning)} FROM ${table.actual.sql} WHERE ${where} LIMIT 1`;
  });
  const [found] = find.decode(await access.run(find));
  if (!found) throw lost(table);
  return found;
}

export async function insertRows(
  access: TableAccess,
  rows: readonly Assignments[],
  returning: readonly Column[],
): Promise<SourceRow[]> {
  const { table, writes } = access;
  const encoded = await access.encode(rows);
  const results: SourceRow[] = [];
  if (returning.length > 0 && !table.facts.returns) {
    for (const [index, row] of encoded.entries())
      results.push(await insertAndFind(access, required(rows[index], "row"), row, returning));
    return results;
  }
  for (const chunk of chunks(encoded, writes)) {
    const query = TablePrinter.print(table, (printer) => {
      const sql = printInsert(table, chunk, printer);
      return returning.length > 0 ? `${sql} RETURNING ${printer.outputs(returning)}` : sql;
    });
    const returned = await access.run({ ...query, isOneOff: chunk.length > 1 }, () => chunk.length);
    if (returning.length > 0 && returned.length !== chunk.length) throw lost(table);
    results.push(...(returning.length > 0 ? query.decode(returned) : chunk.map(() => [])));
  }
  return results;
}
