import { DataspaceError } from "../../../src/common/errors.js";
import type { Database } from "../../../src/sources/sql/connections/database.js";
import type { DatabaseKind } from "../../../src/sources/sql/databases/database-kind.js";
import type { FoundRoutine, RowSetColumns } from "../../../src/sources/sql/introspection/found-routine.js";
import type { Introspection } from "../../../src/sources/sql/introspection/introspection.js";
import { inputsOf } from "../../../src/sources/sql/routines/routine-dialect.js";

const PATIENCE_MS = 10_000;
const MAX_ROWS = 100_000;

export interface ImportedDatabase {
  readonly database: Database;
  readonly kind: DatabaseKind;
  readonly introspection: Introspection;
}

/** Finds a routine's row sets by calling it with nulls where it cannot write. Undefined when that fails. */
export async function rowSetProbe(
  { database, kind, introspection }: ImportedDatabase,
  schema: string,
): Promise<(routine: FoundRoutine) => Promise<RowSetColumns[] | undefined>> {
  const dialect = await kind.dialect.inspect(database, false);
  const { routines } = kind;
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
        columns: set.columns.map((column) => ({
          name: column.name,
          type: introspection.resultType(column.nativeType),
        })),
      }));
    } catch (error) {
      if (signal.aborted || (error instanceof DataspaceError && error.code !== "SOURCE_UNAVAILABLE"))
        return undefined;
      throw error;
    }
  };
}
