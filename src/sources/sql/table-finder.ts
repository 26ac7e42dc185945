import { DataspaceError } from "../../common/errors.js";
import { didYouMean } from "../../common/suggest.js";
import type { TimeZone } from "../../common/time-zone.js";
import { zoneOf, type Conventions } from "../../dataspace/config/settings/conventions.js";
import type { Column, Table } from "../../dataspace/model/table.js";
import type { CatalogColumn, Dialect } from "./print/dialect.js";
import { withLocalTime } from "./print/local-time.js";
import type { RoutineDialect } from "./routines/routine-dialect.js";
import { LocalTime } from "./values/local-time.js";

/** The table of the database that a service stands on. Its names may differ from the pragma's in letter case. */
export interface CatalogTable {
  readonly schema: string;
  readonly name: string;
  /** Quoted and qualified. */
  readonly sql: string;
  column(column: Column): CatalogColumn;
}

export interface TableFinderOptions {
  readonly source: string;
  readonly routines: RoutineDialect;
  /** From the schema that a pragma names to the one in the database. */
  readonly schemas: ReadonlyMap<string, string>;
  /** A table that is not in the schema named for it is looked for in the default ones. */
  readonly fallsBack: boolean;
  readonly conventions: Conventions;
  /** The zone that the dataspace assumes for a date or time that has none. */
  readonly implicitZone?: TimeZone | undefined;
}

type Tables = ReadonlyMap<string, ReadonlyMap<string, CatalogColumn>>;

/** Finds the tables that pragmas name. A schema's columns are read when its first table is wanted. */
export class TableFinder {
  private readonly tablesBySchema = new Map<string, Promise<Tables>>();
  private readonly columnsByStatement = new Map<Table, Promise<CatalogColumn[]>>();

  readonly dialect: Dialect;
  /** The database's name for the source's `defaultSchema`. */
  readonly defaultSchema: string | undefined;

  constructor(
    dialect: Dialect,
    readonly options: TableFinderOptions,
  ) {
    const zone = zoneOf(options.conventions);
    const { defaultSchema, emptyIsNull } = options.conventions;
    const local = zone ? withLocalTime(dialect, new LocalTime(zone, zone === options.implicitZone)) : dialect;
    this.dialect = { ...local, emptyIsNull: emptyIsNull || dialect.emptyIsNull };
    this.defaultSchema = defaultSchema && this.schemaNamed(defaultSchema);
    // Hand-written SQL would otherwise read the tables of another schema.
    if (defaultSchema !== undefined && this.defaultSchema === undefined)
      throw this.lacks(`schema "${this.mapped(defaultSchema)}", which is its \`defaultSchema\`.`);
  }

  async find(table: Table): Promise<CatalogTable> {
    const schemas = this.schemasFor(table.schema, `table "${table.name}"`);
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

  /** For hand-written SQL that is used as a subquery. `describe` asks the database for its columns, once. */
  async derived(table: Table, describe: () => Promise<CatalogColumn[]>): Promise<CatalogTable> {
    const { name } = table;
    const described = this.columnsByStatement.get(table) ?? describe();
    this.columnsByStatement.set(table, described);
    const columns = new Map((await described).map((column) => [column.name, column]));
    return { schema: "", name, sql: "", column: (column) => this.column(column, name, columns) };
  }

  /** The database's schema for one that a pragma names, if it has it. */
  schemaNamed(named: string): string | undefined {
    return this.match(this.mapped(named), this.dialect.schemas, "schema");
  }

  /** The schemas to search, given the one that a pragma names. `what` is for the error: `table "orders"`. */
  schemasFor(named: string | undefined, what: string): readonly string[] {
    const { fallsBack } = this.options;
    const defaultSchemas = [...new Set([this.defaultSchema ?? [], this.dialect.defaultSchemas].flat())];
    if (named === undefined) return defaultSchemas;
    const found = this.schemaNamed(named);
    if (fallsBack) return [...new Set([found ?? [], defaultSchemas].flat())];
    if (found !== undefined) return [found];
    throw this.lacks(
      `schema "${this.mapped(named)}", where ${what} should be. The source's \`schemas\` setting can name another.`,
    );
  }

  private mapped(named: string): string {
    const { schemas } = this.options;
    return schemas.get(this.match(named, schemas.keys(), "mapped schema") ?? named) ?? named;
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
  match(name: string, candidates: Iterable<string>, what: string): string | undefined {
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
