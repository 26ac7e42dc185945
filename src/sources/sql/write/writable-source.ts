import { DataspaceError, required } from "../../../common/errors.js";
import type { Column, Table } from "../../../dataspace/model/table.js";
import type { Database } from "../connections/database.js";
import type { CatalogColumn, Dialect } from "../print/dialect.js";
import { SqlSource } from "../sql-source.js";
import { Catalog, type CatalogTable } from "../table-finder.js";
import { KeptValues } from "./kept-values.js";
import { findSequences } from "./sequences.js";
import { Encoder } from "./storage.js";
import type { ColumnFacts, TableFacts, WriteDialect } from "./write-dialect.js";

export interface WritableColumn extends ColumnFacts {
  /** Quoted. */
  readonly sql: string;
  readonly kept: KeptValues;
  readonly encoder: Encoder;
}

export interface WritableTable {
  readonly source: string;
  readonly name: string;
  readonly actual: CatalogTable;
  readonly facts: TableFacts;
  readonly dialect: Dialect;
  /** The SQL of the next value, for each column whose sequence exists. */
  readonly sequences: ReadonlyMap<Column, string>;
  column(column: Column): WritableColumn;
  /** The service's column for one of the database's. */
  declared(name: string): Column | undefined;
}

interface Inspection {
  readonly dialect: Dialect;
  readonly columnsBySchema: Map<string, CatalogColumn[]>;
}

/**
 * What transactions know of a source. They ask on their own connection and share only finished answers: a
 * question that waited for the pool might be waiting for the very connection that the asker holds.
 */
export class WritableSource {
  private inspections = new Map<boolean, Inspection>();
  private tables = new WeakMap<Table, WritableTable>();

  constructor(
    readonly pooled: SqlSource,
    readonly writes: WriteDialect,
    /** The sources that have one connection between them, or else this one alone. */
    readonly sharers: () => readonly WritableSource[] = () => [this],
  ) {}

  get name(): string {
    return this.pooled.options.source;
  }

  /** The source as it is read through one connection. */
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

  /** Without asking the database. */
  known(table: Table): WritableTable | undefined {
    return this.tables.get(table);
  }

  async find(table: Table, database: Database): Promise<WritableTable> {
    const found = this.tables.get(table) ?? (await this.describe(table, database));
    this.tables.set(table, found);
    return found;
  }

  /** What is missing or different now may be right next time. */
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
    // A match is exact even where reads leave texts to the database's rules.
    const catalog = new Catalog(await this.dialectOn(database, false), options);
    const { dialect } = catalog;
    const actual = await catalog.find(table);
    const facts = await this.writes.describe(database, actual.schema, actual.name);
    if (!facts.canRollBack) {
      throw new DataspaceError(
        "SOURCE_ERROR",
        `Source "${this.name}" cannot write table "${actual.name}" safely: its storage engine has no transactions.`,
      );
    }
    const schemas = [catalog.defaultSchema ?? [], actual.schema, dialect.defaultSchemas].flat();
    const sequences = await findSequences(table, schemas, options, () =>
      database.query(this.writes.sequences),
    );
    const columns = new Map<Column, WritableColumn>();
    const writable = (column: Column): WritableColumn => {
      const stored = actual.column(column);
      const { name } = stored;
      const found = required(
        facts.columns.find((each) => each.name === name),
        `column ${name}`,
      );
      const kept = new KeptValues(column, stored.read(""), dialect);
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
