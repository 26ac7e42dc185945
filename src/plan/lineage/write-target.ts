import type { Report } from "../../common/diagnostic.js";
import { DataspaceError } from "../../common/errors.js";
import type { DataFunction, DataService } from "../../dataspace/model/data-service.js";
import { elementOf } from "../../dataspace/model/data-type.js";
import type { Model } from "../../dataspace/model/model.js";
import type { Table } from "../../dataspace/model/table.js";
import type { Member } from "../../xsd/schema.js";
import type { Restrictions } from "../restrictions/restrictions.js";
import { wholeRead } from "../whole-read.js";
import type { RecordLineage } from "./lineage.js";
import { tableDepths } from "./table-depths.js";
import { lineageOfRead, lineageOfTable } from "./trace-lineage.js";
import { reportSkippedOverrides, reportUpdateClasses, tablesBehindUpdateClasses } from "./update-classes.js";
import { readMapping, type ColumnMapping } from "./update-map.js";

/** What the create, update and delete procedures of a service write to. */
export interface WriteTarget {
  readonly root: RecordLineage;
  readonly mappings: readonly ColumnMapping[];
  /** Paths from the root that the caller's rules hide, and that can therefore be neither written nor expected. */
  readonly hidden: readonly (readonly Member[])[];
  /** The tables that are read by way of a service whose Java update class has no override. */
  readonly behindUpdateClasses: ReadonlyMap<Table, DataService>;
}

/** A target for each external procedure whose records can be traced to tables. */
export function findWriteTargets(model: Model, report: Report): Map<DataFunction, WriteTarget> {
  const targets = new Map<DataFunction, WriteTarget>();
  const depths = tableDepths(model);
  reportUpdateClasses(model, report);
  for (const service of model.services) {
    const writes = service.functions.filter(
      ({ hasSideEffects, implementation: { kind } }) =>
        hasSideEffects && (kind === "table" || kind === "updateMap"),
    );
    const byRoot = new Map<object | undefined, WriteTarget | undefined>();
    for (const procedure of writes) {
      const { implementation, parameters } = procedure;
      const table = implementation.kind === "table" ? implementation.table : undefined;
      if (!byRoot.has(table)) {
        const root = table ? lineageOfTable(table, service.key) : logicalLineage(model, service, depths);
        const read = table ? undefined : tracedRead(service);
        if (root && read) reportSkippedOverrides(model, read, report);
        byRoot.set(
          table,
          root && {
            root,
            mappings: readMappings(model, procedure, root, report),
            hidden: [],
            behindUpdateClasses: read ? tablesBehindUpdateClasses(model, read) : new Map(),
          },
        );
      }
      const target = byRoot.get(table);
      const takesRecords =
        parameters.length === 1 &&
        parameters[0] &&
        elementOf(parameters[0].type) === (table?.element ?? service.element);
      if (target && (takesRecords || table)) targets.set(procedure, target);
      else if (
        implementation.kind === "updateMap" &&
        !model.config.services.get(service.id)?.updates.override
      ) {
        const message = `${procedure.name.local}() fails when called: no read function of its service shows which rows its records come from. An override can write them.`;
        report({ ...procedure.location, severity: "warning", code: "UNAVAILABLE_FUNCTION", message });
      }
    }
  }
  return targets;
}

/** The function that a logical service's writes are traced through. */
function tracedRead(service: DataService): DataFunction | undefined {
  const reads = service.functions.filter(
    ({ kind, returns }) => kind === "read" && elementOf(returns) === service.element,
  );
  return reads.find(({ isPrimary }) => isPrimary) ?? wholeRead(service) ?? reads[0];
}

export function logicalLineage(
  model: Model,
  service: DataService,
  depths: ReadonlyMap<Table, number>,
  restrictions?: Restrictions,
): RecordLineage | undefined {
  const read = tracedRead(service);
  // A write runs the function's conditions, which must not write in their turn.
  const root = read && !read.hasSideEffects ? lineageOfRead(model, read, depths, restrictions) : undefined;
  return root && root.tables.length + root.children.length > 0 ? root : undefined;
}

export function readMappings(
  model: Model,
  { service, location }: DataFunction,
  root: RecordLineage,
  report: Report,
): ColumnMapping[] {
  return [...(model.config.services.get(service.id)?.updates.map ?? [])].flatMap(([target, text]) => {
    try {
      return [readMapping(model, service, root, target, text)];
    } catch (error) {
      if (!(error instanceof DataspaceError)) throw error;
      const message = `In the configuration's update map for ${service.id}, at ${target}: ${error.message}`;
      report({ ...location, severity: "error", code: error.code, message });
      return [];
    }
  });
}
