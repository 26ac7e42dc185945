import type { BindValue } from "../../../plan/statement.js";
import { Misfit } from "../values/codec.js";
import type { BindPacked, BoundColumn, ColumnValues, ListedCollections, ListSide } from "./collections.js";
import type { Dialect } from "./dialect.js";
import { FALSE, TRUE } from "./scalar.js";
import { clauses } from "./spellings.js";

/** The values of a statement's binds, for one parent row. A batch runs the statement for many keys at once. */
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
  readonly parameterCount: number;
  /** Throws `Misfit` for values that need the statement's general variant. */
  values(keys: Keys): (string | null)[];
}

/** How many values the SQL has room for, where its text depends on that. */
export interface Sizes {
  readonly keyCount: number;
  /** By the index of the list's bind. */
  readonly listSizes: readonly number[];
}

type ColumnsOf = (keys: Keys) => readonly ColumnValues[];

/** Many parameters read the columns of one batch, which are written only once. */
function remembered(columnsOf: ColumnsOf): ColumnsOf {
  const known = new WeakMap<Keys, readonly ColumnValues[]>();
  return (keys) => {
    const columns = known.get(keys) ?? columnsOf(keys);
    known.set(keys, columns);
    return columns;
  };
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
    private readonly sizes: Sizes,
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

  /** A condition: the sides are in the list with that bind index. `columns` gives its values for each side. */
  contains(
    sides: readonly (Omit<ListSide, "column"> & { readonly sqlType: string })[],
    listIndex: number,
    columns: (key: Key) => readonly ColumnValues[],
  ): string {
    const named = sides.map((side, index) => ({
      ...side,
      column: { name: `v${index + 1}`, sqlType: side.sqlType },
    }));
    const id = `list ${++this.lists}`;
    const columnsOf = remembered((keys) => columns(keys[0] ?? []));
    const { collections } = this.dialect;
    if (collections.kind === "packed")
      return collections.contains(
        named,
        this.general,
        this.packer(id, columnsOf, collections.maxUsualLength),
      );
    const size = this.sizes.listSizes[listIndex] || 1;
    const tests = named.map(({ sql, column, adapt = (item) => item }, index) =>
      this.inList(
        sql,
        this.listed(id, columnsOf, column, index, size).map((item) => adapt(item)),
      ),
    );
    return tests.join(" AND ");
  }

  finish(text: string): BoundSql {
    const { placeholder } = this.dialect;
    const used: number[] = [];
    const positions = new Map<number, number>();
    const spelled = text
      .replaceAll(TRUE.sql, this.dialect.truth(true))
      .replaceAll(FALSE.sql, this.dialect.truth(false));
    const sql = this.withKeyTables(spelled).replace(PLACEHOLDERS, (_, digits: string) => {
      const index = Number(digits);
      if (placeholder === "?" || !positions.has(index)) positions.set(index, used.push(index));
      return placeholder === "?" ? placeholder : placeholder(positions.get(index) ?? 0);
    });
    const { writers } = this;
    return {
      sql,
      parameterCount: used.length,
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
    const columnsOf = remembered((keys) => columns.map((column) => keys.map((key) => column.write(key))));
    const { collections } = this.dialect;
    const table =
      collections.kind === "packed"
        ? collections.table(columns, this.general, this.packer("keys", columnsOf, collections.maxUsualLength))
        : this.listedKeys(columns, columnsOf, collections);
    return text.replace(KEY_TABLES, (_, alias: string) => table(alias));
  }

  private packer(table: string, columnsOf: ColumnsOf, maxUsualLength: number): BindPacked {
    const isLimited = !this.general && maxUsualLength < Infinity;
    const isTooLong = (value: string | null): boolean => value !== null && value.length > maxUsualLength;
    return (id, write) =>
      this.add(`${table} ${id}`, (keys) => {
        const columns = columnsOf(keys);
        if (isLimited && columns.some((values) => values.some(isTooLong))) throw new Misfit();
        return write(columns);
      });
  }

  /** `size` placeholders for the column at `index`. Those past its last value are null, which equals nothing. */
  private listed(
    table: string,
    columnsOf: ColumnsOf,
    { sqlType }: BoundColumn,
    index: number,
    size: number,
  ): string[] {
    return Array.from({ length: size }, (_, row) => {
      const placeholder = this.add(
        `${table} ${index} ${row}`,
        (keys) => columnsOf(keys)[index]?.[row] ?? null,
      );
      return this.dialect.typed(placeholder, sqlType);
    });
  }

  /** `(id IN (…) OR id IN (…))`, with no list longer than the database allows. */
  private inList(sql: string, items: readonly string[]): string {
    const most = this.dialect.parameterLimits?.perList ?? items.length;
    const tests: string[] = [];
    for (let start = 0; start < items.length; start += most)
      tests.push(`${sql} IN (${items.slice(start, start + most).join(", ")})`);
    return tests.length > 1 ? `(${tests.join(" OR ")})` : tests.join();
  }

  /** The table has a fixed number of rows, and a filter drops those that the batch does not fill. */
  private listedKeys(
    columns: readonly BoundColumn[],
    columnsOf: ColumnsOf,
    collections: ListedCollections,
  ): (alias: string) => string {
    const { dialect } = this;
    const { keyCount } = this.sizes;
    const names = ["n", ...columns.map(({ name }) => name)];
    const placeholders = columns.map((column, index) =>
      this.listed("keys", columnsOf, column, index, keyCount),
    );
    const rows = Array.from({ length: keyCount }, (_, row) => [
      String(row + 1),
      ...placeholders.map((column) => column[row] ?? ""),
    ]);
    const select = (row: readonly string[]): string => {
      const values = row.map((value, index) => dialect.columnAlias(value, names[index] ?? ""));
      return clauses(`SELECT ${values.join(", ")}`, dialect.noTable);
    };
    const query = collections.rows?.(names, rows) ?? rows.map(select).join(" UNION ALL ");
    const count = dialect.typed(
      this.add("key count", (keys) => String(keys.length)),
      dialect.codec("integer").sqlType,
    );
    return (alias) => `(SELECT * FROM (${query}) q WHERE n <= ${count}) ${alias}`;
  }

  private add(id: string, write: Writer): string {
    const mark = this.marks.get(id) ?? `\0${this.writers.push(write) - 1}\0`;
    this.marks.set(id, mark);
    return mark;
  }
}
