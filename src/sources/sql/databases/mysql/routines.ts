import type { RoutineOutcome } from "../../../source.js";
import type { Dialect } from "../../print/dialect.js";
import { resultsOf, rowSetOf, type RunQuery } from "../../routines/outcome.js";
import {
  inputsOf,
  RETURN_VALUE,
  type BoundArgument,
  type RoutineDialect,
  type StoredParameter,
  type StoredRoutine,
} from "../../routines/routine-dialect.js";

const ROUTINES = `
  SELECT routine_name, routine_type FROM information_schema.routines
  WHERE routine_schema = ? AND routine_type IN ('FUNCTION', 'PROCEDURE')`;

const PARAMETERS = `
  SELECT specific_name, routine_type, parameter_name, LOWER(parameter_mode), data_type
  FROM information_schema.parameters WHERE specific_schema = ? AND ordinal_position > 0 ORDER BY ordinal_position`;

async function routinesIn(schema: string, run: RunQuery): Promise<StoredRoutine[]> {
  const routines = await run({ sql: ROUTINES, values: [schema] });
  const parameters = await run({ sql: PARAMETERS, values: [schema] });
  return routines.map(([name, kind]) => ({
    schema,
    name: name ?? "",
    isProcedure: kind === "PROCEDURE",
    returnsSet: false,
    isVariadic: false,
    defaults: 0,
    parameters: parameters
      .filter(([owner, ownerKind]) => owner === name && ownerKind === kind)
      .map(([, , own, mode, type]) => ({
        name: own ?? "",
        mode: (mode ?? "in") as StoredParameter["mode"],
        typeNames: [type ?? ""],
        sqlType: type ?? "",
      })),
  }));
}

async function call(
  routine: StoredRoutine,
  args: readonly BoundArgument[],
  dialect: Dialect,
  run: RunQuery,
): Promise<RoutineOutcome> {
  const name = `${dialect.quote(routine.schema)}.${dialect.quote(routine.name)}`;
  const inputs = inputsOf(routine);
  const given = (parameters: readonly StoredParameter[]): BoundArgument[] =>
    parameters.flatMap((parameter) => args[inputs.indexOf(parameter)] ?? []);
  const valuesOf = (parameters: readonly StoredParameter[]): (string | null)[] =>
    given(parameters).map(({ value }) => value);
  const written = (parameter: StoredParameter): string =>
    given([parameter]).map(({ sqlType, adapt = (sql) => sql }) => adapt(dialect.typed("?", sqlType)))[0] ??
    "NULL";
  if (!routine.isProcedure) {
    const sql = `SELECT ${name}(${inputs.map(written).join(", ")}) AS ${RETURN_VALUE}`;
    const [result] = await resultsOf(run, { sql, values: valuesOf(inputs) });
    return { values: result && rowSetOf(result, dialect), rowSets: [] };
  }

  // Outputs travel in variables of the session.
  const outputs = routine.parameters.filter(({ mode }) => mode !== "in");
  const variable = (parameter: StoredParameter): string => `@dataspace_${outputs.indexOf(parameter) + 1}`;
  const both = outputs.filter(({ mode }) => mode === "inout");
  if (both.length > 0) {
    const sql = `SET ${both.map((each) => `${variable(each)} = ${written(each)}`).join(", ")}`;
    await resultsOf(run, { sql, values: valuesOf(both) });
  }
  const list = routine.parameters.map((each) => (each.mode === "in" ? written(each) : variable(each)));
  const results = await resultsOf(run, {
    sql: `CALL ${name}(${list.join(", ")})`,
    values: valuesOf(inputs.filter(({ mode }) => mode === "in")),
  });
  const rowSets = results.map((result) => rowSetOf(result, dialect));
  if (outputs.length === 0) return { values: undefined, rowSets };

  // A variable keeps a value, but only roughly its type.
  const selected = outputs.map((each) =>
    /binary$|blob$|^bit$/.test(each.sqlType) ? `HEX(${variable(each)})` : `CAST(${variable(each)} AS CHAR)`,
  );
  const rows = await run({ sql: `SELECT ${selected.join(", ")}`, values: [], isOneOff: true });
  const columns = outputs.map((each) => ({ name: each.name, type: each.sqlType }));
  return { values: rowSetOf({ columns, rows }, dialect), rowSets };
}

export const MYSQL_ROUTINES: RoutineDialect = { routinesIn, call };
