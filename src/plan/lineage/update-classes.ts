import type { Report } from "../../common/diagnostic.js";
import type { DataFunction, DataService } from "../../dataspace/model/data-service.js";
import type { Model } from "../../dataspace/model/model.js";
import type { UpdateClass } from "../../dataspace/model/notes.js";
import type { Table } from "../../dataspace/model/table.js";
import { reachedFunctions } from "../../xquery/call-graph.js";

/** The Java class that a service's updates went through, unless an override stands in for it. */
export function missingUpdateClass({ config }: Model, { id, origin }: DataService): UpdateClass | undefined {
  return config.services.get(id)?.updates.override === undefined ? origin.updateClass : undefined;
}

export function reportUpdateClasses(model: Model, report: Report): void {
  for (const service of model.services) {
    const missing = missingUpdateClass(model, service);
    if (!missing) continue;
    const outcome = model.switches.refusesWritesWithoutUpdateClass ? "are refused" : "skip its rules";
    const message = `Updates went through ${missing.name}, which cannot run here, so writes ${outcome}. Set updates.override for ${service.id}.`;
    report({ ...missing.location, severity: "warning", code: "MISSING_UPDATE_CLASS", message });
  }
}

/** The tables that the function reads by way of a service whose update class is missing, each with that service. */
export function tablesBehindUpdateClasses(model: Model, read: DataFunction): Map<Table, DataService> {
  return tablesBehind(model, read, (service) => missingUpdateClass(model, service) !== undefined);
}

/**
 * Warns of a view whose writes bypass an override that replaces a Java update class. An override applies only to its
 * own service, not to views on it.
 */
export function reportSkippedOverrides(model: Model, read: DataFunction, report: Report): void {
  const hasOverride = ({ id }: DataService): boolean =>
    model.config.services.get(id)?.updates.override !== undefined;
  if (hasOverride(read.service) || model.config.services.get(read.service.id)?.updates.enabled === false)
    return;
  const replaced = tablesBehind(
    model,
    read,
    (service) => service.origin.updateClass !== undefined && hasOverride(service),
  );
  for (const { id } of new Set(replaced.values())) {
    const message = `Writes to ${read.service.id} skip the override that replaces the update class of ${id}. Give it an override of its own, or set updates: false.`;
    report({ ...read.location, severity: "warning", code: "SKIPPED_OVERRIDE", message });
  }
}

function tablesBehind(
  model: Model,
  read: DataFunction,
  isWanted: (service: DataService) => boolean,
): Map<Table, DataService> {
  const tables = new Map<Table, DataService>();
  if (!model.services.some(isWanted)) return tables;
  for (const passed of reachedFrom(model, read)) {
    // A navigation function only leads to another service's records.
    if (passed.kind === "navigate" || !isWanted(passed.service)) continue;
    for (const { implementation } of reachedFrom(model, passed))
      if (implementation.kind === "table") tables.set(implementation.table, passed.service);
  }
  return tables;
}

function reachedFrom(model: Model, { declaration, service: { module } }: DataFunction): DataFunction[] {
  const reached = reachedFunctions(model.library, [{ declaration, module }]);
  return reached.flatMap((linked) => model.functionOf(linked.declaration) ?? []);
}
