import { DataspaceError } from "../../common/errors.js";
import { didYouMean } from "../../common/suggest.js";
import type { Column, Table } from "../../dataspace/model.js";
import type { CatalogColumn, Dialect } from "./dialects/dialect.js";

export interface CatalogTable {
  readonly schema: string;
  readonly name: string;
  /** Quoted and qualified. */
  readonly sql: string;
  column(column: Column): CatalogColumn;
}

export interface CatalogOptions {
  readonly source: string;
  /** From the schema that a pragma names to the one in the database. */
  readonly schemas: ReadonlyMap<string, string>;
  /** A table that is not in the schema named for it is looked for in the default ones. */
  readonly fallsBack: boolean;
}

type Tables = ReadonlyMap<string, ReadonlyMap<string, CatalogColumn>>;

/** Finds the tables that pragmas name. A schema's columns are read when its first table is wanted. */
export class Catalog {
  private readonly tablesBySchema = new Map<string, Promise<Tables>>();

  constructor(
    readonly dialect: Dialect,
    private readonly options: CatalogOptions,
  ) {}

  async find(table: Table): Promise<CatalogTable> {
    const schemas = this.schemasFor(table);
    const listings = await Promise.all(schemas.map((schema) => this.tablesIn(schema)));
    for (const [index, tables] of listings.entries()) {
      const name = this.match(table.name, tables.keys(), "table");
      const columns = tables.get(name ?? "");
      if (name === undefined || !columns) continue;
      const schema = schemas[index] ?? "";
      const sql = [schema, name].map((part) => this.dialect.quote(part)).join(".");
      return { schema, name, sql, column: (column) => this.column(column, name, columns) };
    }
    const where =
      schemas.length > 0
        ? `in schema ${schemas.map((schema) => `"${schema}"`).join(" or ")}`
        : "and no default schema";
    throw this.lacks(
      `table "${table.name}" ${where}.${didYouMean(
        table.name,
        listings.flatMap((tables) => [...tables.keys()]),
      )}`,
    );
  }

  private schemasFor({ schema: named, name }: Table): readonly string[] {
    const { schemas: mapping, fallsBack } = this.options;
    const { schemas, defaultSchemas } = this.dialect;
    if (named === undefined) return defaultSchemas;
    const wanted = mapping.get(this.match(named, mapping.keys(), "mapped schema") ?? named) ?? named;
    const found = this.match(wanted, schemas, "schema");
    if (fallsBack) return [...new Set([found ?? [], defaultSchemas].flat())];
    if (found !== undefined) return [found];
    throw this.lacks(
      `schema "${wanted}", where table "${name}" should be. The source's \`schemas\` setting can name another.`,
    );
  }

  private tablesIn(schema: string): Promise<Tables> {
    let tables = this.tablesBySchema.get(schema);
    if (!tables) this.tablesBySchema.set(schema, (tables = this.dialect.columnsIn(schema).then(byTable)));
    return tables;
  }

  private column(
    { name }: Column,
    table: string,
    columns: ReadonlyMap<string, CatalogColumn>,
  ): CatalogColumn {
    const column = columns.get(this.match(name, columns.keys(), `column of table "${table}"`) ?? name);
    if (column) return column;
    throw this.lacks(`column "${name}" in table "${table}".${didYouMean(name, columns.keys())}`);
  }

  /** The name itself, or else the only one that differs from it in letter case. */
  private match(name: string, candidates: Iterable<string>, what: string): string | undefined {
    const alike = [...candidates].filter((candidate) => candidate.toLowerCase() === name.toLowerCase());
    if (alike.includes(name)) return name;
    if (alike.length < 2) return alike[0];
    const listed = alike
      .toSorted()
      .map((each) => `"${each}"`)
      .join(", ");
    throw new DataspaceError(
      "SOURCE_ERROR",
      `Source "${this.options.source}" has more than one ${what} that "${name}" could mean: ${listed}.`,
    );
  }

  private lacks(what: string): DataspaceError {
    return new DataspaceError("SOURCE_ERROR", `Source "${this.options.source}" has no ${what}`);
  }
}

function byTable(columns: readonly CatalogColumn[]): Tables {
  const tables = new Map<string, Map<string, CatalogColumn>>();
  for (const column of columns) {
    tables.set(
      column.table,
      (tables.get(column.table) ?? new Map<string, CatalogColumn>()).set(column.name, column),
    );
  }
  return tables;
}
