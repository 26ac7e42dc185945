import { DataspaceError } from "../../../../common/errors.js";
import { XS } from "../../../../xsd/builtin-types.js";
import { itemNameOf, jsonContentOf } from "../../../../xsd/json-content.js";
import type { RoutineOutcome, RowSet } from "../../../source.js";
import type { OutputParameter, RunQuery } from "../../connections/driver.js";
import type { Dialect } from "../../print/dialect.js";
import type { ArgumentRules } from "../../routines/argument-rules.js";
import { resultsOf, rowSetOf, runCall, type RawRows } from "../../routines/outcome.js";
import {
  inputsOf,
  RETURN_VALUE,
  USUAL_ROUTINES,
  type BoundArgument,
  type RoutineDialect,
  type StoredParameter,
  type StoredRoutine,
} from "../../routines/routine-dialect.js";
import { integerCodec } from "../../values/codec.js";
import { arrayTextFromJson, jsonFromArrayText } from "./array-text.js";

/** A type is written by its catalog name, as `character` and `bit` would mean a length of one. */
const ROUTINES = `
  SELECT json_build_object(
    'schema', n.nspname, 'name', p.proname, 'isProcedure', p.prokind = 'p', 'returnsSet', p.proretset,
    'returnsRow', (SELECT typrelid <> 0 FROM pg_type WHERE oid = p.prorettype),
    'isVariadic', p.provariadic <> 0, 'defaults', p.pronargdefaults, 'parameters', array(
      SELECT json_build_object(
        'name', coalesce(a.name, ''),
        'mode', CASE a.mode WHEN 'b' THEN 'inout' WHEN 'o' THEN 'out' WHEN 't' THEN 'out' ELSE 'in' END,
        'typeNames', json_build_array(lower(t.typname), lower(format_type(t.oid, NULL))),
        'itemType', (SELECT typname FROM pg_type WHERE t.typcategory = 'A'
          AND oid IN (t.typelem, (SELECT typelem FROM pg_type WHERE oid = t.typbasetype))),
        'sqlType', CASE WHEN t.typtype = 'p' THEN '' ELSE format('%s.%I', t.typnamespace::regnamespace, t.typname) END)
      FROM unnest(coalesce(p.proallargtypes, p.proargtypes::oid[]), p.proargmodes, p.proargnames)
        WITH ORDINALITY a(type, mode, name, place)
      JOIN pg_type t ON t.oid = a.type ORDER BY a.place))::text
  FROM pg_proc p JOIN pg_namespace n ON n.oid = p.pronamespace
  WHERE n.nspname = $1 AND p.prokind IN ('f', 'p')`;

function callText(routine: StoredRoutine, args: readonly BoundArgument[], dialect: Dialect): string {
  const inputs = inputsOf(routine);
  let [count, isByName] = [0, false];
  // Those after one that is left out no longer stand in their own places.
  const passed = (parameter: StoredParameter, sql: string): string => {
    if (!isByName) return sql;
    if (parameter.name) return `${dialect.quote(parameter.name)} => ${sql}`;
    const message = `An argument of ${routine.name}() cannot be left out while a later one, which has no name, is given.`;
    throw new DataspaceError("BAD_USER_INPUT", message);
  };
  const written = routine.parameters.flatMap((parameter) => {
    const index = inputs.indexOf(parameter);
    if (index < 0) return routine.isProcedure ? [passed(parameter, `NULL::${parameter.sqlType}`)] : [];
    const argument = args[index];
    isByName ||= argument?.isLeftOut === true;
    if (!argument || argument.isLeftOut) return [];
    const spread = routine.isVariadic && index === inputs.length - 1 ? "VARIADIC " : "";
    if (argument.adapt) return [passed(parameter, argument.adapt(`$${++count}::${argument.sqlType}`))];
    // The parameter's own type reads the text, so that nothing is rounded on the way.
    return [spread + passed(parameter, `$${++count}::${parameter.sqlType || argument.sqlType}`)];
  });
  const name = `${dialect.quote(routine.schema)}.${dialect.quote(routine.name)}`;
  return `${routine.isProcedure ? "CALL" : "SELECT * FROM"} ${name}(${written.join(", ")})`;
}

