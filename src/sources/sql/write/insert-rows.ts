import { DataspaceError, required } from "../../../common/errors.js";
import type { Column } from "../../../dataspace/model/table.js";
import { XS } from "../../../xsd/builtin-types.js";
import type { SourceRow } from "../../source.js";
import type { Assignments, InsertedRow } from "../../transaction.js";
import { join, maybe, type Test } from "../print/scalar.js";
import { chunks, loadOf } from "./chunks.js";
import { insertUnseen } from "./insert-unseen.js";
import { looseColumns, matchesExactly } from "./loose-matches.js";
import type { EncodedRow, TableAccess } from "./table-access.js";
import type { ColumnFacts } from "./table-facts.js";
import { TablePrinter } from "./table-printer.js";
import { parentsFirst, selfReferences } from "./trees.js";
import type { WritableTable } from "./writable-table.js";
import type { WriteDialect } from "./write-dialect.js";
import type { InsertParts, ReadBack } from "./write-statements.js";

/** Default values that were computed ahead of an insert. The service need not declare their columns. */
type Precomputed = ReadonlyMap<ColumnFacts, string | null>;

function haveSameColumns(row: EncodedRow, other: EncodedRow): boolean {
  return row.size === other.size && [...row.keys()].every((column) => other.has(column));
}

/** The rows, in runs that each fit in one statement. */
function insertChunks(rows: readonly EncodedRow[], writes: WriteDialect): Iterable<EncodedRow[]> {
  const fits = (row: EncodedRow, chunk: readonly EncodedRow[]): boolean =>
    chunk.length < writes.maxInsertRows &&
    (writes.defaultValue !== undefined || (row.size > 0 && haveSameColumns(row, chunk[0] ?? row)));
  return chunks(rows, writes, (row) => loadOf(row.values()), fits);
}

function insertParts(
  { table, writes: { defaultValue } }: TableAccess,
  rows: readonly EncodedRow[],
  printer: TablePrinter,
  precomputed: Precomputed = new Map(),
): Omit<InsertParts, "returning"> {
  const given = new Set(table.sequences.keys());
  for (const row of rows) for (const column of row.keys()) given.add(column);
  const cells = new Map<string, (row: EncodedRow) => string>();
  for (const column of given) {
    const facts = table.column(column);
    const otherwise = table.sequences.get(column) ?? defaultValue?.(facts);
    cells.set(facts.name, (row) =>
      row.has(column) ? facts.value(printer.bind(row.get(column) ?? null)) : required(otherwise, "default"),
    );
  }
  for (const [{ name, value }, text] of precomputed) cells.set(name, () => value(printer.bind(text)));
  // Naming one column lets a statement hold several rows that have nothing but defaults.
  const [first] = table.facts.columns;
  if (first && defaultValue && cells.size === 0) cells.set(first.name, () => defaultValue(first));
  const writers = [...cells.values()];
  return {
    table: table.actual.sql,
    overrides: [...given].some((column) => table.column(column).generated && !table.sequences.has(column)),
    columns: [...cells.keys()].map((name) => table.dialect.quote(name)),
    rows: rows.map((row) => writers.map((write) => write(row))),
  };
}

function lost({ source, name }: WritableTable): DataspaceError {
  return new DataspaceError(
    "SOURCE_ERROR",
    `Source "${source}" did not give back a row that was written to table "${name}". A trigger may have diverted it.`,
  );
}

/** The text to bind for a value that the database gave. Bytes come in plain hex, which a dialect may mark. */
function rebound(
  text: string | null | undefined,
  { storage }: ColumnFacts,
  { dialect }: WritableTable,
): string | null {
  return text && storage.kind === "binary"
    ? dialect.codec("binary").encode(text, "exact", XS.hexBinary)
    : (text ?? null);
}

