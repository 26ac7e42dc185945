import { required } from "../../../common/errors.js";
import type { Table } from "../../../dataspace/model/table.js";
import type { Database } from "../connections/database.js";
import type { ResultColumn } from "../connections/driver.js";
import type { CatalogColumn, Dialect } from "../print/dialect.js";
import { argumentCodec, fillMarkers, placeholderAt, statementText } from "./arguments.js";
import { failureOf } from "./failures.js";

/** Asks for a statement's columns and their collations, without reading a row. */
export async function describeSubquery(
  { name, statement }: Table,
  dialect: Dialect,
  database: Database,
): Promise<CatalogColumn[]> {
  const { text, parameters } = required(statement, "statement");
  const read = statementText(text, parameters.length, dialect, name);
  const sqlTypes = parameters.map((type) => argumentCodec(type, dialect, false).sqlType);
  const filled = fillMarkers(read, dialect, (index) => [placeholderAt(index, dialect), sqlTypes[index]]);
  const empty = `SELECT * FROM (${filled}) q LIMIT 0`;
  // MySQL gives a bare NULL a type of its own.
  const values = sqlTypes.map((sqlType, index) => (read.isCount[index] || sqlType === "TEXT" ? "0" : null));
  let columns: readonly ResultColumn[] = [];
  try {
    const [collations = []] = await database.readOnly(async (run) => {
      await run({ sql: empty, values, isOneOff: true, onResult: (each) => (columns = each) });
      const asked = columns.map((column) => dialect.collationOf(`q.${dialect.quote(column.name)}`));
      const sql = `SELECT ${asked.join(", ")} FROM (SELECT 1) one LEFT JOIN (${empty}) q ON TRUE`;
      return run({ sql, values, isOneOff: true });
    }, undefined);
    return await dialect.resultColumns(name, columns, collations, database);
  } catch (error) {
    throw failureOf(name, error);
  }
}
