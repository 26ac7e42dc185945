import { z } from "zod";
import { DataspaceError } from "../../../src/common/errors.js";
import { didYouMean } from "../../../src/common/suggest.js";
import type { FoundRoutine } from "../../../src/sources/sql/introspection/found-routine.js";
import { isXmlText } from "../../../src/xml/names.js";
import { compareCodePoints } from "../../../src/xsd/compare.js";
import type { ImportLog } from "../import-log.js";
import type { ImportOptions } from "../import-options.js";
import { fileStem, NamePool, xmlName } from "../names.js";
import { Prefixes } from "../prefixes.js";
import { pathIn, readRecord, writeRecord } from "../project/import-record.js";
import type { Workspace } from "../project/workspace.js";
import { writeServices, type ImportedService } from "../project/write-services.js";
import { rowSetProbe, type ImportedDatabase } from "./probe-row-sets.js";
import { routineFiles, type RoutineService } from "./routine-files.js";

export interface RoutineSchema extends ImportedDatabase {
  readonly schema: string;
  /** The schema that a service stands on if it names none. */
  readonly impliedSchema: string | undefined;
}

interface Origin extends Pick<FoundRoutine, "name" | "signature">, Pick<RoutineService, "files"> {
  readonly schema?: string | undefined;
}

function originSchema(folder: string): z.ZodType<Origin> {
  const files = z.object({ service: pathIn(folder), schema: pathIn(folder) });
  return z.object({ schema: z.string().optional(), name: z.string(), signature: z.string(), files });
}

async function readRoutines(
  { database, introspection, schema }: RoutineSchema,
  reads: readonly string[],
): Promise<FoundRoutine[]> {
  const routines = await introspection.routines((sql, values) => database.query(sql, values), schema);
  const names = routines.map(({ name }) => name);
  const unknown = reads.find((name) => !names.includes(name));
  if (unknown !== undefined)
    throw new DataspaceError(
      "BAD_USER_INPUT",
      `Schema "${schema}" has no routine "${unknown}".${didYouMean(unknown, names)}`,
    );
  return routines
    .map((routine) => ({ ...routine, onlyReads: routine.onlyReads || reads.includes(routine.name) }))
    .sort((a, b) => compareCodePoints(a.name, b.name) || compareCodePoints(a.signature, b.signature));
}

function obstacleOf({ name, parameters, obstacle }: FoundRoutine): string | undefined {
  const names = [name, ...parameters.map((parameter) => parameter.name)];
  return names.every((each) => isXmlText(each)) ? obstacle : "a name in it holds a control character";
}

/** A service for each stored function and procedure, in the source's `routines` folder. Returns how many there are. */
export async function importRoutines(
  from: RoutineSchema,
  { source, writable = false, reads = [] }: ImportOptions,
  workspace: Workspace,
  log: ImportLog,
): Promise<number> {
  const folder = `${source}/routines`;
  const schema = from.schema === from.impliedSchema ? undefined : from.schema;
  const recorded = readRecord(workspace, folder, originSchema(folder));
  const earlier = recorded.filter(({ origin }) => origin.schema === schema);
  const pool = new NamePool(
    recorded.map(({ origin }) => origin.files.service.slice(folder.length + 1, -".ds".length)),
  );
  const probe = await rowSetProbe(from, from.schema);

  const services: ImportedService<Origin>[] = [];
  for (const routine of await readRoutines(from, reads)) {
    const { name, signature, onlyReads, hidesRowSets } = routine;
    const obstacle = obstacleOf(routine);
    if (obstacle !== undefined) {
      log.warn(`${xmlName(name)} is left out, because ${obstacle}.`);
      continue;
    }
    const rowSets = !hidesRowSets ? [] : onlyReads ? await probe(routine) : undefined;
    if (!rowSets) {
      const cause = onlyReads ? "a call with nulls did not show them" : "it may write, and so was not called";
      log.warn(`Any row sets of ${name} are left out, because ${cause}. Add them to its result by hand.`);
    }
    const known = earlier.find(({ origin }) => origin.name === name && origin.signature === signature);
    const stem = known ? "" : pool.claim(fileStem(name));
    const files = known?.origin.files ?? {
      service: `${folder}/${stem}.ds`,
      schema: `${folder}/schemas/${stem}.xsd`,
    };
    const service = {
      routine,
      rowSets: rowSets ?? [],
      source,
      providerId: from.introspection.providerId,
      schema,
      files,
    };
    services.push({
      origin: { schema, name, signature, files },
      files: routineFiles({ ...service, isPublic: onlyReads || writable }, new Prefixes([], new Map())),
    });
  }
  const others = recorded.filter((each) => !earlier.includes(each));
  writeRecord(workspace, folder, [...others, ...writeServices(workspace, services, earlier, log)]);
  return services.length;
}
