import type { BindValue } from "../../../plan/statement.js";
import { Misfit } from "../values/codec.js";
import type { BoundColumn, Cells, Dialect } from "./dialect.js";

export type Key = readonly BindValue[];
export type Keys = readonly Key[];

/** No name in a database can hold NUL, so these marks are never mistaken. */
const PLACEHOLDERS = /\0(\d+)\0/g;
const KEY_TABLES = /\0(k\d+)\0/g;

export function isPlaceholder(sql: string): boolean {
  return sql.replace(PLACEHOLDERS, "") === "";
}

export interface BoundSql {
  readonly sql: string;
  /** Throws `Misfit` for values that need the statement's general form. */
  values(keys: Keys): (string | null)[];
}

type Writer = (keys: Keys) => string | null;

/** Collects what a statement binds while it is printed, and numbers the placeholders at the end. */
export class Parameters {
  private readonly writers: Writer[] = [];
  private readonly marks = new Map<string, string>();
  private readonly keyColumns = new Map<string, BoundColumn & { write(key: Key): string | null }>();
  private lists = 0;

  constructor(
    private readonly dialect: Dialect,
    private readonly general: boolean,
  ) {}

  /** A placeholder for a value that all keys share. Values of one `id` share the placeholder too. */
  shared(id: string, write: (key: Key) => string | null): string {
    return this.ofKey(0, id, write);
  }

  /** A placeholder for a value of one key of the batch. */
  ofKey(index: number, id: string, write: (key: Key) => string | null): string {
    return this.add(`${index} ${id}`, (keys) => write(keys[index] ?? []));
  }

  /** The name of a column of the key table. */
  perKey(id: string, sqlType: string, write: (key: Key) => string | null): string {
    const column = this.keyColumns.get(id) ?? { name: `v${this.keyColumns.size + 1}`, sqlType, write };
    this.keyColumns.set(id, column);
    return column.name;
  }

  /** Stands for the table of keys, whose columns are known only at the end. The alias is `k` and a number. */
  keyTable(alias: string): string {
    return `\0${alias}\0`;
  }

  /** Whether the sides equal those of some row. `columns` gives the cells for each side. */
  contains(
    sides: readonly {
      readonly sql: string;
      readonly sqlType: string;
      readonly adapt?: ((sql: string) => string) | undefined;
    }[],
    columns: (key: Key) => readonly Cells[],
  ): string {
    const named = sides.map((side, index) => ({
      ...side,
      column: { name: `v${index + 1}`, sqlType: side.sqlType },
    }));
    const bind = this.binder(`list ${++this.lists}`, (keys) => columns(keys[0] ?? []));
    return this.dialect.collections.contains(named, this.general, bind);
  }

  finish(text: string): BoundSql {
    const { placeholder } = this.dialect;
    const used: number[] = [];
    const positions = new Map<number, number>();
    const sql = this.withKeyTables(text).replace(PLACEHOLDERS, (_, digits: string) => {
      const index = Number(digits);
      if (placeholder === "?" || !positions.has(index)) positions.set(index, used.push(index));
      return placeholder === "?" ? placeholder : placeholder(positions.get(index) ?? 0);
    });
    const { writers } = this;
    return {
      sql,
      values(keys) {
        const written: (string | null)[] = [];
        return used.map((index) => (written[index] ??= writers[index]?.(keys) ?? null));
      },
    };
  }

  private withKeyTables(text: string): string {
    if (text.search(KEY_TABLES) < 0) return text;
    // Keys that the statement never looks at must still be counted.
    if (this.keyColumns.size === 0) this.perKey("none", this.dialect.codec("text").sqlType, () => null);
    const columns = [...this.keyColumns.values()];
    const bind = this.binder("keys", (keys) => columns.map((column) => keys.map((key) => column.write(key))));
    const table = this.dialect.collections.table(columns, this.general, bind);
    return text.replace(KEY_TABLES, (_, alias: string) => table(alias));
  }

  private binder(
    table: string,
    columnsOf: (keys: Keys) => readonly Cells[],
  ): (id: string, write: (columns: readonly Cells[]) => string) => string {
    const maxLength = this.general ? Infinity : this.dialect.collections.maxUsualLength;
    // Several parameters may share the columns of one batch.
    const known = new WeakMap<Keys, readonly Cells[]>();
    const checked = (keys: Keys): readonly Cells[] => {
      const columns = known.get(keys) ?? columnsOf(keys);
      known.set(keys, columns);
      if (
        maxLength < Infinity &&
        columns.some((cells) => cells.some((cell) => cell !== null && cell.length > maxLength))
      )
        throw new Misfit();
      return columns;
    };
    return (id, write) => this.add(`${table} ${id}`, (keys) => write(checked(keys)));
  }

  private add(id: string, write: Writer): string {
    const mark = this.marks.get(id) ?? `\0${this.writers.push(write) - 1}\0`;
    this.marks.set(id, mark);
    return mark;
  }
}
