import { DataspaceError } from "../../../src/common/errors.js";
import { mapWithProgress } from "../../../src/common/progress.js";
import { switchesOf } from "../../../src/dataspace/config/edition.js";
import { kindOfUrl } from "../../../src/sources/sql/databases/find-kind.js";
import { openDatabase } from "../../../src/sources/sql/databases/open-database.js";
import { withOrderedEnums } from "../../../src/sources/sql/introspection/column-types.js";
import type { ImportLog } from "../import-log.js";
import type { SettledOptions } from "../import-options.js";
import { prefixesFor } from "../merge/service-outline.js";
import { configIn } from "../project/config-in.js";
import { readRecord, writeRecord } from "../project/import-record.js";
import { registerClasspath } from "../project/register-classpath.js";
import { registerSource } from "../project/register-source.js";
import type { Workspace } from "../project/workspace.js";
import { writeServices } from "../project/write-services.js";
import { importRoutines } from "../routines/import-routines.js";
import { EarlierRoles, marksOf } from "./earlier-roles.js";
import { navigationsOf } from "./navigations.js";
import { placeTables, tableOriginSchema } from "./place-tables.js";
import { readTables } from "./read-tables.js";
import { withRichTypes } from "./rich-types.js";
import { tableFiles } from "./table-files.js";
import type { TableService } from "./table-service.js";
import { spellUnderscores } from "./underscore-names.js";

/** A service for each table and view at the URL. Returns how many there are. */
export async function importDatabase(
  url: string,
  options: SettledOptions,
  workspace: Workspace,
  log: ImportLog,
): Promise<number> {
  const { source, writable = false, onProgress, config: configPath } = options;
  const recorded = readRecord(workspace, source, tableOriginSchema(source));
  // Deleting a service is how a table leaves a source that is imported with --tables.
  const earlier = recorded.map(({ origin }) => origin).filter(({ files }) => workspace.read(files.service));

  registerClasspath(workspace, options, log);
  const config = configIn(workspace, configPath);
  const switches = switchesOf(config);
  const known = config.sources.get(source);
  const { dialect = known?.dialect, driver = known?.driver } = options;
  const kind = kindOfUrl(url, source, dialect);
  const plain = await kind.introspection();
  const introspection = switchesOf(config).importsRichTypes ? withRichTypes(plain) : plain;
  const database = await openDatabase(url, source, 1, {
    tls: known?.tls,
    user: known?.user,
    password: known?.password,
    dialect,
    driver,
    classpath: config.java.classpath,
    directory: options.into,
    switches,
    log: (message) => log.warn(message),
  });
  const schemas = new Set(earlier.map(({ schema }) => schema));
  let services: TableService[];
  let routines = 0;
  try {
    const choice = { ...options, withExtensionViews: switches.importsExtensionViews };
    const tables = await readTables(
      introspection,
      (sql, values) => database.query(sql, values),
      choice,
      schemas,
    );
    services = [...placeTables(tables, earlier, { source, writable, switches }, log)].map(
      ([table, origin]) => ({
        table: switches.importsDatabaseOrder ? withOrderedEnums(table) : table,
        origin,
        source,
        providerId: introspection.providerId,
      }),
    );
    if (options.routines) {
      onProgress?.("Reading routines");
      const from = { ...tables, database, kind, introspection, switches, services };
      routines = await importRoutines(from, options, workspace, log);
    }
  } finally {
    await database.close();
  }

  if (services.length + routines === 0)
    throw new DataspaceError(
      "BAD_USER_INPUT",
      "None of the tables has a column that this database user may read.",
    );
  const records = new Map(recorded.map((each) => [each.origin.files.service, each]));
  const earlierRoles = services.map((service) => {
    const path = service.origin.files.service;
    return [service, new EarlierRoles(workspace.read(path), records.get(path))] as const;
  });
  const linked = [...navigationsOf(new Map(earlierRoles), switches.importsTellingNames, log)];
  for (const service of services) spellUnderscores(service, switches.importsTellingNames, log);
  const imported = mapWithProgress(linked, "Describing tables", onProgress, ([service, navigations]) => {
    const { origin } = service;
    const marks = navigations.map(({ role, route }) => [role, marksOf(route).join(" ")] as const);
    return {
      origin: { ...origin, navigations: Object.fromEntries(marks) },
      files: tableFiles(service, navigations, prefixesFor(workspace.read(origin.files.service))),
    };
  });
  onProgress?.("Comparing with the dataspace");
  writeRecord(workspace, source, writeServices(workspace, imported, recorded, log));
  const collation = switches.importsDatabaseOrder && !known ? "database" : undefined;
  registerSource(workspace, { configPath, source, url, settings: { dialect, driver, collation } }, log);
  return services.length + routines;
}
