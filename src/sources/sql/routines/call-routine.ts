import { DataspaceError, required } from "../../../common/errors.js";
import { didYouMean } from "../../../common/suggest.js";
import type { StoredTarget } from "../../../dataspace/model/routine.js";
import type { NativelyTyped } from "../../../dataspace/values/native-values.js";
import type { ReadContext, RoutineArgument, RoutineCall, RoutineOutcome } from "../../source.js";
import type { RunQuery } from "../connections/driver.js";
import type { Dialect } from "../print/dialect.js";
import type { TableFinder } from "../table-finder.js";
import { Misfit } from "../values/codec.js";
import { keptValue } from "../values/kept-value.js";
import { pointOf } from "../values/local-time.js";
import { argumentCodec, encodeArgument, fillMarkers, placeholderAt, statementText } from "./arguments.js";
import { resultsOf, rowSetOf } from "./outcome.js";
import {
  inputsOf,
  type BoundArgument,
  type RoutineDialect,
  type StoredParameter,
  type StoredRoutine,
} from "./routine-dialect.js";
import { fitOf, signatureOf, type Fit } from "./signatures.js";

/** The routines that have been found. They are forgotten with the finder, or when a call fails. */
const found = new WeakMap<TableFinder, Map<StoredTarget, Fit>>();

type Argument = RoutineArgument & NativelyTyped;

function bind(argument: Argument, dialect: Dialect, label: string, hasZone = false): BoundArgument {
  const { type } = argument;
  const text = keptValue(argument.text, argument, dialect, hasZone);
  const written = (general: boolean): BoundArgument => {
    const codec = argumentCodec(type, dialect, general);
    return { value: encodeArgument(text, type, codec, label), sqlType: codec.sqlType };
  };
  try {
    return written(false);
  } catch (error) {
    if (error instanceof Misfit) return written(true);
    throw error;
  }
}

/**
 * Binds an argument for a parameter that holds an instant, in a source with a `timeZone`. The connection is in that
 * zone, so it would take a time in UTC for a local one. Undefined for any other parameter or source.
 */
function bindInstant(
  argument: Argument,
  { typeNames }: StoredParameter,
  dialect: Dialect,
  { instantTypes }: RoutineDialect,
  label: string,
): BoundArgument | undefined {
  const point = pointOf(argument.type);
  if (!dialect.localTime || !point || point === "date") return undefined;
  if (!typeNames.some((name) => name === instantTypes[point])) return undefined;
  return { ...bind(argument, dialect, label, true), adapt: (sql) => dialect.fromUtc(sql, point) };
}

/** Moves the outputs that the pragma does not declare to the end, so that the others are at their declared positions. */
function withEchoesLast(outcome: RoutineOutcome, { routine, echoes }: Fit): RoutineOutcome {
  const { values } = outcome;
  const outputs = routine.parameters.filter((each) => each.mode !== "in" && !each.isCursor);
  if (echoes.length === 0 || values?.columns.length !== outputs.length) return outcome;
  const order = [...outputs.filter((each) => !echoes.includes(each)), ...echoes].map((each) =>
    outputs.indexOf(each),
  );
  const columns = order.flatMap((index) => values.columns[index] ?? []);
  const rows = values.rows.map((row) => order.map((index) => row[index] ?? null));
  return { ...outcome, values: { ...values, columns, rows } };
}

/** Runs a statement or a stored routine, and reads all that it gives. */
export async function callRoutine(
  { routine: { source, label, target, nativeTypes }, args: given }: RoutineCall,
  finder: TableFinder,
  runQuery: RunQuery,
  { maxRows, record, session }: ReadContext,
): Promise<RoutineOutcome> {
  const { dialect } = finder;
  const { routines } = finder.options;
  const args = given.map((argument, index) => ({ ...argument, nativeType: nativeTypes[index] }));
  const bound = args.map((argument) => bind(argument, dialect, label));
  let left = maxRows;
  const run: RunQuery = async (query) => {
    const started = performance.now();
    const rows = await runQuery({ ...query, maxRows: left, session });
    left -= rows.length;
    record?.({ source, sql: query.sql, rows: rows.length, ms: performance.now() - started });
    return rows;
  };
  if (target.kind === "statement") {
    const text = statementText(target.text, args.length, dialect, label);
    const sql = fillMarkers(text, dialect, (index) => [placeholderAt(index, dialect), bound[index]?.sqlType]);
    const results = await resultsOf(run, { sql, values: bound.map(({ value }) => value) });
    return { values: undefined, rowSets: results.map((result) => rowSetOf(result, dialect)) };
  }

  const known = found.get(finder) ?? new Map<StoredTarget, Fit>();
  const fit = known.get(target) ?? (await find(target, bound, nativeTypes, finder, runQuery));
  found.set(finder, known.set(target, fit));
  const inputs = inputsOf(fit.routine);
  const declared = target.parameters.filter(({ mode }) => mode !== "out");
  const passed = fit.places.map((place, index): BoundArgument => {
    if (place === undefined) return { value: null, sqlType: dialect.codec("text").sqlType };
    const hasDefault = declared[place]?.hasDefault && index >= inputs.length - fit.routine.defaults;
    if (hasDefault && args[place]?.text === null)
      return { ...required(bound[place], "argument"), isLeftOut: true };
    const instant = bindInstant(
      required(args[place], "argument"),
      required(inputs[index], "input"),
      dialect,
      routines,
      label,
    );
    return instant ?? required(bound[place], "argument");
  });
  try {
    return withEchoesLast(await routines.call(fit.routine, passed, dialect, run), fit);
  } catch (error) {
    known.delete(target);
    throw error;
  }
}

