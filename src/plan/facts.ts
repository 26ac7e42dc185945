import type { Diagnostic } from "../common/diagnostic.js";
import type { Locking, DataFunction, DataService, Key } from "../dataspace/model/data-service.js";
import { elementOf } from "../dataspace/model/data-type.js";
import type { Model } from "../dataspace/model/model.js";
import type { Table } from "../dataspace/model/table.js";
import { sameName } from "../xml/qname.js";
import { calleesOf } from "../xquery/call-graph.js";
import type { Member } from "../xsd/schema.js";
import type { Value } from "./algebra/nodes.js";
import { placeholders } from "./analysis/placeholders.js";
import { ViewAnalyser } from "./analysis/view-analyser.js";
import { inferKey, inferUniqueKeys } from "./infer-key.js";
import { findWriteTargets, type WriteTarget } from "./lineage/write-target.js";
import { missingMembers } from "./missing-members.js";
import { Restrictions } from "./restrictions/restrictions.js";
import { wholeRead } from "./whole-read.js";

/** What analysing the functions' bodies shows about a dataspace, beyond what its schemas declare. */
export interface Facts {
  /** Declared, configured or inferred. */
  keyOf(service: DataService): Key | undefined;
  /** The others, declared or inferred. */
  uniqueKeysOf(service: DataService): readonly Key[];
  /** Whether some function can leave out, or leave empty, a member that its schema requires. */
  mayBeMissing(member: Member): boolean;
  /** Where an external create, update or delete procedure writes. */
  writeTargetOf(procedure: DataFunction): WriteTarget | undefined;
  /** The optimistic locking that the table's own service declares. */
  lockingOf(table: Table): Locking | undefined;
  readonly diagnostics: readonly Diagnostic[];
}

export function inferFacts(model: Model): Facts {
  const keys = new Map<DataService, Key | undefined>();
  const uniqueKeys = new Map<DataService, Key[]>();
  const missing = new Set<Member>();
  const diagnostics: Diagnostic[] = [];

  for (const service of model.services) {
    const keyed = wholeRead(service);
    for (const read of service.functions) {
      const isServed = read.visibility === "public" || read === keyed;
      if (read.returns.item.kind !== "element" || !isServed) continue;
      if (read !== keyed && selectsRows(model, read)) continue;
      const result = analysed(model, read);
      if (result && read === keyed && !service.key) keys.set(service, inferKey(read, result));
      if (result && read === keyed && service.uniqueKeys.length === 0)
        uniqueKeys.set(service, inferUniqueKeys(read, result));
      for (const { member, path, how } of missingMembers(model, read, result)) {
        if (missing.has(member)) continue;
        missing.add(member);
        const message = `The schema requires ${path}, but ${read.name.local}() can leave it ${how}. Its GraphQL field is nullable.`;
        diagnostics.push({ ...read.location, severity: "warning", code: "REQUIRED_MAY_BE_MISSING", message });
      }
    }
  }
  for (const member of removable(model)) missing.add(member);
  const targets = findWriteTargets(model, (diagnostic) => diagnostics.push(diagnostic));
  const lockings = new Map(
    model.services.flatMap(({ functions, locking }) =>
      functions.flatMap(({ implementation }) =>
        implementation.kind === "table" ? [[implementation.table, locking] as const] : [],
      ),
    ),
  );
  return {
    writeTargetOf: (procedure) => targets.get(procedure),
    lockingOf: (table) => lockings.get(table),
    keyOf: (service) => service.key ?? keys.get(service),
    uniqueKeysOf: (service) => uniqueKeys.get(service) ?? service.uniqueKeys,
    mayBeMissing: (member) => missing.has(member),
    diagnostics,
  };
}

/** The members that some caller can find missing: those that access rules remove, and those computed from them. */
function removable(model: Model): Member[] {
  const removals = model.accessRules.flatMap((rule) =>
    rule.kind === "element" && rule.replacement === undefined ? [rule] : [],
  );
  const members: Member[] = removals.flatMap(({ path }) => path.slice(-1));
  if (removals.length === 0) return members;
  const restrictions = new Restrictions(model, removals);
  const removed = new Set(members);
  const options = { isRemoved: (member: Member): boolean => removed.has(member) };
  for (const read of model.services.flatMap(({ functions }) => functions)) {
    if (read.returns.item.kind !== "element" || read.visibility !== "public") continue;
    const found = missingMembers(model, read, analysed(model, read, restrictions), options);
    members.push(...found.map(({ member }) => member));
  }
  return members;
}

/**
 * Whether it returns whole rows of a public table, as most navigations do. Those lack only what the table's own function
 * does, and analysing each would take a good part of a large dataspace's start.
 */
function selectsRows(model: Model, { declaration: { body }, service, returns }: DataFunction): boolean {
  if (body?.kind !== "flwor" || body.result.kind !== "variable") return false;
  const [first, ...others] = body.clauses;
  if (first?.kind !== "for" || first.value.kind !== "call" || others.some(({ kind }) => kind !== "where"))
    return false;
  const [linked] = calleesOf(model.library, service.module, first.value);
  const table = linked && model.functionOf(linked.declaration);
  return (
    sameName(first.name, body.result.name) &&
    table?.implementation.kind === "table" &&
    table.visibility === "public" &&
    elementOf(table.returns) === elementOf(returns)
  );
}

/** Analysis does not read what has side effects. */
function analysed(model: Model, read: DataFunction, restrictions?: Restrictions): Value | undefined {
  if (read.hasSideEffects) return undefined;
  return new ViewAnalyser(model, { inline: true, speculative: false, restrictions }).call(
    read,
    placeholders(read),
  );
}
