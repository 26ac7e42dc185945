import { DataspaceError } from "../../../../common/errors.js";
import type { Column } from "../../../../dataspace/model/table.js";
import { XS } from "../../../../xsd/builtin-types.js";
import type { RoutineOutcome } from "../../../source.js";
import { ConstraintViolation } from "../../../write-errors.js";
import { propertyOf, type Query, type RunQuery } from "../../connections/driver.js";
import type { RunSql } from "../../introspection/found-table.js";
import type { Dialect } from "../../print/dialect.js";
import { resultsOf, rowSetOf, type RawRows } from "../../routines/outcome.js";
import {
  RETURN_VALUE,
  USUAL_ROUTINES,
  type BoundArgument,
  type RoutineDialect,
  type StoredRoutine,
} from "../../routines/routine-dialect.js";
import { Encoder } from "../../write/encoder.js";
import { productOf } from "./catalog.js";
import { AS_BYTES } from "./profile.js";
import { habitsOf, type Habits } from "./products.js";
import { listRoutines, type ListedParameter, type ListedRoutine } from "./routine-catalog.js";
import { storageOf } from "./storage.js";
import { formOfType, TYPES } from "./types.js";
import type { JdbcVendor } from "./vendor.js";

interface JdbcRoutine extends StoredRoutine {
  readonly listed: ListedRoutine;
  readonly habits: Habits;
}

const BYTES_MARK = new RegExp(`^${AS_BYTES}`);
const INSTANTS = { dateTime: "timestamp with time zone", time: "time with time zone" };
const INSTANT_NAMES: ReadonlyMap<number, string> = new Map([
  [TYPES.timestampWithZone, INSTANTS.dateTime],
  [TYPES.timeWithZone, INSTANTS.time],
]);

export const isCursor = ({ type }: ListedParameter): boolean => type.code === TYPES.refCursor;

/** The parameters that a call has a placeholder for, with the return value first. */
export function placeholdersOf({ kind, parameters }: ListedRoutine): ListedParameter[] {
  if (kind === "tableFunction") return parameters.filter(({ mode }) => mode.startsWith("in"));
  const result = parameters.find(({ mode, type }) => mode === "return" && type.name !== "VOID");
  const others = parameters.filter(({ mode }) => mode !== "return" && mode !== "column");
  return result ? [{ ...result, name: RETURN_VALUE }, ...others] : others;
}

function storedRoutine(listed: ListedRoutine, schema: string, habits: Habits): JdbcRoutine {
  return {
    schema,
    name: listed.name,
    isProcedure: listed.kind === "procedure",
    returnsSet: listed.kind === "tableFunction",
    isVariadic: false,
    defaults: 0,
    parameters: placeholdersOf(listed).flatMap((parameter) => {
      const { name, mode, type } = parameter;
      if (mode === "return" || mode === "column") return [];
      const typeNames = [INSTANT_NAMES.get(type.code) ?? [], type.name.toLowerCase()].flat();
      return [{ name, mode, typeNames, sqlType: type.name, isCursor: isCursor(parameter) }];
    }),
    listed,
    habits,
  };
}

/** Refuses an argument that its parameter would cut or round, as some databases do without an error. */
function fitted(
  value: string,
  { name, type }: ListedParameter,
  dialect: Dialect,
  vendor: JdbcVendor,
): string {
  const storage = storageOf(type, vendor);
  const text =
    formOfType(type) === "date" ? value.replace(/[ T]00:00:00(\.0*)?$/, "") : value.replace(BYTES_MARK, "");
  try {
    const asText = { name, type: XS.string } as Column;
    const encoder = new Encoder(
      asText,
      storage.kind === "text" ? { ...storage, padded: false } : storage,
      dialect,
    );
    const encoded = encoder.encode(text);
    return storage.kind === "binary" ? text : encoded;
  } catch (cause) {
    if (!(cause instanceof ConstraintViolation)) throw cause;
    const label = `Parameter ${name || "(unnamed)"} of type ${type.name}`;
    throw new DataspaceError("BAD_USER_INPUT", `${label} cannot take its argument. ${cause.message}`);
  }
}

function callText(
  { listed, habits }: JdbcRoutine,
  all: readonly ListedParameter[],
  dialect: Dialect,
): string {
  const marks = all.filter(({ mode }) => mode !== "return").map(() => "?");
  const call = `${listed.path.map((part) => dialect.quote(part)).join(".")}(${marks.join(", ")})`;
  if (listed.kind === "tableFunction")
    return `SELECT * FROM ${habits.hasBareTableFunctions ? call : `TABLE(${call}) t`}`;
  if (marks.length < all.length) return `{? = call ${call}}`;
  return listed.kind === "procedure" && habits.needsPlainCall ? `CALL ${call}` : `{call ${call}}`;
}

