import { required } from "../../../common/errors.js";
import type { Column } from "../../../dataspace/model/table.js";
import type { Assignments, RowChange, RowMatch } from "../../transaction.js";
import { chunks, loadOf, type Load } from "./chunks.js";
import { primaryColumns } from "./loose-matches.js";
import { findEach, hasRoom, isLoose, matchLoad, matchName } from "./many-matches.js";
import { assignedValue, deleteHead, hidesDetail } from "./matched-rows.js";
import { lockIfAble, runChange, type ChangeStatement } from "./run-change.js";
import type { TableAccess } from "./table-access.js";
import { leavesFirst, selfReferences } from "./trees.js";
import { plainSelect } from "./write-statements.js";

/** See `Transaction.changeTogether`. */
export async function changeTogether(
  access: TableAccess,
  changes: readonly RowChange[],
): Promise<RowChange[]> {
  let steps = [changes];
  const changeAll = async (): Promise<boolean> => {
    steps = await stepsOf(access, changes);
    for (const step of steps)
      for (const chunk of chunks(step, access.writes, changeLoad, hasRoom))
        if (!(await changeChunk(access, chunk))) return false;
    return true;
  };
  const isDone = await access.tentatively(changeAll).catch((error: unknown) => {
    // Whatever is wrong with a record is found again when it goes alone, and can then be laid at its door.
    if (access.isUndone(error)) return false;
    throw error;
  });
  return isDone ? [] : steps.flat();
}

function changeLoad({ match, values = new Map() }: RowChange): Load {
  const [found, written] = [matchLoad(match), loadOf(values.values())];
  // Each column's value is chosen by the key.
  return { binds: found.binds + 4 * written.binds, characters: found.characters + written.characters };
}

/** Lists that cannot share a statement: the levels of a tree that is deleted, since some databases check row by row. */
async function stepsOf(
  access: TableAccess,
  changes: readonly RowChange[],
): Promise<(readonly RowChange[])[]> {
  const values = changes[0]?.values;
  if (values?.size === 0)
    return [[...new Map(changes.map((each) => [matchName(each.match), each])).values()]];
  const references = values ? [] : selfReferences(access.table);
  if (references.length === 0) return [changes];
  const columns = [...new Set(references.flatMap(({ from, to }) => [...from, ...to]))];
  const rows: Assignments[] = [];
  const matches = changes.map(({ match }) => match);
  for (const chunk of chunks(matches, access.writes, matchLoad, hasRoom)) {
    const found = await findEach(access, columns, chunk, plainSelect);
    for (const index of chunk.keys())
      rows.push(new Map(columns.map((column, at) => [column, found?.[index]?.[0]?.[at] ?? null])));
  }
  return leavesFirst(rows, references).map((level) => level.flatMap((index) => changes[index] ?? []));
}

/** The primary key, if each match names one value of it. None can then find two rows, and make up for one that finds none. */
function pinnedKey({ table }: TableAccess, matches: readonly RowMatch[]): Column[] | undefined {
  const key = primaryColumns(table);
  const isPinned = (column: Column): boolean =>
    !hidesDetail(table, column) && matches.every((match) => match.get(column)?.length === 1);
  return key.length > 0 && key.every(isPinned) ? key : undefined;
}

async function changeChunk(access: TableAccess, changes: readonly RowChange[]): Promise<boolean> {
  const values = changes[0]?.values;
  const matches = changes.map(({ match }) => match);
  const key = pinnedKey(access, matches);
  const onlyLocks = values?.size === 0;
  const lock = values && !onlyLocks ? access.writes.lockBeforeUpdate : undefined;
  if (lock || onlyLocks || !key || isLoose(access, matches)) {
    const found = await lockIfAble(access, (select) => findEach(access, [], matches, select), lock);
    if (!found?.every((rows) => rows.length === 1)) return false;
    if (onlyLocks) return true;
  }
  const head = values ? await updateHead(access, changes, key) : deleteHead(access);
  if (!head) return false;
  const count = await runChange(access, {
    kind: values ? "update" : "delete",
    head,
    where: (printer) => printer.matchesAny(matches),
    records: changes.length,
  });
  return count === changes.length;
}

/** `UPDATE t SET price = CASE WHEN id = 1 THEN 10 WHEN id = 2 THEN 20 END`. */
async function updateHead(
  access: TableAccess,
  changes: readonly RowChange[],
  key: readonly Column[] | undefined,
): Promise<ChangeStatement["head"] | undefined> {
  const { table } = access;
  const given = changes.map(({ values }) => required(values, "values"));
  const encoded = await access.encode(given);
  const choosers = changes.map(({ match }): RowMatch =>
    key ? new Map(key.map((column) => [column, match.get(column) ?? []])) : match,
  );
  // In some databases an assignment sees those before it, so a column that tells the rows apart is assigned last.
  const columns = [...required(given[0], "values").keys()];
  const choosing = columns.filter((column) => choosers.some((chooser) => chooser.has(column)));
  if (choosing.length > 1 && access.writes.assignsInTurn) return undefined;
  return (printer) => {
    const assignments = [...columns.filter((each) => !choosing.includes(each)), ...choosing].map((column) => {
      const valueAt = (index: number): string =>
        assignedValue(printer, table, column, given[index]?.get(column), encoded[index]?.get(column));
      const isCommon = given.every((values) => values.get(column) === given[0]?.get(column));
      const { sql } = table.column(column);
      if (isCommon) return `${sql} = ${valueAt(0)}`;
      const cases = choosers.map((each, at) => [each, valueAt(at)] as const);
      return `${sql} = ${printer.choice(cases, access.writes.needsTypedCase ? sql : undefined)}`;
    });
    return `UPDATE ${table.actual.sql} SET ${assignments.join(", ")}`;
  };
}
