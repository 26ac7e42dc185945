import type { Database } from "../../connections/database.js";
import type { CatalogColumn } from "../../print/dialect.js";

/** An index of a text's first characters does not keep the texts in order. */
const INDEXED = `
  SELECT table_name, column_name, seq_in_index FROM information_schema.statistics
  WHERE table_schema = ? AND index_type = 'BTREE' AND sub_part IS NULL`;

/** The columns of a schema, with what its indexes say of them. */
export async function withIndexes(
  columns: readonly CatalogColumn[],
  database: Database,
  schema: string,
): Promise<CatalogColumn[]> {
  const leads = new Map<string, boolean>();
  for (const [table, name, place] of await database.query(INDEXED, [schema])) {
    const id = JSON.stringify([table, name]);
    leads.set(id, place === "1" || leads.get(id) === true);
  }
  return columns.map((column) => {
    const indexed = leads.get(JSON.stringify([column.table, column.name]));
    return indexed === undefined ? column : { ...column, indexed, sortIndex: "oneWay" };
  });
}
