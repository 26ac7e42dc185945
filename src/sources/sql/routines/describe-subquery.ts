import { required } from "../../../common/errors.js";
import type { Table } from "../../../dataspace/model/table.js";
import type { CallerSession } from "../../source.js";
import type { Database } from "../connections/database.js";
import type { ResultColumn } from "../connections/driver.js";
import type { CatalogColumn, Dialect } from "../print/dialect.js";
import { clauses } from "../print/spellings.js";
import { argumentCodec, fillMarkers, placeholderAt, statementText } from "./arguments.js";
import { failureOf } from "./failures.js";
import type { RoutineDialect } from "./routine-dialect.js";

/** Asks for a hand-written statement's columns and their collations, without reading a row. */
export async function describeSubquery(
  { name, statement }: Table,
  dialect: Dialect,
  database: Database,
  routines: Pick<RoutineDialect, "faultOf">,
  session?: CallerSession,
): Promise<CatalogColumn[]> {
  const { text, parameters } = required(statement, "statement");
  const read = statementText(text, parameters.length, dialect, name);
  const sqlTypes = parameters.map((type) => argumentCodec(type, dialect, false).sqlType);
  const filled = fillMarkers(read, dialect, (index) => [placeholderAt(index, dialect), sqlTypes[index]]);
  const all = `SELECT * FROM (${read.hasOrder && !read.hasLimit ? dialect.unmerged(filled) : filled}) q`;
  const empty = dialect.writesCounts
    ? `${all} WHERE ${dialect.truth(false)}`
    : dialect.paged(all, "", { limit: "0" });
  const values = sqlTypes.map((sqlType, index) =>
    read.isCount[index] ? "0" : (dialect.arguments.sampleValue?.(sqlType) ?? null),
  );
  let columns: readonly ResultColumn[] = [];
  try {
    const [collations = []] = await database.readOnly(async (run) => {
      await run({ sql: empty, values, session, isOneOff: true, onResult: (each) => (columns = each) });
      const asked = columns.flatMap(
        (column) => dialect.collationOf?.(`q.${dialect.quote(column.name)}`) ?? [],
      );
      if (asked.length === 0) return [];
      // The outer join gives one row of nulls, which have the collations of the statement's columns.
      const oneRow = clauses(`SELECT ${dialect.noColumns}`, dialect.noTable);
      const sql = `SELECT ${asked.join(", ")} FROM (${oneRow}) one LEFT JOIN (${empty}) q ON ${dialect.truth(true)}`;
      return run({ sql, values, session, isOneOff: true });
    }, undefined);
    return await dialect.resultColumns(name, columns, collations, database);
  } catch (error) {
    throw failureOf(name, error, routines);
  }
}
