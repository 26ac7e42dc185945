import { statSync } from "node:fs";
import { basename, resolve } from "node:path";
import type { Diagnostic, Report } from "../../common/diagnostic.js";
import { DataspaceError } from "../../common/errors.js";
import { formatLocation } from "../../common/location.js";
import { mapWithProgress, type OnProgress } from "../../common/progress.js";
import { nameKey } from "../../xml/qname.js";
import { compareCodePoints } from "../../xsd/compare.js";
import type { ElementDeclaration } from "../../xsd/schema.js";
import { switchesOf, type Edition } from "../config/edition.js";
import { readConfigFile, readConfigObject, type LoadedConfig } from "../config/read-config.js";
import { explainFailure, readSourceFile, type Folder } from "../files/folder.js";
import { KEPT_NAMES_FILE, readKeptNames } from "../files/kept-names.js";
import { isNamedLikeCopy, withoutLeftovers } from "../files/leftovers.js";
import { Problems, readServiceFile, reportFailure, SERVICE_EXTENSION } from "../files/service-file.js";
import { FunctionLibrary } from "../look-up/function-library.js";
import { readMap } from "../maps/read-map.js";
import type { DataService } from "../model/data-service.js";
import type { Model } from "../model/model.js";
import { buildService } from "../services/build-service.js";
import type { Neighbours } from "../services/neighbours.js";
import { outlineService } from "../services/outline-service.js";
import type { ServiceOutline } from "../services/service-outline.js";
import { applyConfig, reportUnboundSources } from "./apply-config.js";
import { unparsedFunctions, withDependents } from "./broken-services.js";
import { buildCatalogServices, FolderWithCatalog } from "./catalog-services.js";
import { linkTablesToReaders } from "../model/table-functions.js";
import { checkRoleNames } from "./check-role-names.js";
import { checkChoosing } from "./check-choosing.js";
import { checkService } from "./check-service.js";
import { refuseErrors } from "./invalid-dataspace-error.js";
import { resolveAccessRules } from "./resolve-access-rules.js";
import { resolveCachedFunctions } from "./resolve-cached-functions.js";
import { resolveExposure } from "./resolve-exposure.js";
import { SchemaImports } from "./schema-imports.js";
import { spreadSideEffects } from "./side-effects.js";
import { sortDiagnostics } from "./sort-diagnostics.js";

export interface LoadOptions {
  /** The path of a YAML file, or what such a file would hold. By default `dataspace.yaml`, if there is one. */
  readonly config?: string | object | undefined;
  /** Leaves out services with errors, and those that depend on them. */
  readonly skipBroken?: boolean | undefined;
  readonly onProgress?: OnProgress | undefined;
}

/**
 * Problems in the files become diagnostics. Only a folder or a named configuration that cannot be read throws.
 * `edition` stands in for the configuration's, to show what it would change.
 */
