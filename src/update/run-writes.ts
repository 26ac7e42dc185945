import { DataspaceError } from "../common/errors.js";
import type { ReadContext } from "../sources/source.js";
import type { Transaction } from "../sources/transaction.js";
import { ConstraintViolation } from "../sources/write-errors.js";
import { checkCreated } from "./check-created.js";
import { explained, explaining } from "./explain-refusal.js";
import type { RowFinder } from "./find-rows.js";
import { textFor } from "./links.js";
import { runChanges } from "./run-changes.js";
import type { Insert, TableWrite } from "./table-writes.js";

/** Runs writes in an order that foreign keys accept: children are deleted before parents, and inserted after. */
export async function runWrites(writes: readonly TableWrite[], rows: RowFinder): Promise<void> {
  const { transaction, context } = rows;
  await runChanges(
    writes.filter((write) => write.kind !== "insert"),
    rows,
  );
  const inserts = writes
    .filter((write) => write.kind === "insert")
    .sort((a, b) => a.rank - b.rank || a.depth - b.depth);
  const batches = new Map<string, Insert[]>();
  const tables = [...new Set(inserts.map(({ table }) => table))];
  for (const insert of inserts) {
    const key = `${insert.rank} ${tables.indexOf(insert.table)} ${insert.generated.map(({ column }) => column.name).join()}`;
    if (!batches.get(key)?.push(insert)) batches.set(key, [insert]);
  }
  for (const batch of batches.values())
    await explaining(batch, () => insertRows(batch, transaction, context));
  await checkCreated(writes, rows);
}

/** Commits a lone update or delete without a transaction around it, where the source can. See `commitAlone`. */
export async function runAlone(
  [write, ...others]: readonly TableWrite[],
  { transaction, context }: RowFinder,
): Promise<boolean> {
  if (others.length > 0 || (write?.kind !== "update" && write?.kind !== "delete")) return false;
  const { kind, table, match, values } = write;
  const change = { match, values: kind === "update" ? values : undefined };
  return explaining([write], () => transaction.commitAlone(table, change, context));
}

/** A deferred constraint fails only here, where the database no longer says which of the writes broke it. */
export async function commitWrites(writes: readonly TableWrite[], transaction: Transaction): Promise<void> {
  try {
    await transaction.commit();
  } catch (error) {
    if (!(error instanceof ConstraintViolation)) throw error;
    const [subject, ...others] = writes
      .filter((write) => write.kind !== "cascade")
      .filter(({ table }) => error.columns.some((column) => table.columns.includes(column)));
    if (!subject) throw error;
    throw explained(error, subject, others.length > 0 ? `A row of ${subject.table.name}` : subject.label);
  }
}

async function insertRows(
  batch: readonly Insert[],
  transaction: Transaction,
  context: ReadContext,
): Promise<void> {
  const [first] = batch;
  if (!first) return;
  const rows = batch.map(({ values, label }) => {
    if ([...values.values()].some(({ text }) => text === undefined))
      throw new DataspaceError(
        "SOURCE_ERROR",
        `${label} needs the key of another new row, which the database does not give back.`,
      );
    return new Map([...values].map(([column, slot]) => [column, textFor(slot, column) ?? null]));
  });
  const returned = await transaction.insert(
    first.table,
    rows,
    first.generated.map(({ column }) => column),
    context,
  );
  batch.forEach(({ generated }, row) =>
    generated.forEach((slot, index) => (slot.text = returned[row]?.[index])),
  );
}
