import { DataspaceError } from "../../src/common/errors.js";
import { subprotocolOf } from "../../src/sources/sql/databases/jdbc-url.js";
import { importDatabase } from "./database/import-database.js";
import { importFile, isDataFile } from "./files/import-file.js";
import { ImportLog } from "./import-log.js";
import type { ImportOptions } from "./import-options.js";
import { defaultConfigPath } from "./project/config-in.js";
import { commitKeepingNames } from "./project/keep-names.js";
import { isUnstarted, startEdition } from "./project/start-edition.js";
import { Workspace } from "./project/workspace.js";
import { importWsdl, isWsdlLocation } from "./web-service/import-wsdl.js";

export interface ImportResult {
  readonly services: number;
  /** A line for each file or service that changed. */
  readonly changes: readonly string[];
  readonly warnings: readonly string[];
  /** The import began a dataspace, and nothing said in which edition. */
  readonly startedWithoutEdition: boolean;
}

const FOLDER_NAME = /^(?!node_modules$)[\p{L}\p{Nd}_][\p{L}\p{Nd}_.-]*$/u;

/** Writes or renews the physical services of a source. If it fails, it has changed nothing. */
export async function importSource(from: string, options: ImportOptions): Promise<ImportResult> {
  if (!options.source.split("/").every((name) => FOLDER_NAME.test(name))) {
    const message = "--source becomes a folder's name. Use letters, digits and _, with - and . between them.";
    throw new DataspaceError("BAD_USER_INPUT", message);
  }
  const isJdbc = subprotocolOf(from) !== undefined;
  const forJdbc = (["classpath", "dialect", "driver"] as const).find((name) => options[name] !== undefined);
  if (forJdbc && !isJdbc) throw new DataspaceError("BAD_USER_INPUT", `--${forJdbc} is for a jdbc: URL.`);
  const isWsdl = !isJdbc && isWsdlLocation(from);
  if (options.reads && !isWsdl && !options.routines)
    throw new DataspaceError(
      "BAD_USER_INPUT",
      "--reads is for the operations of a WSDL, or goes with --routines.",
    );
  if (options.routines && (isWsdl || isDataFile(from)))
    throw new DataspaceError("BAD_USER_INPUT", "--routines is for a database.");
  const workspace = new Workspace(options.into);
  const log = new ImportLog();
  const settled = { ...options, config: options.config ?? defaultConfigPath(workspace) };
  if (options.edition) startEdition(workspace, settled.config, options.edition, log);
  const startedWithoutEdition = isUnstarted(workspace, settled.config);
  options.onProgress?.(`Reading the ${isWsdl ? "WSDL" : isDataFile(from) ? "file" : "database"}`);
  const services = isWsdl
    ? await importWsdl(from, settled, workspace, log)
    : await (isDataFile(from) ? importFile : importDatabase)(from, settled, workspace, log);
  options.onProgress?.("Writing files");
  await commitKeepingNames(workspace, settled, log);
  return { services, changes: log.changes, warnings: log.warnings, startedWithoutEdition };
}