/** Some drivers give a row even for a routine that returns nothing. */
function isVoid({ columns }: RawRows): boolean {
  return columns.length === 1 && /^(void|null)$/.test(columns[0]?.type ?? "");
}

/** The bridge sends the routine's own results, then each cursor that is open, then a row of all outputs. */
function outcomeOf(
  results: RawRows[],
  outputs: readonly ListedParameter[],
  dialect: Dialect,
): RoutineOutcome {
  const { columns = [], rows: [cells = []] = [] } = results.pop() ?? {};
  const cursors = [...outputs.entries()].filter(([, output]) => isCursor(output));
  const opened = results.splice(results.length - cursors.filter(([place]) => cells[place] !== null).length);
  const rowSets = cursors.map(([place, { name }]) =>
    rowSetOf(
      (cells[place] === null ? undefined : opened.shift()) ?? { columns: [], rows: [] },
      dialect,
      name,
    ),
  );
  const plain = <Item>(items: readonly Item[]): Item[] =>
    items.filter((_, place) => !cursors.some(([each]) => each === place));
  const named = columns.map((column, place) => ({ ...column, name: outputs[place]?.name ?? "" }));
  for (const [place, { name, type, outputCode }] of outputs.entries()) {
    // A driver that lists an instant as a plain timestamp gives it in Java's zone, which is UTC.
    if (type.code !== TYPES.timestampWithZone || outputCode !== TYPES.timestamp) continue;
    named[place] = { name, type: "timestamp" };
    cells[place] &&= `${cells[place]}+00:00`;
  }
  const values = rowSetOf({ columns: plain(named), rows: [plain(cells)] }, dialect);
  return {
    values: values.columns.length > 0 ? values : undefined,
    rowSets: [...rowSets, ...results.map((result) => rowSetOf(result, dialect))],
  };
}

async function call(
  routine: JdbcRoutine,
  args: readonly BoundArgument[],
  dialect: Dialect,
  run: RunQuery,
  vendor: JdbcVendor,
): Promise<RoutineOutcome> {
  const { kind } = routine.listed;
  const all = placeholdersOf(routine.listed).filter(
    ({ mode }) => mode !== "return" || !routine.habits.returnsAsRow,
  );
  const inputs = all.filter(({ mode }) => mode.startsWith("in"));
  const outputs = kind === "tableFunction" ? [] : all.filter(({ mode }) => mode !== "in");
  const query: Query = {
    sql: callText(routine, all, dialect),
    values: all.map((parameter) => {
      const value = args[inputs.indexOf(parameter)]?.value ?? null;
      return value === null ? null : fitted(value, parameter, dialect, vendor);
    }),
    typeCodes: all.map((parameter) => ({
      input: inputs.includes(parameter) ? parameter.type.code : undefined,
      output: outputs.includes(parameter) ? parameter.outputCode : undefined,
    })),
  };
  const sent = await resultsOf(run, query);
  if (outputs.length > 0) return outcomeOf(sent, outputs, dialect);
  const results = sent.filter((each) => !isVoid(each));
  const [only] = results;
  if (kind === "function" && only) {
    const columns = only.columns.map((column) => ({ ...column, name: RETURN_VALUE }));
    return { values: rowSetOf({ ...only, columns }, dialect), rowSets: [] };
  }
  return { values: undefined, rowSets: results.map((result) => rowSetOf(result, dialect)) };
}

/** Calls routines through JDBC's escape syntax, with each argument bound in its parameter's own type. */
export function jdbcRoutines(vendor: JdbcVendor): RoutineDialect {
  return {
    async routinesIn(schema, run) {
      const query: RunSql = (sql, values = []) => run({ sql, values });
      const habits = habitsOf((await productOf(query)).product);
      return (await listRoutines(query, schema, vendor)).map((each) => storedRoutine(each, schema, habits));
    },
    call: (routine, args, dialect, run) => call(routine as JdbcRoutine, args, dialect, run, vendor),
    hasPackages: vendor.hasPackages,
    instantTypes: INSTANTS,
    typeFamilies: [/int|num|dec|float|double|real|money/i, /char|text|clob/i, /date|timestamp/i],
    faultOf(error) {
      const message = String(propertyOf(error, "message"));
      const fault =
        vendor.routineFaultOf?.(Number(propertyOf(error, "errno")), message) ?? USUAL_ROUTINES.faultOf(error);
      // Drivers put marks of their own before the message, and the routine's stack after it.
      if (fault?.kind !== "raised") return fault;
      return {
        ...fault,
        message: fault.message.replace(/^(ERROR: |\(conn=\d+\) )|\s+(Where|Detail|Hint): .*/gs, ""),
      };
    },
  };
}
