import { required } from "../../../common/errors.js";
import type { Table } from "../../../dataspace/model/table.js";
import type { Database } from "../connections/database.js";
import type { ResultColumn } from "../connections/driver.js";
import { MYSQL_ROUTINES } from "../databases/mysql/routines.js";
import type { CatalogColumn, Dialect } from "../print/dialect.js";
import { argumentCodec, fillMarkers, placeholderAt, statementText } from "./arguments.js";
import { failureOf } from "./failures.js";
import { USUAL_ROUTINES, type RoutineDialect } from "./routine-dialect.js";

/** Asks for a hand-written statement's columns and their collations, without reading a row. */
export async function describeSubquery(
  { name, statement }: Table,
  dialect: Dialect,
  database: Database,
  routines: Omit<RoutineDialect, "routinesIn" | "call" | "instantTypes"> = dialect.name === "mysql"
    ? MYSQL_ROUTINES
    : USUAL_ROUTINES,
): Promise<CatalogColumn[]> {
  const { text, parameters } = required(statement, "statement");
  const read = statementText(text, parameters.length, dialect, name);
  const sqlTypes = parameters.map((type) => argumentCodec(type, dialect, false).sqlType);
  const filled = fillMarkers(read, dialect, (index) => [placeholderAt(index, dialect), sqlTypes[index]]);
  const empty = routines.withoutRows(filled);
  const values = sqlTypes.map((sqlType, index) =>
    read.isCount[index] ? "0" : routines.sampleValue(sqlType),
  );
  let columns: readonly ResultColumn[] = [];
  try {
    const [collations = []] = await database.readOnly(async (run) => {
      await run({ sql: empty, values, isOneOff: true, onResult: (each) => (columns = each) });
      const asked = columns.map((column) => dialect.collationOf(`q.${dialect.quote(column.name)}`));
      const sql = routines.selectFromNulls(asked.join(", "), empty);
      return run({ sql, values, isOneOff: true });
    }, undefined);
    return await dialect.resultColumns(name, columns, collations, database);
  } catch (error) {
    throw failureOf(name, error, routines);
  }
}
