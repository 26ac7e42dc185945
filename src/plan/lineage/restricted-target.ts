import type { DataFunction, Model } from "../../dataspace/model.js";
import type { Member } from "../../xsd/schema.js";
import { hiddenColumns } from "../restrictions/hidden-columns.js";
import { samePath, startsWith, type RecordLineage, type RestrictedCaller } from "./lineage.js";
import { tableDepths } from "./table-depths.js";
import { lineageOfTable } from "./trace-lineage.js";
import { logicalLineage, readMappings, type WriteTarget } from "./write-target.js";

/**
 * Where a procedure writes for a caller against whom rules hold. It is traced through the records as that caller
 * reads them, so the rules of every service underneath apply. Undefined when the caller may not read them at all.
 */
export function restrictedTarget(
  model: Model,
  procedure: DataFunction,
  open: WriteTarget,
  caller: RestrictedCaller,
): WriteTarget | undefined {
  const { service, implementation } = procedure;
  const restrictions = caller.restrictions.within(service);
  const writer = { ...caller, restrictions };
  const root =
    implementation.kind === "table"
      ? lineageOfTable(implementation.table, writer, restrictions.recordsOf(service))
      : logicalLineage(model, service, tableDepths(model), writer);
  if (!root) return undefined;

  const own = restrictions.recordsOf(service)?.hidden.map(({ path }) => path) ?? [];
  const columns = hiddenColumns(model, restrictions);
  const mappings = readMappings(model, procedure, root, () => undefined).filter(
    ({ place }) => !columns.has(place.column),
  );
  const kept = writablePaths({ root, mappings, hidden: [] }, root, []);
  const lost = writablePaths(open, open.root, []).filter(
    (path) => !kept.some((other) => samePath(path, other)),
  );
  const hidden = [...own, ...lost.filter((path) => !own.some((start) => startsWith(path, start)))];
  return { root, mappings, hidden };
}

function writablePaths(
  target: WriteTarget,
  record: RecordLineage,
  above: readonly Member[],
): (readonly Member[])[] {
  const here = [...above, ...record.path];
  const inputs = target.mappings.flatMap((mapping) => (mapping.record === record ? mapping.inputs : []));
  return [
    here,
    ...[...record.fields.map(({ path }) => path), ...inputs].map((path) => [...here, ...path]),
    ...record.children.flatMap((child) => writablePaths(target, child, here)),
  ];
}
