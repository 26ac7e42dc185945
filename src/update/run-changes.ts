import { DataspaceError } from "../common/errors.js";
import type { RowChange } from "../sources/transaction.js";
import { cascade } from "./cascade.js";
import { explaining } from "./explain-refusal.js";
import { canMatch, type RowFinder } from "./find-rows.js";
import { conflict, type Cascade, type RowWrite } from "./table-writes.js";
import { groupsByShape, groupsInOrder, type Group } from "./write-groups.js";

/**
 * Runs updates and deletes, those of one shape together. Whatever is refused that way is undone and tried in the
 * order of the records, which may depend on each other, as when one takes a unique value that another gives up.
 */
export async function runChanges(writes: readonly (RowWrite | Cascade)[], rows: RowFinder): Promise<void> {
  const inOrder = groupsInOrder(writes);
  const byShape = inOrder.length > 2 ? groupsByShape(writes) : undefined;
  if (byShape && byShape.length < inOrder.length) {
    try {
      return await rows.transaction.attempt(() => runGroups(byShape, rows));
    } catch (error) {
      if (!isRefusal(error)) throw error;
    }
  }
  await runGroups(inOrder, rows);
}

function isRefusal(error: unknown): boolean {
  return error instanceof DataspaceError && (error.code === "CONFLICT" || error.code === "BAD_USER_INPUT");
}

async function runGroups(groups: readonly Group[], rows: RowFinder): Promise<void> {
  for (const group of groups) {
    await runCascades(
      group.filter((write) => write.kind === "cascade"),
      rows,
    );
    await writeRows(
      group.filter((write) => write.kind !== "cascade"),
      rows,
    );
  }
}

async function runCascades(cascades: readonly Cascade[], rows: RowFinder): Promise<void> {
  const { transaction, context } = rows;
  const [first] = cascades;
  if (!first) return;
  const run = (): Promise<void> =>
    cascade(first.record, cascades, rows, (table, matches) =>
      explaining([{ ...first, table, nameOf: ({ name }) => name }], () =>
        transaction.delete(table, [...matches], context),
      ),
    );
  if (cascades.length === 1) return run();
  // The database does not say whose row it refused to delete, so halves are tried until one record is left.
  await transaction.attempt(run).catch(async (error: unknown) => {
    if (!isRefusal(error)) throw error;
    for (const half of halves(cascades)) await runCascades(half, rows);
  });
}

function halves<Item>(items: readonly Item[]): [Item[], Item[]] {
  const middle = Math.ceil(items.length / 2);
  return [items.slice(0, middle), items.slice(middle)];
}

/**
 * If the rows cannot be written together, halves are tried, which leads to the record at fault in a few steps. Gives
 * false if no record was at fault. They then depend on their order, and the rest go singly without further tries.
 */
async function writeRows(writes: readonly RowWrite[], rows: RowFinder, isSingly = false): Promise<boolean> {
  const [first] = writes;
  if (!first || writes.length === 1 || isSingly) {
    for (const write of writes) await explaining([write], () => writeRow(write, rows));
    return true;
  }
  const { transaction, context } = rows;
  const changes = new Map<RowChange, RowWrite>(
    writes.map((write) => [
      { match: write.match, values: write.kind === "delete" ? undefined : write.values },
      write,
    ]),
  );
  const left = await explaining(writes, () =>
    transaction.changeTogether(first.table, [...changes.keys()], context),
  );
  if (left.length === 0) return true;
  const [earlier, later] = halves(left.flatMap((change) => changes.get(change) ?? []));
  await writeRows(later, rows, !(await writeRows(earlier, rows)));
  return false;
}

async function writeRow({ kind, table, match, values, label }: RowWrite, rows: RowFinder): Promise<void> {
  const { transaction, context } = rows;
  let count = 0;
  if (canMatch(match)) {
    if (kind === "update") count = await transaction.update(table, values, match, context);
    else if (kind === "delete") count = await transaction.delete(table, match, context);
    else count = await rows.lock(table, match);
  }
  if (count === 0) throw conflict(label);
  if (count > 1)
    throw new DataspaceError("CONFLICT", `${label} matches ${count} rows of ${table.name}, not one.`);
}
