import type { RowCall } from "../../introspection/introspection.js";

const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/** As in `SELECT r."value" FROM person t CROSS JOIN LATERAL full_name(t) r("value") WHERE t.id = ?`. */
export function rowCall({ routine, schema, table, key, outputs }: RowCall): string {
  const tableName = `${quoted(table.schema)}.${quoted(table.name)}`;
  const columns = outputs.map(quoted);
  const read = columns.map((column) => `r.${column}`).join(", ");
  let place = "place";
  while (outputs.includes(place)) place += "_";
  const conditions = key.map(({ name, type }) =>
    // A string may stand for a uuid, an enum or the like, and the table's row type reads it as that.
    type.base === "string"
      ? `t.${quoted(name)} = (json_populate_record(NULL::${tableName}, json_build_object('${name.replaceAll("'", "''")}', ?))).${quoted(name)}`
      : `t.${quoted(name)} = ?`,
  );
  const call = `${quoted(schema)}.${quoted(routine.name)}(t.*)`;
  const select = `SELECT ${read} FROM ${tableName} t CROSS JOIN LATERAL ${call}`;
  if (routine.rows)
    return `${select} WITH ORDINALITY r(${[...columns, place].join(", ")}) WHERE ${conditions.join(" AND ")} ORDER BY r.${place}`;
  const found = routine.returnsRow ? [`NOT (ROW(${read}) IS NULL)`] : [];
  return `${select} r(${columns.join(", ")}) WHERE ${[...conditions, ...found].join(" AND ")}`;
}
