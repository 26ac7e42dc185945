import type { TextRow } from "../connections/driver.js";
import type { Test } from "../print/scalar.js";
import type { TableAccess } from "./table-access.js";
import { TablePrinter } from "./table-printer.js";
import { plainSelect, type SelectParts } from "./write-statements.js";

/** An UPDATE or a DELETE, ready to be printed. */
export interface ChangeStatement {
  readonly kind: "update" | "delete";
  /** Prints it up to its WHERE. */
  head(printer: TablePrinter): string;
  where(printer: TablePrinter): Test;
  /** How many records it is for. */
  readonly records: number;
}

/**
 * Gives the number of rows matched. A row that a trigger or a rule deals with in the statement's place is not
 * counted by the database, just as a stale one is not. So where that may have happened, the rows are found first.
 */
export async function runChange(access: TableAccess, statement: ChangeStatement): Promise<number> {
  const { table, writes } = access;
  const { kind, head, where, records } = statement;
  const run = (finish: (sql: string) => string, count: (rows: TextRow[]) => number): Promise<TextRow[]> => {
    const query = TablePrinter.print(table, (printer) =>
      finish(`${head(printer)} WHERE ${where(printer).sql}`),
    );
    return access.run({ ...query, isOneOff: records > 1 }, count);
  };
  const counted = async (): Promise<number> => writes.matched(await run(writes.counting, writes.matched));
  const diversion = table.facts.diversions?.[kind];
  if (!diversion) return counted();
  let count = 0;
  if (diversion === "trigger" && (await access.tentatively(async () => (count = await counted()) >= records)))
    return count;

  const version = kind === "delete" ? table.facts.rowVersion : undefined;
  const versions = async (): Promise<(string | null | undefined)[]> => {
    const rows = await lockIfAble(access, (select) => {
      const print = (printer: TablePrinter): string =>
        select({ ...printer.select([], where(printer)), outputs: version ?? "1" });
      return access.run({ ...TablePrinter.print(table, print), maxRows: access.context.maxRows });
    });
    return rows.map(([cell]) => cell);
  };
  const found = await versions();
  if (found.length === 0) return 0;
  await run(String, () => found.length);
  const untouched = new Set(version === undefined ? [] : await versions());
  return found.filter((each) => !untouched.has(each)).length;
}

/** A user who may only delete cannot lock rows, and nobody can lock those of a view that groups. They are then read. */
export async function lockIfAble<Rows>(
  access: TableAccess,
  find: (select: (parts: SelectParts) => string) => Promise<Rows>,
  lock = access.writes.lock,
): Promise<Rows> {
  if (!access.table.facts.diversions) return find(lock);
  return access
    .tentatively(() => find(lock))
    .catch((error: unknown) => {
      if (!access.isUndone(error)) throw error;
      return find(plainSelect);
    });
}
