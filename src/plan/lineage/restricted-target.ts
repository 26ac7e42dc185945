import { required } from "../../common/errors.js";
import { sameMembers } from "../../dataspace/look-up/member-path.js";
import type { RowTest } from "../../dataspace/model/access-rule.js";
import type { DataFunction } from "../../dataspace/model/data-service.js";
import type { Model } from "../../dataspace/model/model.js";
import type { Member } from "../../xsd/schema.js";
import { hiddenColumns } from "../restrictions/hidden-columns.js";
import type { Restrictions } from "../restrictions/restrictions.js";
import { startsWith, type RecordLineage } from "./lineage.js";
import { tableDepths } from "./table-depths.js";
import { lineageOfTable } from "./trace-lineage.js";
import { logicalLineage, readMappings, type WriteTarget } from "./write-target.js";

interface RestrictedCaller {
  readonly restrictions: Restrictions;
  readonly allowedBy: (test: RowTest) => readonly string[];
}

/** Shared by all callers of one kind, so these hold nobody's claims. */
const tracedTargets = new WeakMap<Restrictions, Map<DataFunction, WriteTarget | undefined>>();

/**
 * Where a procedure writes for a restricted caller; `open` is its target for an unrestricted one. It is traced
 * through the records as that caller reads them, so the rules of every service underneath apply. Undefined when the
 * caller may not read them at all.
 */
export function restrictedTarget(
  model: Model,
  procedure: DataFunction,
  open: WriteTarget,
  { restrictions, allowedBy }: RestrictedCaller,
): WriteTarget | undefined {
  let targets = tracedTargets.get(restrictions);
  if (!targets) tracedTargets.set(restrictions, (targets = new Map<DataFunction, WriteTarget | undefined>()));
  if (!targets.has(procedure))
    targets.set(procedure, trace(model, procedure, open, restrictions.forWritesOf(procedure.service)));
  const target = targets.get(procedure);
  return target && withAllowedValues(target, allowedBy);
}

function withAllowedValues(
  { root, mappings, ...rest }: WriteTarget,
  allowedBy: RestrictedCaller["allowedBy"],
): WriteTarget {
  const copies = new Map<RecordLineage, RecordLineage>();
  const copy = (record: RecordLineage): RecordLineage => {
    const allowed = new Map(
      [...record.allowed].map(([place, rules]) => [
        place,
        rules.map((rule) => ({ ...rule, texts: allowedBy(rule.test) })),
      ]),
    );
    const own = { ...record, allowed, children: record.children.map(copy) };
    copies.set(record, own);
    return own;
  };
  return {
    ...rest,
    root: copy(root),
    mappings: mappings.map((mapping) => ({
      ...mapping,
      record: required(copies.get(mapping.record), "mapped record"),
    })),
  };
}

function trace(
  model: Model,
  procedure: DataFunction,
  open: WriteTarget,
  restrictions: Restrictions,
): WriteTarget | undefined {
  const { service, implementation } = procedure;
  const root =
    implementation.kind === "table"
      ? lineageOfTable(implementation.table, service.key, restrictions.recordsOf(service))
      : logicalLineage(model, service, tableDepths(model), restrictions);
  if (!root) return undefined;

  const own = restrictions.recordsOf(service)?.hidden.map(({ path }) => path) ?? [];
  const columns = hiddenColumns(model, restrictions);
  const mappings = readMappings(model, procedure, root, () => undefined).filter(
    ({ place, inputs }) => inputs.length === 0 || !columns.has(place.column),
  );
  const kept = writablePaths({ ...open, root, mappings }, root, []);
  const lost = writablePaths(open, open.root, []).filter(
    (path) => !kept.some((other) => sameMembers(path, other)),
  );
  const hidden = [...own, ...lost.filter((path) => !own.some((start) => startsWith(path, start)))];
  return { ...open, root, mappings, hidden };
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
