import type { RoutineOutcome } from "../../../source.js";
import type { RunQuery } from "../../connections/driver.js";
import type { Dialect } from "../../print/dialect.js";
import type { ArgumentRules } from "../../routines/argument-rules.js";
import { resultsOf, rowSetOf, runCall } from "../../routines/outcome.js";
import {
  inputsOf,
  RETURN_VALUE,
  USUAL_ROUTINES,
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

const variableAt = (place: number): string => `@dataspace_${place + 1}`;

/**
 * Delivers a statement's output parameters, which it must write to variables of the connection:
 * `CALL total(?, @dataspace_1)` is followed by `SELECT CAST(@dataspace_1 AS CHAR)`.
 */
function withOutputsInVariables(run: RunQuery): RunQuery {
  return async ({ outputs = [], ...query }) => {
    const rows = await run(query);
    if (outputs.length === 0) return rows;
    // A variable keeps a value, but only roughly its type.
    const selected = outputs.map(({ sqlType }, place) =>
      /binary$|blob$|^bit$/.test(sqlType)
        ? `HEX(${variableAt(place)})`
        : `CAST(${variableAt(place)} AS CHAR)`,
    );
    const values = await run({ sql: `SELECT ${selected.join(", ")}`, values: [], isOneOff: true });
    const columns = outputs.map(({ name, sqlType }) => ({ name, type: sqlType }));
    query.onResult?.(columns, rows.length);
    return rows.concat(values);
  };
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

  const outputs = routine.parameters.filter(({ mode }) => mode !== "in");
  const variable = (parameter: StoredParameter): string => variableAt(outputs.indexOf(parameter));
  const both = outputs.filter(({ mode }) => mode === "inout");
  if (both.length > 0) {
    const sql = `SET ${both.map((each) => `${variable(each)} = ${written(each)}`).join(", ")}`;
    await resultsOf(run, { sql, values: valuesOf(both) });
  }
  const list = routine.parameters.map((each) => (each.mode === "in" ? written(each) : variable(each)));
  const { outputs: values, results } = await runCall(withOutputsInVariables(run), {
    sql: `CALL ${name}(${list.join(", ")})`,
    values: valuesOf(inputs.filter(({ mode }) => mode === "in")),
    outputs,
  });
  return {
    values: values && rowSetOf(values, dialect),
    rowSets: results.map((result) => rowSetOf(result, dialect)),
  };
}

export const MYSQL_ROUTINES: RoutineDialect = {
  ...USUAL_ROUTINES,
  routinesIn,
  call,
  instantTypes: { dateTime: "timestamp" },
};

export const MYSQL_ARGUMENTS: ArgumentRules = {
  widest: { integer: { whole: 65, fraction: 0 }, decimal: { whole: 35, fraction: 30 } },
  hasBareCounts: true,
  // A text is bound without a cast, and the server would give a bare NULL a type of its own. It makes an integer
  // only as wide as the text that it is cast from.
  sampleValue: (sqlType) => (sqlType === "TEXT" ? "0" : sqlType === "BIGINT" ? "1".padStart(20, "0") : null),
};
