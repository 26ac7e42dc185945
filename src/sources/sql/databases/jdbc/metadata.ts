import type { Query } from "../../connections/driver.js";
import type { RunSql } from "../../introspection/found-table.js";

/** The listings of `DatabaseMetaData`, by the names that `Catalog.java` gives them. */
export type Listing =
  | "database"
  | "schemas"
  | "tables"
  | "columns"
  | "primaryKeys"
  | "uniqueIndexes"
  | "importedKeys"
  | "exportedKeys"
  | "procedures"
  | "procedureColumns"
  | "functions"
  | "functionColumns";

/** A cell is undefined where it is null, or where the driver lacks the column. */
export type Listed<Label extends string> = Readonly<Record<Label, string | undefined>>;

/**
 * Asks the driver for the labelled columns of a listing. The request travels as a statement, such as
 * `{metadata tables TABLE_NAME,REMARKS}`, and so takes its turn on a connection like any other. `scope` is a schema
 * and perhaps a table, by their exact names.
 */
export async function list<const Label extends string>(
  query: RunSql,
  listing: Listing,
  labels: readonly Label[],
  ...scope: string[]
): Promise<Listed<Label>[]> {
  const rows = await query(`{metadata ${listing} ${labels.join(",")}}`, scope);
  return rows.map(
    (row) =>
      Object.fromEntries(labels.map((label, index) => [label, row[index] ?? undefined])) as Listed<Label>,
  );
}

/** The arguments for `Catalog.java`, if the statement is one that `list` made. */
export function listingRequest({ sql, values: [schema, table] }: Query): object | undefined {
  const [, listing, labels] = /^\{metadata (\w+) ([\w,]+)\}$/.exec(sql) ?? [];
  return labels === undefined ? undefined : { listing, labels: labels.split(","), schema, table };
}

export function groupedBy<Row>(rows: Iterable<Row>, keyOf: (row: Row) => string): Map<string, Row[]> {
  const groups = new Map<string, Row[]>();
  for (const row of rows) {
    const group = groups.get(keyOf(row));
    if (group) group.push(row);
    else groups.set(keyOf(row), [row]);
  }
  return groups;
}
