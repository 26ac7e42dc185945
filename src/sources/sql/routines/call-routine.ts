import { DataspaceError } from "../../../common/errors.js";
import { didYouMean } from "../../../common/suggest.js";
import type { StoredTarget } from "../../../dataspace/routines/routine.js";
import type { ReadContext, RoutineArgument, RoutineCall, RoutineOutcome } from "../../source.js";
import type { Catalog } from "../catalog.js";
import type { DialectName } from "../database.js";
import type { Dialect } from "../dialects/dialect.js";
import { Misfit } from "../values/codec.js";
import { argumentCodec, encodeArgument, fillMarkers, placeholderAt, statementText } from "./arguments.js";
import { MYSQL_ROUTINES } from "./mysql-routines.js";
import { resultsOf, rowSetOf, type RunQuery } from "./outcome.js";
import { POSTGRES_ROUTINES } from "./postgres-routines.js";
import { inputsOf, type BoundArgument, type RoutineDialect, type StoredRoutine } from "./routine-dialect.js";

export const ROUTINE_DIALECTS: Readonly<Record<DialectName, RoutineDialect>> = {
  postgres: POSTGRES_ROUTINES,
  mysql: MYSQL_ROUTINES,
};

/** PostgreSQL's types that one XQuery type may stand for. Only it has overloads. */
const FAMILIES = [
  /^(smallint|integer|bigint|numeric|real|float8)$/,
  /^(text|varchar|bpchar|uuid)$/,
  /^timestamp/,
];

/** The routines that have been found. They are forgotten with the catalog, or when a call fails. */
const found = new WeakMap<Catalog, Map<StoredTarget, StoredRoutine>>();

function bind(
  { text, type }: RoutineArgument,
  dialect: Dialect,
  label: string,
  general = false,
): BoundArgument {
  const codec = argumentCodec(type, dialect, general);
  try {
    return { value: encodeArgument(text, type, codec, label), sqlType: codec.sqlType };
  } catch (error) {
    if (error instanceof Misfit && !general) return bind({ text, type }, dialect, label, true);
    throw error;
  }
}

/** Runs a statement or a stored routine, and reads all that it gives. */
export async function callRoutine(
  { routine: { source, label, target }, args }: RoutineCall,
  catalog: Catalog,
  runQuery: RunQuery,
  { maxRows, record }: ReadContext,
): Promise<RoutineOutcome> {
  const { dialect } = catalog;
  const bound = args.map((argument) => bind(argument, dialect, label));
  let left = maxRows;
  const run: RunQuery = async (query) => {
    const started = performance.now();
    const rows = await runQuery({ ...query, maxRows: left });
    left -= rows.length;
    record?.({ source, sql: query.sql, rows: rows.length, ms: performance.now() - started });
    return rows;
  };
  if (target.kind === "statement") {
    const text = statementText(target.text, args.length, dialect, label);
    const sql = fillMarkers(text, dialect, (index) => [placeholderAt(index, dialect), bound[index]?.sqlType]);
    const results = await resultsOf(run, { sql, values: bound.map(({ value }) => value) });
    return { values: undefined, rowSets: results.map((result) => rowSetOf(result)) };
  }

  const known = found.get(catalog) ?? new Map<StoredTarget, StoredRoutine>();
  const stored = known.get(target) ?? (await find(target, bound, source, catalog, runQuery));
  found.set(catalog, known.set(target, stored));
  try {
    return await ROUTINE_DIALECTS[dialect.name].call(stored, bound, dialect, run);
  } catch (error) {
    known.delete(target);
    throw error;
  }
}

/**
 * A routine of an Oracle package is looked for in a schema named after the package, then under a name that
 * joins the two, and then under its own name.
 */
function placesOf(
  { schema, package: group, name }: StoredTarget,
  catalog: Catalog,
): (readonly [string, string])[] {
  const own = group === undefined ? undefined : catalog.schemaNamed(group);
  const names = group === undefined ? [name] : [...["_", "$", "."].map((mark) => group + mark + name), name];
  const lacksSchema = own !== undefined && schema !== undefined && catalog.schemaNamed(schema) === undefined;
  const schemas = lacksSchema ? [] : catalog.schemasFor(schema, `routine "${name}"`);
  const places = schemas.flatMap((each) => names.map((candidate) => [each, candidate] as const));
  return own === undefined ? places : [[own, name], ...places];
}

async function find(
  target: StoredTarget,
  args: readonly BoundArgument[],
  source: string,
  catalog: Catalog,
  run: RunQuery,
): Promise<StoredRoutine> {
  const refusal = (what: string): DataspaceError =>
    new DataspaceError("SOURCE_ERROR", `Source "${source}" has ${what}`);
  const listings = new Map<string, StoredRoutine[]>();
  for (const [schema, wanted] of placesOf(target, catalog)) {
    const all =
      listings.get(schema) ?? (await ROUTINE_DIALECTS[catalog.dialect.name].routinesIn(schema, run));
    listings.set(schema, all);
    const name = catalog.match(wanted, new Set(all.map((each) => each.name)), "routine");
    if (name === undefined) continue;
    const [best, rival] = bestOverloads(
      all.filter((each) => each.name === name),
      target,
      args,
    );
    if (!best) throw refusal(`no routine "${name}" that takes ${args.length} argument(s).`);
    if (rival)
      throw refusal(`several routines "${name}" that fit. Give each param the nativeType that is meant.`);
    return best;
  }
  const where = [...listings.keys()].map((schema) => `"${schema}"`).join(" or ") || "(none)";
  const names = [...listings.values()].flat().map(({ name }) => name);
  throw refusal(`no routine "${target.name}" in schema ${where}.${didYouMean(target.name, names)}`);
}

/** Those whose parameters best match the pragma's types, and failing that the arguments'. */
function bestOverloads(
  overloads: readonly StoredRoutine[],
  { nativeTypes }: StoredTarget,
  args: readonly BoundArgument[],
): StoredRoutine[] {
  const fitting = overloads.filter((each) => {
    const spare = inputsOf(each).length - args.length;
    return spare >= 0 && spare <= each.defaults;
  });
  const scores = fitting.map((each) =>
    inputsOf(each).reduce((score, { typeNames }, index) => {
      const is = (name: string | undefined): number => Number(typeNames.includes(name?.toLowerCase() ?? ""));
      const sqlType = args[index]?.sqlType ?? "";
      const isAlike = FAMILIES.some(
        (family) => family.test(sqlType) && typeNames.some((name) => family.test(name)),
      );
      return index < args.length
        ? score + 8 * is(nativeTypes[index]) + 4 * is(sqlType) + 2 * Number(isAlike)
        : score - 1;
    }, 0),
  );
  return fitting.filter((_, index) => scores[index] === Math.max(...scores));
}
