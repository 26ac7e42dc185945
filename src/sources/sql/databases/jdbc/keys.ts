import type { ForeignKey, RunSql, TableName, UniqueKey } from "../../introspection/found-table.js";
import { groupedBy, list } from "./metadata.js";

/** A foreign key, with the table that has it. */
export interface OwnedForeignKey extends ForeignKey {
  readonly owner: TableName;
}

function inOrder<Row>(rows: readonly Row[], placeOf: (row: Row) => string | undefined): Row[] {
  return rows.toSorted((a, b) => Number(placeOf(a)) - Number(placeOf(b)));
}

/**
 * The primary key, and then each unique index that covers every row and has only plain columns. The primary key's own
 * index is among them, as an error may name either.
 */
export async function uniqueKeysOf(
  query: RunSql,
  { schema, name }: TableName,
  columns: readonly string[],
): Promise<UniqueKey[]> {
  const members = await list(query, "primaryKeys", ["PK_NAME", "COLUMN_NAME", "KEY_SEQ"], schema, name);
  const primary: UniqueKey = {
    name: members[0]?.PK_NAME ?? "PRIMARY",
    isPrimary: true,
    columns: inOrder(members, (row) => row.KEY_SEQ).map((row) => row.COLUMN_NAME ?? ""),
  };
  const labels = ["INDEX_NAME", "COLUMN_NAME", "ORDINAL_POSITION", "FILTER_CONDITION"] as const;
  const rows = await list(query, "uniqueIndexes", labels, schema, name);
  const indexes = [...groupedBy(rows, (row) => row.INDEX_NAME ?? "")]
    // A row without a column holds the table's statistics.
    .filter(([, parts]) =>
      parts.every((row) => columns.includes(row.COLUMN_NAME ?? "") && !row.FILTER_CONDITION),
    )
    .map(([index, parts]): UniqueKey => ({
      name: index,
      isPrimary: false,
      columns: inOrder(parts, (row) => row.ORDINAL_POSITION).map((row) => row.COLUMN_NAME ?? ""),
    }));
  return members.length > 0 ? [primary, ...indexes] : indexes;
}

const FOREIGN_KEY_LABELS = [
  ...["PKTABLE_CAT", "PKTABLE_SCHEM", "PKTABLE_NAME", "PKCOLUMN_NAME"],
  ...["FKTABLE_CAT", "FKTABLE_SCHEM", "FKTABLE_NAME", "FKCOLUMN_NAME", "KEY_SEQ", "FK_NAME"],
] as const;

/** The table's own foreign keys are imported, and those that refer to it are exported. */
export async function foreignKeysOf(
  query: RunSql,
  listing: "importedKeys" | "exportedKeys",
  { schema, name }: TableName,
): Promise<OwnedForeignKey[]> {
  const rows = (await list(query, listing, FOREIGN_KEY_LABELS, schema, name)).map((row) => ({
    key: {
      name: row.FK_NAME ?? "",
      owner: { schema: row.FKTABLE_SCHEM ?? row.FKTABLE_CAT ?? schema, name: row.FKTABLE_NAME ?? "" },
      target: { schema: row.PKTABLE_SCHEM ?? row.PKTABLE_CAT ?? schema, name: row.PKTABLE_NAME ?? "" },
    },
    pair: [row.FKCOLUMN_NAME ?? "", row.PKCOLUMN_NAME ?? ""] as const,
    place: row.KEY_SEQ,
  }));
  return [...groupedBy(rows, ({ key }) => JSON.stringify(key)).values()].flatMap((parts) => {
    const pairs = inOrder(parts, ({ place }) => place).map(({ pair }) => pair);
    return parts.slice(0, 1).map(({ key }) => ({ ...key, pairs }));
  });
}