export async function loadModel(
  directory: string,
  options: LoadOptions = {},
  edition?: Edition,
): Promise<Model> {
  if (!explainFailure(`the folder ${directory}`, () => statSync(directory)).isDirectory()) {
    throw new DataspaceError("UNREADABLE_FILE", `${directory} is a file, and a dataspace is a folder.`);
  }
  const folder = new FolderWithCatalog(resolve(directory));
  const diagnostics: Diagnostic[] = [];
  const report: Report = (diagnostic) => diagnostics.push(diagnostic);
  const paths = folder.list(report);
  const configErrors: Diagnostic[] = [];
  const reportConfig: Report = (diagnostic) =>
    (diagnostic.severity === "error" ? configErrors : diagnostics).push(diagnostic);
  const written = loadConfig(folder, options.config, reportConfig);
  const loaded = edition ? { ...written, config: { ...written.config, edition } } : written;
  const namesFile = paths.includes(KEPT_NAMES_FILE)
    ? reportFailure(KEPT_NAMES_FILE, reportConfig, () => folder.read(KEPT_NAMES_FILE, report))
    : undefined;
  const keptNames = readKeptNames(namesFile, reportConfig);

  const { onProgress } = options;
  const servicePaths = paths.filter((path) => SERVICE_EXTENSION.test(path));
  const parsed = mapWithProgress(servicePaths, "Reading services", onProgress, (path) =>
    readServiceFile(folder, path),
  );
  const files = withoutLeftovers(parsed, report).sort((a, b) => compareCodePoints(a.id, b.id));
  const imports = new SchemaImports(folder, paths);
  const firstErrors = new Map<string, Diagnostic>();
  const reportFor =
    (path: string): Report =>
    (diagnostic) => {
      report(diagnostic);
      if (diagnostic.severity === "error" && !firstErrors.has(path)) firstErrors.set(path, diagnostic);
    };
  const outlines = mapWithProgress(files, "Reading schemas", onProgress, (file) => {
    const reportOwn = reportFor(file.path);
    file.diagnostics.forEach(reportOwn);
    const { module, lacksSchemas } = imports.link(file.syntax, reportOwn);
    return outlineService(file, {
      module,
      lacksSchemas,
      problems: new Problems(file.syntax.source, reportOwn),
    });
  });

  const { config, configured } = applyConfig(loaded, outlines, folder.directory, reportConfig);
  if (loaded.isValid) reportUnboundSources(config, outlines);
  checkChoosing(loaded, outlines, folder.directory, reportConfig);
  const neighbours = indexNeighbours(folder, outlines);
  const runsJava = config.java.classpath.length > 0;
  const all = outlines.map((outline) =>
    buildService(outline, { ...configured.get(outline), runsJava }, neighbours),
  );
  const catalogServices = buildCatalogServices(folder, imports, all, neighbours);
  const fullLibrary = new FunctionLibrary([...all, ...catalogServices]);
  fullLibrary.reportDuplicates((diagnostic) => reportFor(diagnostic.file)(diagnostic));
  const listed = [...configured.values()].flatMap(({ sideEffects = [] }) => [...sideEffects]);
  spreadSideEffects(listed, all, fullLibrary);
  const unparsed = unparsedFunctions(all);
  mapWithProgress(outlines, "Checking services", onProgress, (outline) =>
    checkService(outline, fullLibrary, unparsed),
  );

  const skipped = options.skipBroken ? withDependents(reasonsOf(all, firstErrors), all, fullLibrary) : [];
  const leftOut = new Set(skipped.map(({ service }) => service));
  const services = all.filter((service) => !leftOut.has(service));
  const library = skipped.length > 0 ? new FunctionLibrary([...services, ...catalogServices]) : fullLibrary;
  const mapPaths = new Set(paths.filter((path) => /\.ws$/i.test(path)));
  const mapFiles = [...mapPaths].filter((path) => !isNamedLikeCopy(path, mapPaths));
  const byPath = new Map(all.map((service) => [service.module.syntax.source.path, service]));
  const maps = mapFiles.flatMap(
    (path) => readMap(path, { folder, config, services: byPath, skipped: leftOut }, report) ?? [],
  );
  const isBroken = ({ module }: DataService): boolean => firstErrors.has(module.syntax.source.path);
  const accessRules = resolveAccessRules(loaded, all, isBroken, reportConfig);
  checkRoleNames(loaded, services, report);
  linkTablesToReaders(all);
  const cached = resolveCachedFunctions(loaded, outlines, fullLibrary, reportConfig);
  const exposed = resolveExposure(loaded, all, maps, report);
  return {
    name: config.name ?? basename(folder.directory).normalize("NFC"),
    directory: folder.directory,
    config,
    switches: switchesOf(config),
    keptNames,
    accessRules,
    cached,
    services,
    catalogServices,
    library,
    diagnostics: sortDiagnostics([...configErrors, ...diagnostics]),
    configErrors,
    skipped,
    mapFiles,
    maps,
    functionOf: (declaration) => library.functionOf(declaration),
    isExposed: (candidate) => exposed?.has(candidate) ?? true,
    locateSetting: (path) => loaded.locate(path),
    sourceOf: (path) => (/\.(ds|xfl|xsd|ws)$/i.test(path) ? folder.peek(path) : undefined),
    link: (syntax, reportLink) => imports.link(syntax, reportLink).module,
  };
}

/** Like `loadModel`, but refuses a dataspace with errors that `skipBroken` has not set aside. */
export async function loadSoundModel(directory: string, options: LoadOptions): Promise<Model> {
  const model = await loadModel(directory, options);
  refuseErrors(options.skipBroken ? model.configErrors : model.diagnostics, model.configErrors.length === 0);
  return model;
}

function loadConfig(folder: Folder, given: LoadOptions["config"], report: Report): LoadedConfig {
  if (typeof given === "string") return readConfigFile(readSourceFile(given), report);
  if (given) return readConfigObject(given, report);
  const path = folder.resolve("dataspace.yaml") ?? folder.resolve("dataspace.yml");
  const source =
    path === undefined ? undefined : reportFailure(path, report, () => folder.read(path, report));
  return source ? readConfigFile(source, report) : { ...readConfigObject({}, report), isValid: !path };
}

function indexNeighbours(folder: Folder, outlines: readonly ServiceOutline[]): Neighbours {
  const byPath = new Map(outlines.map((outline) => [outline.file.path, outline]));
  const byName = new Map<string, ElementDeclaration | undefined>();
  for (const { element } of outlines) {
    if (!element) continue;
    const key = nameKey(element.name);
    byName.set(key, byName.has(key) && byName.get(key) !== element ? undefined : element);
  }
  const at = (location: string): ServiceOutline | undefined => byPath.get(folder.resolve(location) ?? "");
  return {
    idAt: (location) => at(location)?.file.id,
    elementAt: (location) => at(location)?.element,
    elementNamed: (name) => byName.get(nameKey(name)),
  };
}

function reasonsOf(
  services: readonly DataService[],
  firstErrors: ReadonlyMap<string, Diagnostic>,
): Map<DataService, string> {
  const reasons = new Map<DataService, string>();
  for (const service of services) {
    const error = firstErrors.get(service.module.syntax.source.path);
    if (error) reasons.set(service, `${formatLocation(error)}: ${error.message}`);
  }
  return reasons;
}
