import type { Location } from "../../src/common/location.js";
import { mapWithProgress, type OnProgress } from "../../src/common/progress.js";
import { LATEST_EDITION } from "../../src/dataspace/config/edition.js";
import type { DataFunction } from "../../src/dataspace/model/data-service.js";
import type { Model } from "../../src/dataspace/model/model.js";
import type { Facts } from "../../src/plan/facts.js";
import { addressNeeds } from "./address-needs.js";
import { callNeeds } from "./call-needs.js";
import { CallIndex } from "./callers.js";
import { javaNeeds, unsupportedNeeds } from "./code-needs.js";
import { databaseNeeds } from "./database-needs.js";
import { DescribedService } from "./described-service.js";
import { moduleNeeds } from "./module-needs.js";
import {
  configName,
  mergeShared,
  STATUSES,
  statusOf,
  type Need,
  type NeedKind,
  type Setting,
  type Status,
} from "./need.js";
import { reportOperations, type ReportedOperation } from "./operations.js";
import { policyNeeds } from "./policy-needs.js";
import { ScanFinder } from "./scan-finder.js";
import { sqlNeeds } from "./sql-needs.js";
import { startingConfig } from "./starting-config.js";
import { writeNeeds } from "./write-needs.js";

/** What `check --report --json` prints as `report`. */
export interface MigrationReport {
  readonly operations: readonly ReportedOperation[];
  /** The count of functions with each status. */
  readonly summary: Readonly<Record<Status, number>>;
  readonly functions: readonly (FunctionName & { readonly status: Status })[];
  readonly needs: readonly ReportedNeed[];
  readonly scans: readonly ReportedScan[];
  readonly notes: readonly string[];
  /** The text of a starting `dataspace.yaml`. */
  readonly config: string;
}

interface FunctionName {
  readonly service: string;
  readonly function: string;
}

export interface ReportedNeed extends Location {
  readonly kind: NeedKind;
  readonly name: string;
  readonly detail: string;
  /** The count of functions that wait for it, with those that call them. */
  readonly functions: number;
  /** The count of SOAP operations that it holds up. */
  readonly operations: number;
}

export interface ReportedScan extends FunctionName, Location {
  readonly tables: readonly string[];
  readonly reasons: readonly string[];
  readonly avoidable: boolean;
}

/** For a model that was loaded with `skipBroken`. It connects to nothing and runs none of the dataspace's code. */
export async function migrationReport(
  model: Model,
  facts: Facts,
  onProgress?: OnProgress,
): Promise<MigrationReport> {
  onProgress?.("Finding what needs a binding");
  const broken = model.skipped.map(({ service }) => service);
  const services = [...model.services, ...broken].map((service) => new DescribedService(service));
  const calls = new CallIndex(model);
  const needs = [
    ...configurationNeeds(model),
    ...databaseNeeds(model, services),
    ...addressNeeds(model, services),
    ...(await javaNeeds(model, services)),
    ...services.flatMap((described) => sqlNeeds(model, described)),
    ...services.flatMap(({ service }) => [
      ...moduleNeeds(model, service),
      ...writeNeeds(model, facts, calls, service),
    ]),
    ...policyNeeds(model, services),
    ...model.services.flatMap((service) => callNeeds(model, service)),
    ...(await unsupportedNeeds(model, facts)),
  ];

  const served = model.maps.flatMap(({ operations }) => operations);
  const open = mergeShared(needs.filter(({ isMet }) => !isMet)).map((need) => {
    const waiting = calls.withCallers(need.functions);
    const held = new Set([
      ...(need.operations ?? []),
      ...served.filter((each) => waiting.has(each.function)),
    ]);
    return { need, waiting, held };
  });
  const statuses = new Map<DataFunction, Status>();
  const worsen = (functions: Iterable<DataFunction>, status: Status): void => {
    for (const each of functions)
      if (STATUSES.indexOf(status) >= STATUSES.indexOf(statuses.get(each) ?? "runs"))
        statuses.set(each, status);
  };
  for (const { service } of services) worsen(service.functions, broken.includes(service) ? "broken" : "runs");
  for (const { need, waiting } of open) worsen(waiting, statusOf(need));

  const summary = { runs: 0, needsAddress: 0, needsTrial: 0, needsWork: 0, broken: 0 };
  for (const status of statuses.values()) summary[status]++;
  return {
    operations: reportOperations(model, (each) =>
      open.flatMap(({ need, held }) => (held.has(each) ? need : [])),
    ),
    summary,
    functions: [...statuses].map(([each, status]) => ({ ...nameOf(each), status })),
    needs: open.map(({ need: { kind, name, detail, location }, waiting, held }) => {
      const { file, line, column } = location;
      return { kind, name, detail, file, line, column, functions: waiting.size, operations: held.size };
    }),
    scans: findScans(model, onProgress),
    notes: notesOn(model),
    config: startingConfig([...generalSettings(model), ...needs.flatMap(({ settings }) => settings)]),
  };
}

/** Nothing is served while the configuration has an error. */
function configurationNeeds({ configErrors, services }: Model): Need[] {
  return configErrors.slice(0, 1).map((error) => ({
    kind: "configuration",
    name: error.file,
    detail: error.message,
    location: error,
    functions: services.flatMap(({ functions }) => functions),
    settings: [],
  }));
}

function generalSettings({ name, mapFiles }: Model): Setting[] {
  const expose = {
    path: ["graphql", "expose"],
    value: "maps",
    note: "only what the old clients could reach",
  };
  return [
    { path: ["edition"], value: LATEST_EDITION },
    { path: ["name"], value: name, note: "the first part of each SOAP address" },
    ...(mapFiles.length > 0 ? [expose] : []),
  ];
}

function notesOn({ config, diagnostics, configErrors }: Model): string[] {
  const notes: string[] = [];
  if (configErrors.length === 0 && diagnostics.some(({ severity }) => severity === "error"))
    notes.push("While there are errors, what is ready runs only with --skip-broken.");
  const isConfigured = [config.sources, config.webServices, config.services].some(({ size }) => size > 0);
  if ((isConfigured || config.name !== undefined) && config.edition < LATEST_EDITION) {
    notes.push(
      `Your configuration is of edition ${config.edition}, and the one below of edition ${LATEST_EDITION}. \`check --edition ${LATEST_EDITION}\` lists what would change for clients.`,
    );
  }
  return notes;
}

function nameOf(described: DataFunction): FunctionName {
  return { service: described.service.id, function: configName(described) };
}

/** Of the functions that clients call. What the others read depends on how these use them. */
function findScans(model: Model, onProgress: OnProgress | undefined): ReportedScan[] {
  const finder = new ScanFinder(model);
  const served = model.services
    .flatMap(({ functions }) => functions)
    .filter(({ visibility }) => visibility === "public");
  return mapWithProgress(served, "Planning functions", onProgress, (each) => {
    const scan = finder.scanOf(each);
    if (!scan) return [];
    const tables = [...new Set(scan.tables.map(({ schema, name }) => (schema ? `${schema}.${name}` : name)))];
    return { ...nameOf(each), ...each.location, tables, reasons: scan.reasons, avoidable: scan.isAvoidable };
  }).flat();
}