/**
 * The schemas and names to try, in order. For `pay` in the package `billing` they are: `pay` in the schema
 * `billing`; then `billing_pay`, `billing$pay`, `billing.pay` and `pay` in the routine's usual schemas.
 * Where the database has packages, only `billing.pay` comes before the first of them, and the others are not tried.
 */
function placesOf(
  { schema, package: group, name }: StoredTarget,
  finder: TableFinder,
): (readonly [string, string])[] {
  const own = group === undefined ? undefined : finder.schemaNamed(group);
  const { hasPackages } = finder.options.routines;
  const joined = (hasPackages ? ["."] : ["_", "$", "."]).map((mark) => group + mark + name);
  const names = group === undefined ? [name] : hasPackages ? joined : [...joined, name];
  const lacksSchema = own !== undefined && schema !== undefined && finder.schemaNamed(schema) === undefined;
  const schemas = lacksSchema ? [] : finder.schemasFor(schema, `routine "${name}"`);
  const places = schemas.flatMap((each) => names.map((candidate) => [each, candidate] as const));
  if (own === undefined) return places;
  return hasPackages ? [...places, [own, name]] : [[own, name], ...places];
}

async function find(
  target: StoredTarget,
  args: readonly BoundArgument[],
  nativeTypes: readonly (string | undefined)[],
  finder: TableFinder,
  run: RunQuery,
): Promise<Fit> {
  const { routines } = finder.options;
  const refusal = (what: string): DataspaceError =>
    new DataspaceError("SOURCE_ERROR", `Source "${finder.options.source}" has ${what}`);
  const listings = new Map<string, StoredRoutine[]>();
  for (const [schema, wanted] of placesOf(target, finder)) {
    const all =
      listings.get(schema) ??
      (await routines.routinesIn(schema, (query) => run({ ...query, session: "login" })));
    listings.set(schema, all);
    const name = finder.match(wanted, new Set(all.map((each) => each.name)), "routine");
    if (name === undefined) continue;
    const overloads = all.filter((each) => each.name === name);
    const fits = overloads.flatMap((each) => fitOf(each, target.parameters, args.length) ?? []);
    const [best, rival] = bestOverloads(fits, nativeTypes, args, routines);
    if (!best) {
      const signatures = overloads.map(signatureOf).join(" and ");
      throw refusal(`no routine "${name}" that takes ${args.length} argument(s). It has ${signatures}.`);
    }
    if (rival)
      throw refusal(`several routines "${name}" that fit. Give each param the nativeType that is meant.`);
    return best;
  }
  const where = [...listings.keys()].map((schema) => `"${schema}"`).join(" or ") || "(none)";
  const names = [...listings.values()].flat().map(({ name }) => name);
  const missing = routines.hasPackages && target.package ? `${target.package}.${target.name}` : target.name;
  throw refusal(`no routine "${missing}" in schema ${where}.${didYouMean(missing, names)}`);
}

/**
 * The overloads that fit best. Those that take the arguments as they are come first. Among them, an input counts most
 * if it has the pragma's `nativeType`, less if it has the argument's SQL type, and least if it has a similar one.
 */
function bestOverloads(
  fits: readonly Fit[],
  nativeTypes: readonly (string | undefined)[],
  args: readonly BoundArgument[],
  { typeFamilies }: RoutineDialect,
): Fit[] {
  const fitting = fits.every(({ isAdapted }) => isAdapted)
    ? fits
    : fits.filter(({ isAdapted }) => !isAdapted);
  const scores = fitting.map(({ routine, places }) =>
    inputsOf(routine).reduce((score, { typeNames }, index) => {
      const place = places[index];
      if (place === undefined) return score - 1;
      const is = (name: string | undefined): number => Number(typeNames.includes(name?.toLowerCase() ?? ""));
      const sqlType = args[place]?.sqlType ?? "";
      const isAlike = typeFamilies.some(
        (family) => family.test(sqlType) && typeNames.some((name) => family.test(name)),
      );
      return score + 8 * is(nativeTypes[place]) + 4 * is(sqlType) + 2 * Number(isAlike);
    }, 0),
  );
  return fitting.filter((_, index) => scores[index] === Math.max(...scores));
}
