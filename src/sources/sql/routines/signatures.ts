import type { DeclaredParameter } from "../../../dataspace/model/routine.js";
import { inputsOf, type StoredParameter, type StoredRoutine } from "./routine-dialect.js";

/**
 * How a function's arguments are passed to a routine. The function's pragma declares the parameters as they were in
 * the original database, and a port may have changed their modes: an OUT cursor often becomes INOUT on PostgreSQL.
 */
export interface Fit {
  readonly routine: StoredRoutine;
  /** For each input that is passed, the place of its argument. Undefined passes NULL. */
  readonly places: readonly (number | undefined)[];
  /** False if the arguments simply fill the inputs in order. */
  readonly isAdapted: boolean;
  /** INOUT parameters that the pragma declares as IN. They give back a value that the function does not expect. */
  readonly echoes: readonly StoredParameter[];
}

/**
 * Pairs the declared parameters with the routine's: by name, or else by position if the counts agree. Declared
 * cursors are not counted if the routine has none, since a port may have turned them into result sets.
 */
function counterparts(
  declared: readonly DeclaredParameter[],
  { parameters, defaults }: StoredRoutine,
): Map<DeclaredParameter, StoredParameter> {
  const pairs = new Map<DeclaredParameter, StoredParameter>();
  for (const each of declared) {
    const namesake = parameters.find(({ name }) => name && name.toLowerCase() === each.name?.toLowerCase());
    if (namesake) pairs.set(each, namesake);
  }
  const named = new Set(pairs.values());
  const listed = parameters.some(({ isCursor }) => isCursor)
    ? declared
    : declared.filter(({ isRowSet }) => !isRowSet);
  const spare = parameters.length - listed.length;
  if (spare < 0 || spare > defaults) return pairs;
  for (const [index, each] of listed.entries()) {
    const parameter = parameters[index];
    if (parameter && !pairs.has(each) && !named.has(parameter)) pairs.set(each, parameter);
  }
  return pairs;
}

/**
 * An `out` parameter that the routine takes as INOUT, or as the name of its cursor, gets NULL. The argument of
 * an `inout` one that the routine has as OUT is left out. Undefined if the arguments do not fit.
 */
export function fitOf(
  routine: StoredRoutine,
  declared: readonly DeclaredParameter[],
  count: number,
): Fit | undefined {
  const pairs = counterparts(declared, routine);
  const having = (mode: DeclaredParameter["mode"]): StoredParameter[] =>
    [...pairs].flatMap(([each, parameter]) => (each.mode === mode ? [parameter] : []));
  const inputs = inputsOf(routine);
  const least = inputs.length - routine.defaults;
  const blanks = having("out").filter((each) => each.mode === "inout" || each.isCursor);
  const echoes = declared.some(({ mode }) => mode !== "in")
    ? having("in").filter(({ mode }) => mode === "inout")
    : [];
  const all = Array.from({ length: count }, (_, index) => index);
  const declaredInputs = declared.filter(({ mode }) => mode !== "out");
  const waiting = all.filter((index) => {
    const each = declaredInputs[index];
    return each?.mode !== "inout" || pairs.get(each)?.mode !== "out";
  });

  const places: (number | undefined)[] = [];
  for (const input of inputs) {
    const isBlank = blanks.includes(input);
    if (waiting.length === 0 && (!isBlank || places.length >= least)) break;
    places.push(isBlank ? undefined : waiting.shift());
  }
  if (waiting.length === 0 && places.length >= least)
    return { routine, places, isAdapted: places.join() !== all.join() || places.length !== count, echoes };
  // An argument must not land in the place of an output.
  const fitsInOrder =
    count >= least && count <= inputs.length && !inputs.slice(0, count).some((each) => blanks.includes(each));
  return fitsInOrder ? { routine, places: all, isAdapted: false, echoes } : undefined;
}

/** As `list_stalls(in p_hall integer, inout p_rows refcursor)`. */
export function signatureOf({ name, parameters }: StoredRoutine): string {
  const written = parameters.map(({ mode, name: own, typeNames }) =>
    [mode, own, typeNames.at(-1)].filter(Boolean).join(" "),
  );
  return `${name}(${written.join(", ")})`;
}
