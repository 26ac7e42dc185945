import { z } from "zod";
import type { FoundRoutine } from "../../../src/sources/sql/introspection/found-routine.js";
import type { ImportLog } from "../import-log.js";
import { fileStem, NamePool } from "../names.js";
import { pathIn } from "../project/import-record.js";
import type { RoutineService } from "./routine-files.js";

/** What the record of an import keeps about a routine. */
export interface RoutineOrigin
  extends Pick<FoundRoutine, "name" | "signature">, Pick<RoutineService, "alias" | "files"> {
  readonly schema?: string | undefined;
}

export function originSchema(folder: string): z.ZodType<RoutineOrigin> {
  const files = z.object({ service: pathIn(folder), schema: pathIn(folder) });
  const optional = z.string().optional();
  return z.object({ schema: optional, name: z.string(), signature: z.string(), alias: optional, files });
}

interface Placing {
  readonly folder: string;
  /** Undefined where the URL names it. */
  readonly schema: string | undefined;
  readonly schemaName: string;
  /** Whether a namesake is named after its schema or parameters. Otherwise it is numbered. */
  readonly tellsApart: boolean;
}

/** Gives each routine of one schema its name and files. One that was imported before keeps those that it has. */
export function placeRoutines(
  routines: readonly FoundRoutine[],
  recorded: readonly RoutineOrigin[],
  { folder, schema, schemaName, tellsApart }: Placing,
  log: ImportLog,
): Map<FoundRoutine, RoutineOrigin> {
  const known = matchRoutines(
    routines,
    recorded.filter((origin) => origin.schema === schema),
  );
  const others = recorded.filter((origin) => origin.schema !== schema);
  const names = new NamePool([...others, ...known.values()].map(({ name, alias }) => alias ?? name));
  const stems = new NamePool(
    recorded.map(({ files }) => files.service.slice(folder.length + 1, -".ds".length)),
  );

  const aliasOf = (routine: FoundRoutine): string | undefined => {
    const { name, signature } = routine;
    if (!names.has(name)) return void names.claim(name);
    if (!tellsApart) {
      log.warn(
        `${name}(${signature}) is numbered, because another routine has its name. In edition 2 it would be named after its schema or parameters.`,
      );
      return undefined;
    }
    const stem = others.some((other) => other.name === name) ? `${schemaName}_${name}` : name;
    const overloads = routines.filter((other) => other !== routine && other.name === name);
    const telling = suffixesOf(routine).filter(
      (suffix, index) => !overloads.some((other) => suffixesOf(other)[index] === suffix),
    );
    return names.claim(
      ["", ...telling].map((suffix) => stem + suffix).find((each) => !names.has(each)) ?? stem,
    );
  };
  const place = (routine: FoundRoutine): Pick<RoutineOrigin, "alias" | "files"> => {
    const alias = aliasOf(routine);
    const stem = stems.claim(fileStem(alias ?? routine.name));
    return { alias, files: { service: `${folder}/${stem}.ds`, schema: `${folder}/schemas/${stem}.xsd` } };
  };
  return new Map(
    routines.map((routine) => {
      const { alias, files } = known.get(routine) ?? place(routine);
      return [routine, { schema, name: routine.name, signature: routine.signature, alias, files }];
    }),
  );
}

/** By name and signature. A routine whose signature is new takes the place of the one namesake that is gone. */
function matchRoutines(
  routines: readonly FoundRoutine[],
  earlier: readonly RoutineOrigin[],
): Map<FoundRoutine, RoutineOrigin> {
  const known = new Map<FoundRoutine, RoutineOrigin>();
  const open = new Set(earlier);
  for (const isExact of [true, false]) {
    for (const routine of routines.filter((each) => !known.has(each))) {
      const [only, other] = [...open].filter(
        ({ name, signature }) => name === routine.name && (!isExact || signature === routine.signature),
      );
      if (!only || other) continue;
      known.set(routine, only);
      open.delete(only);
    }
  }
  return known;
}

/** What can tell an overload from the others: the names of its inputs, or else their types. */
function suffixesOf({ parameters }: FoundRoutine): string[] {
  const inputs = parameters.filter(({ mode }) => mode.startsWith("in"));
  if (inputs.length === 0) return ["_without_arguments"];
  const types = inputs.map(({ type }) => type.nativeType);
  const areUnnamed = inputs.every(({ name }) => /^p\d+$/.test(name));
  return [areUnnamed ? types : inputs.map(({ name }) => name), types].map(
    (words) => `_by_${words.join("_and_")}`,
  );
}
