import type { Column } from "../../../dataspace/model/table.js";
import type { Dialect } from "../print/dialect.js";
import type { CatalogTable } from "../table-finder.js";
import type { Encoder } from "./encoder.js";
import type { KeptValues } from "./kept-values.js";
import type { ColumnFacts, TableFacts } from "./table-facts.js";

export interface WritableColumn extends ColumnFacts {
  /** Its name, quoted. */
  readonly sql: string;
  readonly kept: KeptValues;
  readonly encoder: Encoder;
}

/** A service's table, matched with the database's, with all that is needed to print writes to it. */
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