/** Computes ahead of the insert what the row's sequences and defaults would give the columns. */
async function precompute(
  access: TableAccess,
  readBack: ReadBack,
  columns: readonly ColumnFacts[],
): Promise<Precomputed> {
  const { table } = access;
  const selected = columns.map((column) => {
    const declared = table.declared(column.name);
    return { column, sql: (declared && table.sequences.get(declared)) ?? column.defaultSql ?? "NULL" };
  });
  const [texts = []] =
    columns.length > 0
      ? await access.run({ sql: readBack.selectTexts(selected, table.dialect), values: [] })
      : [];
  return new Map(columns.map((column, index) => [column, rebound(texts[index], column, table)]));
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
  const readBack = required(writes.readBack, "way to read a row back");
  const { columns, constraints } = table.facts;
  const texts = new Map(Array.from(row, ([column, text]) => [table.column(column).name, text]));
  const primary = constraints.find(({ role }) => role === "primary")?.columns;
  const counter = columns.find(({ autoIncrement }) => autoIncrement);
  const names = primary ?? (counter ? [counter.name] : returning.map((column) => table.column(column).name));
  const key = columns.filter(({ name, generated }) => names.includes(name) && !generated);
  const isUnique = key.length === names.length && (primary ?? counter) !== undefined;
  // Where it can, the database says what the key became: a trigger may have replaced even one that was given.
  const asked =
    isUnique && table.facts.returnsKey
      ? key
      : key.filter((each) => each === counter && !texts.get(each.name));
  const precomputed = await precompute(
    access,
    readBack,
    key.filter((column) => !asked.includes(column) && !texts.has(column.name)),
  );
  const insert = TablePrinter.print(table, (printer) =>
    writes.insert({ ...insertParts(access, [row], printer, precomputed), returning: undefined }),
  );
  const generatedKeys = asked.map(({ name }) => name);
  const [inserted = []] = await access.run({ ...insert, generatedKeys }, writes.matched);
  for (const [place, column] of asked.entries())
    texts.set(column.name, rebound(inserted[place + 1], column, table));
  for (const [{ name }, text] of precomputed) texts.set(name, text);

  const match = new Map(isUnique ? [] : Array.from(given, ([column, value]) => [column, [value]]));
  const loose = looseColumns(table, match);
  const find = TablePrinter.print(table, (printer) => {
    const byKey = (isUnique ? key : [...precomputed.keys()]).map(({ name, value }): Test => {
      const text = texts.get(name) ?? null;
      return maybe(
        `${table.dialect.quote(name)} ${text === null ? "IS NULL" : `= ${value(printer.bind(text))}`}`,
      );
    });
    const { outputs, where } = printer.select(
      [...loose, ...returning],
      join("AND", [...byKey, printer.matches(match)]),
    );
    const select = `SELECT ${outputs} FROM ${table.actual.sql} WHERE ${where}`;
    const needsAll = loose.length > 0 || table.dialect.declines.includes("paging");
    return needsAll ? select : table.dialect.paged(select, "", { limit: "1" });
  });
  const found = find.decode(await access.run(find)).find(matchesExactly(table, match));
  if (!found) throw lost(table);
  return found.slice(loose.length);
}

/** Gives the rows that the database gives back, which may be fewer. */
async function insertEncoded(
  access: TableAccess,
  rows: readonly EncodedRow[],
  returning: readonly Column[],
): Promise<SourceRow[]> {
  const { table, writes } = access;
  const results: SourceRow[] = [];
  for (const chunk of insertChunks(rows, writes)) {
    const query = TablePrinter.print(table, (printer) =>
      writes.insert({
        ...insertParts(access, chunk, printer),
        returning: returning.length > 0 ? printer.returning(returning) : undefined,
      }),
    );
    const returned = await access.run({ ...query, isOneOff: chunk.length > 1 }, () => chunk.length);
    results.push(...(returning.length > 0 ? query.decode(returned) : chunk.map(() => [])));
  }
  return results;
}

async function insertInOrder(
  access: TableAccess,
  rows: readonly Assignments[],
  returning: readonly Column[],
): Promise<InsertedRow[]> {
  const { table } = access;
  const { returns, diversions, mayHideRows } = table.facts;
  const encoded = await access.encode(rows);
  if (returning.length === 0) return insertEncoded(access, encoded, []);
  if (diversions?.insert || mayHideRows)
    return insertUnseen(access, { rows, encoded, returning }, (...args) => insertEncoded(access, ...args));
  const results = returns ? await insertEncoded(access, encoded, returning) : [];
  for (const [index, row] of returns ? [] : encoded.entries())
    results.push(await insertAndFind(access, required(rows[index], "row"), row, returning));
  if (results.length !== rows.length) throw lost(table);
  return results;
}

/** See `Transaction.insert`. */
export async function insertRows(
  access: TableAccess,
  rows: readonly Assignments[],
  returning: readonly Column[],
): Promise<InsertedRow[]> {
  const order = parentsFirst(rows, selfReferences(access.table));
  const inserted = await insertInOrder(
    access,
    order.flatMap((index) => rows[index] ?? []),
    returning,
  );
  const results: InsertedRow[] = [];
  for (const [at, index] of order.entries()) results[index] = inserted[at] ?? [];
  return results;
}
