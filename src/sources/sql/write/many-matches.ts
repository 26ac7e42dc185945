import type { Column } from "../../../dataspace/model/table.js";
import type { SourceRow } from "../../source.js";
import type { RowMatch } from "../../transaction.js";
import { chunks, loadOf, type Load } from "./chunks.js";
import { looseColumns, matchesExactly } from "./loose-matches.js";
import { deleteHead, deleteRows, isUnfitValue, lockRows, MAX_ALTERNATIVES } from "./matched-rows.js";
import { runChange } from "./run-change.js";
import type { TableAccess } from "./table-access.js";
import { TablePrinter } from "./table-printer.js";
import type { SelectParts } from "./write-statements.js";

/** A comparison may bind its value twice, once for the index and once to be exact, and a match may be printed twice. */
export function matchLoad(match: RowMatch): Load {
  return loadOf([...match.values()].flat(), 4);
}

export function hasRoom(_: unknown, chunk: readonly unknown[]): boolean {
  return chunk.length < MAX_ALTERNATIVES;
}

export function matchName(match: RowMatch): string {
  return JSON.stringify(Array.from(match, ([{ name }, texts]) => [name, texts]));
}

export function isLoose({ table }: TableAccess, matches: readonly RowMatch[]): boolean {
  return matches.some((match) => looseColumns(table, match).length > 0);
}

/**
 * The rows of each match, by one statement. A row goes to the first match that it meets. Undefined if the database
 * took a row for equal that is not.
 */
export async function findEach(
  access: TableAccess,
  columns: readonly Column[],
  matches: readonly RowMatch[],
  select: (parts: SelectParts) => string,
): Promise<SourceRow[][] | undefined> {
  const { table, context } = access;
  const loose = [...new Set(matches.flatMap((match) => looseColumns(table, match)))];
  const query = TablePrinter.print(table, (printer) => {
    const parts = printer.select([...loose, ...columns], printer.matchesAny(matches));
    const position = printer.choice(matches.map((match, index) => [match, String(index)]));
    return select({ ...parts, outputs: `${parts.outputs}, ${position}`, order: position });
  });
  const rows = await access.run({ ...query, maxRows: context.maxRows, isOneOff: true });
  const found = matches.map((): SourceRow[] => []);
  for (const [at, row] of query.decode(rows).entries()) {
    const index = Number(rows[at]?.at(-1));
    const match: RowMatch = matches[index] ?? new Map();
    const cells = looseColumns(table, match).map((column) => row[loose.indexOf(column)] ?? null);
    if (!matchesExactly(table, match)(cells)) return undefined;
    found[index]?.push(row.slice(loose.length));
  }
  return found;
}

/** See `Transaction.lockEach`. */
export async function lockEach(
  access: TableAccess,
  columns: readonly Column[],
  matches: readonly RowMatch[],
): Promise<SourceRow[][]> {
  const distinct = [...new Map(matches.map((match) => [matchName(match), match])).values()];
  const rows = new Map<string, SourceRow[]>();
  for (const chunk of chunks(distinct, access.writes, matchLoad, hasRoom)) {
    const found = chunk.length > 1 ? await findEach(access, columns, chunk, access.writes.lock) : undefined;
    for (const [index, match] of chunk.entries())
      rows.set(matchName(match), found?.[index] ?? (await lockRows(access, columns, match)));
  }
  return matches.map((match) => rows.get(matchName(match)) ?? []);
}

/** Deletes the rows that meet any of the matches, and gives their number. */
export async function deleteAny(access: TableAccess, matches: readonly RowMatch[]): Promise<number> {
  let count = 0;
  for (const chunk of chunks(matches, access.writes, matchLoad, hasRoom)) {
    const deleted = chunk.length > 1 ? await deleteAtOnce(access, chunk) : undefined;
    if (deleted !== undefined) count += deleted;
    else for (const match of chunk) count += await deleteRows(access, match);
  }
  return count;
}

async function deleteAtOnce(access: TableAccess, matches: readonly RowMatch[]): Promise<number | undefined> {
  if (isLoose(access, matches) && !(await findEach(access, [], matches, access.writes.lock)))
    return undefined;
  return runChange(access, {
    kind: "delete",
    head: deleteHead(access),
    where: (printer) => printer.matchesAny(matches),
    records: matches.length,
  }).catch((error: unknown) => {
    if (isUnfitValue(access, error)) return undefined;
    throw error;
  });
}