/** The server gives them as the statement's row. A function without OUT parameters gives its return value there. */
function outputsOf({ parameters, isProcedure }: StoredRoutine): OutputParameter[] {
  const outputs = parameters.filter(({ mode }) => mode !== "in");
  return isProcedure || outputs.length > 0 ? outputs : [{ name: RETURN_VALUE, sqlType: "" }];
}

/** A cursor that was never opened has no rows. */
async function fetch(cursor: string | null | undefined, dialect: Dialect, run: RunQuery): Promise<RawRows> {
  if (typeof cursor !== "string") return { columns: [], rows: [] };
  const [rows] = await resultsOf(run, { sql: `FETCH ALL FROM ${dialect.quote(cursor)}`, values: [] });
  // The next call in the transaction may use the name again.
  await resultsOf(run, { sql: `CLOSE ${dialect.quote(cursor)}`, values: [] });
  return rows ?? { columns: [], rows: [] };
}

/** An array is given as JSON, as a column's is, or in the server's own text. */
function valueFor(parameter: StoredParameter | undefined, { value }: BoundArgument): string | null {
  const item = parameter?.itemType;
  return item && value !== null ? arrayTextFromJson(value, /^jsonb?$/.test(item)) : value;
}

/** An array comes as JSON where its declared type says so, and else in the server's own text. */
function rowsOf(...args: Parameters<typeof rowSetOf>): RowSet {
  const set = rowSetOf(...args);
  const columns = set.columns.map((column): RowSet["columns"][number] => ({
    ...column,
    decode(text, type) {
      const item = itemNameOf(jsonContentOf(type));
      return item === undefined ? column.decode(text, type) : jsonFromArrayText(text, item);
    },
  }));
  return { ...set, columns };
}

async function call(
  routine: StoredRoutine,
  args: readonly BoundArgument[],
  dialect: Dialect,
  run: RunQuery,
): Promise<RoutineOutcome> {
  const { outputs: result } = await runCall(run, {
    sql: callText(routine, args, dialect),
    values: args.flatMap((argument, index) =>
      argument.isLeftOut ? [] : [valueFor(inputsOf(routine)[index], argument)],
    ),
    outputs: outputsOf(routine),
  });
  if (!result || result.columns[0]?.type === "void") return { values: undefined, rowSets: [] };
  const isBare = result.columns.length === 1 && result.columns[0]?.name === routine.name;
  const columns = result.columns.map((column) => (isBare ? { ...column, name: RETURN_VALUE } : column));
  const rowSets: RowSet[] = [];
  for (const row of result.rows) {
    for (const [index, { name, type }] of columns.entries())
      if (type === "refcursor") rowSets.push(rowsOf(await fetch(row[index], dialect, run), dialect, name));
  }
  const plain = columns.flatMap(({ type }, index) => (type === "refcursor" ? [] : [index]));
  if (plain.length === 0) return { values: undefined, rowSets };
  const values = rowsOf(
    {
      columns: plain.flatMap((index) => columns[index] ?? []),
      rows: result.rows.map((row) => plain.map((index) => row[index] ?? null)),
    },
    dialect,
  );
  if (routine.returnsSet) return { values: undefined, rowSets: [values, ...rowSets] };
  return {
    values,
    rowSets,
    isNullRow: routine.returnsRow === true && result.rows.flat().every((cell) => cell === null),
  };
}

export const POSTGRES_ROUTINES: RoutineDialect = {
  ...USUAL_ROUTINES,
  async routinesIn(schema, run) {
    const rows = await run({ sql: ROUTINES, values: [schema] });
    return rows.map(([json]) => {
      const routine = JSON.parse(String(json)) as StoredRoutine;
      const parameters = routine.parameters.map((each) => ({
        ...each,
        isCursor: each.typeNames.includes("refcursor"),
      }));
      return { ...routine, parameters };
    });
  },
  call,
  instantTypes: { dateTime: "timestamptz", time: "timetz" },
  typeFamilies: [
    /^(smallint|integer|bigint|numeric|real|float8)$/,
    /^(text|varchar|bpchar|uuid)$/,
    /^timestamp/,
  ],
};

export const POSTGRES_ARGUMENTS: ArgumentRules = {
  // The server finds a function or an operator only for an integer that is narrow enough.
  codecs: [
    [XS.short, integerCodec("smallint", 16)],
    [XS.int, integerCodec("integer", 32)],
  ],
};
