import type { Column, Table } from "../../../dataspace/model/table.js";
import type { TextRow } from "../connections/driver.js";
import { named } from "../connections/session-conventions.js";
import type { TableFinderOptions } from "../table-finder.js";

function schemasFor(
  schema: string | undefined,
  usual: readonly string[],
  options: TableFinderOptions,
): readonly string[] {
  if (schema === undefined) return usual;
  const mapped = named(schema, [...options.schemas], ([from]) => from)[0]?.[1] ?? schema;
  return options.fallsBack ? [mapped, ...usual] : [mapped];
}

/**
 * For each column that is numbered by a sequence which exists, the SQL of the next value, such as `nextval('s.ids')`.
 * `usual` are the schemas to search for a name that has none, and `list` runs `WriteDialect.sequences`.
 */
export async function findSequences(
  table: Table,
  usual: readonly string[],
  options: TableFinderOptions,
  list: () => Promise<TextRow[]>,
): Promise<Map<Column, string>> {
  const found = new Map<Column, string>();
  let all: TextRow[] | undefined;
  for (const column of table.columns) {
    if (column.autoNumber?.kind !== "sequence") continue;
    const sequences = (all ??= await list());
    const parts = column.autoNumber.name.split(".").map((part) => part.replace(/^"(.*)"$/, "$1"));
    const [match] = schemasFor(parts.at(-2), usual, options).flatMap((schema) =>
      named(
        parts.at(-1) ?? "",
        named(schema, sequences, (row) => row[0]),
        (row) => row[1],
      ),
    );
    if (match?.[2]) found.set(column, match[2]);
  }
  return found;
}
