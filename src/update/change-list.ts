import type { Column, Table } from "../dataspace/model/table.js";
import type { ChangedRow, WriteRecord } from "../execute/observer.js";
import type { Assignments, RowMatch, Transaction } from "../sources/transaction.js";

const MAX_KEY_LENGTH = 200;

type ValueOf = (column: Column) => string | null | undefined;

interface Entry {
  readonly table: Table;
  readonly action: ChangedRow["action"];
  readonly count: number;
  /** Called only for the entries that are listed. */
  readonly details: () => Pick<ChangedRow, "key" | "newKey" | "rows">;
}

/** The rows that a transaction has written and not undone, for its audit line. */
export class ChangeList {
  private readonly entries: Entry[] = [];

  /** The same transaction, with its writes noted here. */
  watch(inner: Transaction): Transaction {
    return {
      read: (...args) => inner.read(...args),
      readRoutine: (...args) => inner.readRoutine(...args),
      runRoutine: (...args) => inner.runRoutine(...args),
      lock: (...args) => inner.lock(...args),
      lockEach: (...args) => inner.lockEach(...args),
      commit: () => inner.commit(),
      rollBack: () => inner.rollBack(),
      attempt: async (action) => {
        const { length } = this.entries;
        try {
          return await inner.attempt(action);
        } catch (error) {
          this.entries.splice(length);
          throw error;
        }
      },
      insert: async (table, rows, returning, context) => {
        const returned = await inner.insert(table, rows, returning, context);
        rows.forEach((row, at) => {
          const valueOf: ValueOf = (column) => returned[at]?.[returning.indexOf(column)] ?? row.get(column);
          this.entries.push({
            table,
            action: "create",
            count: 1,
            details: () => ({ key: keyOf(table, valueOf) }),
          });
        });
        return returned;
      },
      update: async (table, values, match, context) =>
        this.note(table, match, values, await inner.update(table, values, match, context)),
      delete: async (table, match, context) =>
        this.note(
          table,
          Array.isArray(match) ? merged(match) : match,
          undefined,
          await inner.delete(table, match, context),
        ),
      changeTogether: async (table, changes, context) => {
        const left = await inner.changeTogether(table, changes, context);
        for (const { match, values } of left.length === 0 ? changes : [])
          if (values?.size !== 0) this.note(table, match, values, 1);
        return left;
      },
      commitAlone: async (table, change, context) => {
        // Noted first, since it may stand even if this fails.
        this.note(table, change.match, change.values, 1);
        const isCommitted = await inner.commitAlone(table, change, context);
        if (!isCommitted) this.entries.pop();
        return isCommitted;
      },
    };
  }

  /** The first `max` changes, of these sources or else of all. */
  summary(max: number, sources?: readonly string[]): Pick<WriteRecord, "changes" | "changedRows"> {
    const kept = this.entries.filter(({ table }) => sources?.includes(table.source) ?? true);
    if (kept.length === 0) return {};
    return {
      changedRows: kept.reduce((sum, { count }) => sum + count, 0),
      changes: kept.slice(0, max).map(({ table, action, details }) => ({
        action,
        source: table.source,
        table: table.name,
        ...details(),
      })),
    };
  }

  private note(table: Table, match: RowMatch, values: Assignments | undefined, count: number): number {
    const before: ValueOf = (column) =>
      match.get(column)?.length === 1 ? match.get(column)?.[0] : undefined;
    const after: ValueOf = (column) => (values?.has(column) ? values.get(column) : before(column));
    const details: Entry["details"] = () => ({
      key: keyOf(table, before),
      newKey: table.key.some((column) => after(column) !== before(column)) ? keyOf(table, after) : undefined,
      rows: count > 1 ? count : undefined,
    });
    if (count > 0) this.entries.push({ table, action: values ? "update" : "delete", count, details });
    return count;
  }
}

/** The values that the matches have for each column. */
function merged(matches: readonly RowMatch[]): RowMatch {
  const columns = [...(matches[0]?.keys() ?? [])];
  return new Map(
    columns.map((column) => [column, [...new Set(matches.flatMap((match) => match.get(column) ?? []))]]),
  );
}

/** As much of the primary key as is known. No other column's value may reach the log. */
function keyOf({ key }: Table, valueOf: ValueOf): ChangedRow["key"] {
  const known = key.flatMap((column) => {
    const text = valueOf(column);
    if (text === undefined) return [];
    const isLong = text !== null && text.length > MAX_KEY_LENGTH;
    return [[column.name, isLong ? `${text.slice(0, MAX_KEY_LENGTH)}…` : text] as const];
  });
  return known.length > 0 ? Object.fromEntries(known) : undefined;
}
