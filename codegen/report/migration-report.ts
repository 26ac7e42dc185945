import type { Location } from "../../src/common/location.js";
import { mapWithProgress, type OnProgress } from "../../src/common/progress.js";
import type { DataFunction, Model } from "../../src/dataspace/model.js";
import type { Facts } from "../../src/plan/facts.js";
import { addressNeeds } from "./address-needs.js";
import { callerFinder } from "./callers.js";
import { javaNeeds, unsupportedNeeds } from "./code-needs.js";
import { DescribedService } from "./described-service.js";
import { configName, STATUS_BY_NEED, STATUSES, type NeedKind, type Status } from "./need.js";
import { policyNeeds } from "./policy-needs.js";
import { ScanFinder } from "./scan-finder.js";
import { sqlNeeds } from "./sql-needs.js";
import { startingConfig } from "./starting-config.js";

/** What `check --report --json` prints as `report`. */
export interface MigrationReport {
  /** The count of functions with each status. */
  readonly summary: Readonly<Record<Status, number>>;
  readonly functions: readonly (FunctionName & { readonly status: Status })[];
  readonly needs: readonly ReportedNeed[];
  readonly scans: readonly ReportedScan[];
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
  const needs = [
    ...addressNeeds(model, services),
    ...services.flatMap((described) => [...javaNeeds(model, described), ...sqlNeeds(model, described)]),
    ...policyNeeds(model, facts, services),
    ...(await unsupportedNeeds(model, facts)),
  ];

  const withCallers = callerFinder(model);
  const open = needs
    .filter(({ isMet }) => !isMet)
    .map((need) => ({ need, waiting: withCallers(need.functions) }));
  const statuses = new Map<DataFunction, Status>();
  const worsen = (functions: Iterable<DataFunction>, status: Status): void => {
    for (const each of functions)
      if (STATUSES.indexOf(status) >= STATUSES.indexOf(statuses.get(each) ?? "runs"))
        statuses.set(each, status);
  };
  for (const { service } of services) worsen(service.functions, broken.includes(service) ? "broken" : "runs");
  for (const { need, waiting } of open) worsen(waiting, STATUS_BY_NEED[need.kind]);

  const summary = { runs: 0, needsAddress: 0, needsTrial: 0, needsWork: 0, broken: 0 };
  for (const status of statuses.values()) summary[status]++;
  return {
    summary,
    functions: [...statuses].map(([each, status]) => ({ ...nameOf(each), status })),
    needs: open.map(({ need: { kind, name, detail, location }, waiting }) => {
      const { file, line, column } = location;
      return { kind, name, detail, file, line, column, functions: waiting.size };
    }),
    scans: findScans(model, onProgress),
    config: startingConfig([
      { path: ["name"], value: model.name, note: "the first part of each SOAP address" },
      ...needs.flatMap(({ settings }) => settings),
    ]),
  };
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
