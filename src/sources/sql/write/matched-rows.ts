import type { Column } from "../../../dataspace/model/table.js";
import type { SourceRow } from "../../source.js";
import type { Assignments, RowMatch } from "../../transaction.js";
import { DatabaseError } from "../connections/database-error.js";
import { formOf } from "../print/scalar.js";
import { indistinct, looseColumns, matchesExactly, primaryColumns } from "./loose-matches.js";
import { runChange, type ChangeStatement } from "./run-change.js";
import type { EncodedRow, TableAccess } from "./table-access.js";
import { TablePrinter } from "./table-printer.js";
import type { WritableTable } from "./writable-table.js";

/** Servers plan longer disjunctions slowly, or without the index. */
export const MAX_ALTERNATIVES = 200;

/**
 * Cuts a match with many values into several short ones: 500 ids become 200, 200 and 100. A value that is being
 * assigned goes in the first, so that a row which an update has just given it is not matched a second time.
 */
function split(match: RowMatch, assigned?: Assignments): RowMatch[] {
  let parts: RowMatch[] = [new Map()];
  for (const [column, given] of match) {
    const first = given.filter((value) => value === assigned?.get(column));
    const values = [...new Set([...first, ...given])];
    const runs = Array.from({ length: Math.ceil(values.length / MAX_ALTERNATIVES) }, (_, index) =>
      values.slice(index * MAX_ALTERNATIVES, (index + 1) * MAX_ALTERNATIVES),
    );
    parts = parts.flatMap((part) => runs.map((run) => new Map(part).set(column, run)));
  }
  return parts;
}

export async function lockRows(
  access: TableAccess,
  columns: readonly Column[],
  match: RowMatch,
): Promise<SourceRow[]> {
  const loose = looseColumns(access.table, match);
  if (loose.length === 0) return lockFound(access, columns, match);
  const exact: SourceRow[][] = [];
  // The database may find one row for values of several parts.
  for (const part of split(match)) {
    const rows = await lockFound(access, [...loose, ...columns], part);
    exact.push(rows.filter(matchesExactly(access.table, part)));
  }
  return exact.flat().map((row) => row.slice(loose.length));
}

/** Locks the rows that the database takes to match. */
async function lockFound(
  access: TableAccess,
  columns: readonly Column[],
  match: RowMatch,
): Promise<SourceRow[]> {
  const { table, writes, context } = access;
  let rows: SourceRow[] = [];
  for (const part of split(match)) {
    const query = TablePrinter.print(table, (printer) =>
      writes.lock(printer.select(columns, printer.matches(part))),
    );
    rows = rows.concat(query.decode(await access.run({ ...query, maxRows: context.maxRows - rows.length })));
  }
  return rows;
}

/** A match for the same rows, without the values that no row has. */
async function narrowed(access: TableAccess, match: RowMatch): Promise<RowMatch> {
  const columns = [...match.keys()];
  const rows = await lockRows(access, columns, match);
  return new Map(
    columns.map((column, index) => [column, [...new Set(rows.map((row) => row[index] ?? null))]]),
  );
}

/** Matches that the database finds no other rows for: the match itself if it can be, or else each row's key. */
async function exactMatches(access: TableAccess, match: RowMatch): Promise<RowMatch[]> {
  const { table } = access;
  const loose = looseColumns(table, match);
  if (loose.length === 0) return [match];
  const key = primaryColumns(table);
  const found = await lockFound(access, [...loose, ...key], match);
  const exact = found.filter(matchesExactly(table, match));
  if (exact.length === 0) return [];
  if (exact.length === found.length) return [match];
  if (key.length === 0) throw indistinct(table);
  return exact.map((row) => {
    const byKey = key.map((column, index) => [column, [row[loose.length + index] ?? null]] as const);
    return new Map([...match, ...byKey]);
  });
}

type Head = ChangeStatement["head"];

/** In a write, MySQL refuses to compare a column with a value that it cannot hold. In a read it does not. */
export function isUnfitValue({ writes }: TableAccess, error: unknown): boolean {
  const refusal = error instanceof DatabaseError ? writes.refusalOf(error.cause) : undefined;
  return !writes.errorsAbort && refusal?.problem === "invalid";
}

async function change(
  access: TableAccess,
  kind: ChangeStatement["kind"],
  parts: readonly RowMatch[],
  head: Head,
): Promise<number> {
  const run = (match: RowMatch): Promise<number> =>
    runChange(access, { kind, head, where: (printer) => printer.matches(match), records: 1 });
  let count = 0;
  for (const part of parts) {
    try {
      for (const match of await exactMatches(access, part)) count += await run(match);
    } catch (error) {
      if (!isUnfitValue(access, error)) throw error;
      count += await run(await narrowed(access, part));
    }
  }
  return count;
}

export function deleteRows(access: TableAccess, match: RowMatch): Promise<number> {
  return change(access, "delete", split(match), deleteHead(access));
}

export function deleteHead({ table }: TableAccess): Head {
  return () => `DELETE FROM ${table.actual.sql}`;
}

/**
 * Whether different stored values read as the same one: 09:00 and 17:00 of a day do in a timestamp that is declared
 * as `xs:date`. Writing back the value that was read must then leave the stored one alone.
 */
export function hidesDetail(table: WritableTable, column: Column): boolean {
  const { storage } = table.column(column);
  const { kind } = storage;
  const form = formOf(column.type);
  if (kind === "exact") return form === "boolean" || form === "float" || form === "double";
  if (kind === "floating") return !storage.single && (form === "boolean" || form === "float");
  return kind === "duration" || (kind === "dateTime" && (form === "date" || form === "time"));
}

export async function updateRows(access: TableAccess, values: Assignments, match: RowMatch): Promise<number> {
  if (values.size === 0) return (await lockRows(access, [], match)).length;
  const [encoded = values] = await access.encode([values]);
  return change(access, "update", split(match, values), updateHead(access.table, values, encoded));
}

/** The SQL of a column's new value. `text` is the `given` value, encoded. */
export function assignedValue(
  printer: TablePrinter,
  table: WritableTable,
  column: Column,
  given: string | null = null,
  text: string | null = null,
): string {
  const { sql, value } = table.column(column);
  const written = value(printer.bind(text));
  if (text === null || !hidesDetail(table, column)) return written;
  return `CASE WHEN ${printer.holds(column, given).sql} THEN ${sql} ELSE ${written} END`;
}

export function updateHead(table: WritableTable, values: Assignments, encoded: EncodedRow): Head {
  return (printer) => {
    const assignments = Array.from(
      encoded,
      ([column, text]) =>
        `${table.column(column).sql} = ${assignedValue(printer, table, column, values.get(column), text)}`,
    );
    return `UPDATE ${table.actual.sql} SET ${assignments.join(", ")}`;
  };
}
