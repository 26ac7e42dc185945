import type { Column } from "../../../dataspace/model/table.js";
import type { SourceRow } from "../../source.js";
import type { Assignments, InsertedRow } from "../../transaction.js";
import { DatabaseError } from "../connections/database-error.js";
import { hidesDetail } from "./matched-rows.js";
import type { EncodedRow, TableAccess } from "./table-access.js";
import { TablePrinter } from "./table-printer.js";

interface NewRows {
  readonly rows: readonly Assignments[];
  readonly encoded: readonly EncodedRow[];
  readonly returning: readonly Column[];
}

type Insert = (rows: readonly EncodedRow[], returning: readonly Column[]) => Promise<SourceRow[]>;

/**
 * Inserts rows that the database may not give back: a trigger or a rule may put them elsewhere, or the user may not
 * be allowed to read them. Each way that is tried asks less of it, and the last is a plain INSERT.
 */
export async function insertUnseen(
  access: TableAccess,
  given: NewRows,
  insert: Insert,
): Promise<InsertedRow[]> {
  const { returning, encoded, rows } = given;
  const orNothing = <Result>(work: () => Promise<Result | false>): Promise<Result | false> =>
    access.tentatively(work).catch((error: unknown) => {
      const isAboutData = error instanceof DatabaseError && access.writes.refusalOf(error.cause);
      if (isAboutData || !access.isUndone(error)) throw error;
      return false;
    });
  const ifWhole = (returned: SourceRow[]): SourceRow[] | false => returned.length === rows.length && returned;
  const known = (written: NewRows): InsertedRow[] =>
    written.rows.map((row) => returning.map((column) => row.get(column)));
  const blindly = async (written: NewRows): Promise<InsertedRow[]> => {
    await insert(written.encoded, []);
    return known(written);
  };

  // A try that is undone uses up numbers of a sequence, so none is made where rows are as a rule sent elsewhere.
  const returned =
    !access.table.facts.routesRows &&
    (await orNothing(async () => ifWhole(await insert(encoded, returning))));
  if (returned) return returned;
  const filled = (await orNothing(() => withDefaults(access, given))) || given;
  return (
    (await orNothing(async () => ifWhole(await insert(filled.encoded, returning)) || known(filled))) ||
    (filled !== given && (await orNothing(() => blindly(filled)))) ||
    blindly(given)
  );
}

/** The rows, with what sequences and defaults would give the wanted columns computed beforehand. */
async function withDefaults(access: TableAccess, given: NewRows): Promise<NewRows> {
  const { table, writes } = access;
  let { rows, encoded } = given;
  for (const column of given.returning) {
    const { sql, defaultSql, encoder } = table.column(column);
    const expression = table.sequences.get(column) ?? defaultSql;
    const count = rows.filter((row) => !row.has(column)).length;
    const { series } = writes;
    if (!expression || !series || count === 0 || hidesDetail(table, column)) continue;
    const query = TablePrinter.print(table, (printer) => {
      const [output] = printer.returning([column]).expressions("d");
      return `SELECT ${output} FROM (SELECT ${expression} AS ${sql} FROM ${series(printer.bind(String(count)))}) d`;
    });
    const values = query.decode(await access.run(query)).reverse();
    rows = rows.map((row) => (row.has(column) ? row : new Map(row).set(column, values.pop()?.[0] ?? null)));
    encoded = encoded.map((row, at) => {
      const value = rows[at]?.get(column) ?? null;
      return row.has(column) ? row : new Map(row).set(column, value === null ? null : encoder.encode(value));
    });
  }
  return rows === given.rows ? given : { ...given, rows, encoded };
}
