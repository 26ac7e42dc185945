import { DataspaceError } from "../../../src/common/errors.js";
import { didYouMean } from "../../../src/common/suggest.js";
import type { Switches } from "../../../src/dataspace/config/edition.js";
import type { FoundRoutine } from "../../../src/sources/sql/introspection/found-routine.js";
import { tableId, type TableName } from "../../../src/sources/sql/introspection/found-table.js";
import { isXmlText } from "../../../src/xml/names.js";
import { compareCodePoints } from "../../../src/xsd/compare.js";
import type { TableService } from "../database/table-service.js";
import type { ImportLog } from "../import-log.js";
import type { ImportOptions } from "../import-options.js";
import { xmlName } from "../names.js";
import { Prefixes } from "../prefixes.js";
import { readRecord, writeRecord } from "../project/import-record.js";
import type { Workspace } from "../project/workspace.js";
import { writeServices, type ImportedService } from "../project/write-services.js";
import { fieldFiles } from "./field-files.js";
import { originSchema, placeRoutines, type RoutineOrigin } from "./place-routines.js";
import { rowSetProbe, type ImportedDatabase } from "./probe-row-sets.js";
import { routineFiles } from "./routine-files.js";

export interface RoutineSchema extends ImportedDatabase {
  readonly schema: string;
  /** The schema that a service stands on if it names none. */
  readonly impliedSchema: string | undefined;
  readonly switches: Switches;
  readonly services: readonly TableService[];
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
  const probe = await rowSetProbe(from, from.schema);

  const routines = (await readRoutines(from, reads)).filter((routine) => {
    const obstacle = obstacleOf(routine);
    if (obstacle !== undefined) log.warn(`${xmlName(routine.name)} is left out, because ${obstacle}.`);
    return obstacle === undefined;
  });
  const placing = { folder, schema, schemaName: from.schema, tellsApart: from.switches.importsTellingNames };

  const tables = new Map(from.services.map((service) => [tableId(service.table), service]));
  const serviceOf = (table: TableName | undefined): TableService | undefined =>
    table && tables.get(tableId(table));
  const { importsWholeSignatures: isWhole } = from.switches;
  const services: ImportedService<RoutineOrigin>[] = [];
  for (const [routine, origin] of placeRoutines(
    routines,
    recorded.map((each) => each.origin),
    placing,
    log,
  )) {
    const { name, onlyReads, hidesRowSets } = routine;
    const rowSets = !hidesRowSets ? [] : onlyReads ? await probe(routine) : undefined;
    if (!rowSets) {
      const cause = onlyReads ? "a call with nulls did not show them" : "it may write, and so was not called";
      log.warn(`Any row sets of ${name} are left out, because ${cause}. Add them to its result by hand.`);
    }
    const [owner, target] = [serviceOf(routine.takesRow), serviceOf(routine.returnsRow)];
    const service = {
      routine,
      rowSets: rowSets ?? [],
      source,
      providerId: from.introspection.providerId,
      schema,
      schemaName: from.schema,
      isPublic: onlyReads || writable,
      table: isWhole ? target : undefined,
      usesDefaults: isWhole,
      alias: origin.alias,
      files: origin.files,
    };
    const statementOf = from.introspection.rowCall;
    const asField = owner && statementOf ? fieldFiles(service, { owner, target, statementOf }) : [];
    services.push({ origin, files: [...routineFiles(service, new Prefixes([], new Map())), ...asField] });
  }
  const others = recorded.filter((each) => !earlier.includes(each));
  const record = [...others, ...writeServices(workspace, services, earlier, log)];
  writeRecord(
    workspace,
    folder,
    record.sort((a, b) => compareCodePoints(a.origin.schema ?? "", b.origin.schema ?? "")),
  );
  return services.length;
}
