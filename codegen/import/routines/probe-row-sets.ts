import { DataspaceError } from "../../../src/common/errors.js";
import type { Database } from "../../../src/sources/sql/connections/database.js";
import { MYSQL } from "../../../src/sources/sql/databases/mysql/dialect.js";
import { mysqlColumnType } from "../../../src/sources/sql/databases/mysql/introspect-types.js";
import { POSTGRES } from "../../../src/sources/sql/databases/postgres/dialect.js";
import { JDBC, plainType } from "../../../src/sources/sql/introspection/column-types.js";
import type { CatalogRoutine, RowSetColumns } from "../../../src/sources/sql/introspection/found-routine.js";
import type { ColumnType } from "../../../src/sources/sql/introspection/found-table.js";
import { ROUTINE_DIALECTS } from "../../../src/sources/sql/routines/call-routine.js";
import { inputsOf } from "../../../src/sources/sql/routines/routine-dialect.js";

const PATIENCE_MS = 10_000;
const MAX_ROWS = 100_000;

/** A result does not tell sizes, or whether a number is signed, so these hold any value of their kind. */
const ROOMY_TYPES: ReadonlyMap<string, readonly [base: string, jdbcCode: number]> = new Map([
  ["boolean", ["boolean", JDBC.boolean]],
  ["tinyint", ["short", JDBC.tinyint]],
  ["smallint", ["int", JDBC.smallint]],
  ["bit", ["unsignedLong", JDBC.bit]],
  ["decimal", ["decimal", JDBC.decimal]],
  ["money", ["decimal", JDBC.decimal]],
  ["interval", ["duration", JDBC.other]],
  ["timetz", ["time", JDBC.time]],
  ["char", ["string", JDBC.char]],
  ["varchar", ["string", JDBC.varchar]],
]);

function columnType(name: string): ColumnType {
  const roomy = ROOMY_TYPES.get(name);
  return roomy ? plainType(name, ...roomy) : mysqlColumnType({ name, definition: name, size: 0, scale: 0 });
}

/** Finds a routine's row sets by calling it with nulls where it cannot write. Undefined when that fails. */
export async function rowSetProbe(
  database: Database,
  schema: string,
): Promise<(routine: CatalogRoutine) => Promise<RowSetColumns[] | undefined>> {
  const dialect = await { postgres: POSTGRES, mysql: MYSQL }[database.dialect].inspect(database, false);
  const routines = ROUTINE_DIALECTS[database.dialect];
  const all = await routines.routinesIn(schema, (query) => database.run(query, undefined));
  return async ({ name, isProcedure, parameters }) => {
    const types = parameters.filter(({ mode }) => mode.startsWith("in")).map(({ type }) => type.nativeType);
    const alike = all.filter(
      (each) =>
        each.name === name && each.isProcedure === isProcedure && inputsOf(each).length === types.length,
    );
    const stored = alike.find(
      (each) =>
        alike.length === 1 ||
        inputsOf(each).every(({ typeNames }, index) => typeNames.includes(types[index] ?? "")),
    );
    if (!stored) return undefined;
    const args = types.map(() => ({ value: null, sqlType: dialect.codec("text").sqlType }));
    const signal = AbortSignal.timeout(PATIENCE_MS);
    try {
      const { rowSets } = await database.readOnly(
        (run) => routines.call(stored, args, dialect, (query) => run({ ...query, maxRows: MAX_ROWS })),
        signal,
      );
      if (rowSets.some(({ columns }) => columns.length === 0)) return undefined;
      return rowSets.map((set, index) => ({
        name: set.name ?? `rows${index + 1}`,
        columns: set.columns.map((column) => ({ name: column.name, type: columnType(column.nativeType) })),
      }));
    } catch (error) {
      if (signal.aborted || (error instanceof DataspaceError && error.code !== "SOURCE_UNAVAILABLE"))
        return undefined;
      throw error;
    }
  };
}
