import { DataspaceError, required } from "../../../common/errors.js";
import type { Column, Table } from "../../../dataspace/model/table.js";
import type { Database } from "../connections/database.js";
import type { CatalogColumn, Dialect } from "../print/dialect.js";
import { SqlSource } from "../sql-source.js";
import { TableFinder } from "../table-finder.js";
import { Encoder } from "./encoder.js";
import { KeptValues } from "./kept-values.js";
import { findSequences } from "./sequences.js";
import type { WritableColumn, WritableTable } from "./writable-table.js";
import type { WriteDialect } from "./write-dialect.js";

interface Inspection {
  readonly dialect: Dialect;
  readonly columnsBySchema: Map<string, CatalogColumn[]>;
}

/**
 * A source, with a cache of what writing needs from its catalog. Each transaction reads the catalog on its own
 * connection, and only finished results are cached. Sharing a pending one could deadlock: it might be waiting for
 * the pool's last connection, which this transaction holds.
 */
export class WritableSource {
  private inspections = new Map<boolean, Inspection>();
  private tables = new WeakMap<Table, WritableTable>();

  constructor(
    readonly pooled: SqlSource,
    readonly writes: WriteDialect,
    /** The sources that use the same connection, as all embedded ones do. Otherwise just this one. */
    readonly sharers: () => readonly WritableSource[] = () => [this],
  ) {}

  get name(): string {
    return this.pooled.options.source;
  }

  /** A copy of the source that reads through `database`, which is one held connection, rather than the pool. */
  readerOn(database: Database): SqlSource {
    const { options } = this.pooled;
    return new SqlSource(
      {
        ...options,
        dialect: { ...options.dialect, inspect: (_, trusts) => this.dialectOn(database, trusts) },
        open: () => Promise.resolve(database),
      },
      this.pooled,
    );
  }

  /** The table if it is in the cache. */
  known(table: Table): WritableTable | undefined {
    return this.tables.get(table);
  }

  async find(table: Table, database: Database): Promise<WritableTable> {
    const found = this.tables.get(table) ?? (await this.describe(table, database));
    this.tables.set(table, found);
    return found;
  }

  /** Empties the cache after a failure, since the schema may have changed. */
  forget(): void {
    this.inspections = new Map();
    this.tables = new WeakMap();
  }

  private async dialectOn(database: Database, trustsCollations: boolean): Promise<Dialect> {
    const inspection = this.inspections.get(trustsCollations) ?? {
      dialect: await this.pooled.options.dialect.inspect(database, trustsCollations),
      columnsBySchema: new Map<string, CatalogColumn[]>(),
    };
    this.inspections.set(trustsCollations, inspection);
    const { dialect, columnsBySchema } = inspection;
    return {
      ...dialect,
      async columnsIn(schema) {
        const columns = columnsBySchema.get(schema) ?? (await dialect.columnsIn(schema, database));
        columnsBySchema.set(schema, columns);
        return columns;
      },
    };
  }

  private async describe(table: Table, database: Database): Promise<WritableTable> {
    const { options } = this.pooled;
    // Writes compare texts exactly, even with `collation: database`: updating key 'a' must not change 'A'.
    const finder = new TableFinder(await this.dialectOn(database, false), options);
    const { dialect } = finder;
    const actual = await finder.find(table);
    const facts = await this.writes.describe(database, actual.schema, actual.name);
    if (!facts.canRollBack) {
      throw new DataspaceError(
        "SOURCE_ERROR",
        `Source "${this.name}" cannot write table "${actual.name}" safely: its storage engine has no transactions.`,
      );
    }
    const schemas = [finder.defaultSchema ?? [], actual.schema, dialect.defaultSchemas].flat();
    const sequences = await findSequences(table, schemas, options, () =>
      database.query(this.writes.sequences),
    );
    // Naming a column takes a privilege that leaving it to its default does not.
    for (const [column, next] of sequences) {
      const { name } = actual.column(column);
      if (facts.columns.some((each) => each.name === name && each.nextValue === next))
        sequences.delete(column);
    }
    const columns = new Map<Column, WritableColumn>();
    const writable = (column: Column): WritableColumn => {
      const stored = actual.column(column);
      const { name } = stored;
      const found = required(
        facts.columns.find((each) => each.name === name),
        `column ${name}`,
      );
      const kept = new KeptValues(column, stored.read(""), dialect, this.writes.bindsOffsets);
      return {
        ...found,
        sql: dialect.quote(name),
        value: (placeholder) => found.value(kept.bound(placeholder)),
        kept,
        encoder: new Encoder(column, found.storage, dialect),
      };
    };
    return {
      source: this.name,
      name: actual.name,
      actual,
      facts,
      dialect,
      sequences,
      column(column) {
        const found = columns.get(column) ?? writable(column);
        columns.set(column, found);
        return found;
      },
      declared: (name) =>
        table.columns.find((column) => column.name === name) ??
        table.columns.find((column) => column.name.toLowerCase() === name.toLowerCase()),
    };
  }
}
