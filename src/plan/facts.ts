import type { Diagnostic } from "../common/diagnostic.js";
import type { Locking } from "../dataspace/locking.js";
import type { DataFunction, DataService, Key, Model, Table } from "../dataspace/model.js";
import { membersOf } from "../xsd/members.js";
import type { Member, SchemaType } from "../xsd/schema.js";
import { Restrictions } from "./restrictions/restrictions.js";
import { isText, mayBeMissing } from "./algebra/terms.js";
import { isNodeValue, type Value } from "./algebra/value.js";
import { isStatic, mapLeaves, occurrenceOf } from "./algebra/values.js";
import { Analyser } from "./analysis/analyser.js";
import { fieldTerm } from "./analysis/atomize.js";
import { memberOf } from "./analysis/children.js";
import { placeholders } from "./analysis/placeholders.js";
import { inferKey } from "./infer-key.js";
import { findWriteTargets, type WriteTarget } from "./lineage/write-target.js";
import { simpleTypeAt } from "./planner/criteria.js";
import { wholeRead } from "./whole-read.js";

/** What the functions' bodies show beyond their schemas. */
export interface Facts {
  /** Declared, configured or inferred. */
  keyOf(service: DataService): Key | undefined;
  /** Whether some function can leave out, or leave empty, a member that its schema requires. */
  mayBeMissing(member: Member): boolean;
  /** Where an external create, update or delete procedure writes. */
  writeTargetOf(procedure: DataFunction): WriteTarget | undefined;
  /** The policy of the table's own service. */
  lockingOf(table: Table): Locking | undefined;
  readonly diagnostics: readonly Diagnostic[];
}

export function inferFacts(model: Model): Facts {
  const keys = new Map<DataService, Key | undefined>();
  const missing = new Set<Member>();
  const diagnostics: Diagnostic[] = [];

  for (const service of model.services) {
    const keyed = service.key ? undefined : wholeRead(service);
    for (const read of service.functions) {
      const { item } = read.returns;
      const isServed = read.visibility === "public" || read === keyed;
      if (item.kind !== "element" || read.hasSideEffects || !isServed) continue;
      const result = new Analyser(model, { inline: true, speculative: false }).call(read, placeholders(read));
      if (read === keyed) keys.set(service, inferKey(read, result));
      findMissing(result, item.element.type, item.element.name.local, (member, path, how) => {
        if (missing.has(member)) return;
        missing.add(member);
        const message = `The schema requires ${path}, but ${read.name.local}() can leave it ${how}. Its GraphQL field is nullable.`;
        diagnostics.push({ ...read.location, severity: "warning", code: "REQUIRED_MAY_BE_MISSING", message });
      });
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
    mayBeMissing: (member) => missing.has(member),
    diagnostics,
  };
}

/** The required members that some caller finds missing: those that rules remove, and those made of them. */
function removable(model: Model): Member[] {
  const removals = model.accessRules.flatMap((rule) =>
    rule.kind === "element" && rule.replacement === undefined ? [rule] : [],
  );
  const members: Member[] = removals.flatMap(({ path }) => path.slice(-1));
  if (removals.length === 0) return members;
  const restrictions = new Restrictions(model, removals);
  for (const read of model.services.flatMap(({ functions }) => functions)) {
    const { item } = read.returns;
    if (item.kind !== "element" || read.hasSideEffects || read.visibility !== "public") continue;
    const result = new Analyser(model, { inline: true, speculative: false, restrictions }).call(
      read,
      placeholders(read),
    );
    findMissing(result, item.element.type, "", (member) => members.push(member));
  }
  return members;
}

type ReportMissing = (member: Member, path: string, how: "out" | "empty") => void;

/** Looks only at what analysis can see. What the evaluator builds is taken to follow its schema. */
function findMissing(value: Value, type: SchemaType, path: string, report: ReportMissing): void {
  mapLeaves(value, (node) => {
    if (!isNodeValue(node)) return node;
    for (const member of membersOf(type)) {
      if (member.kind === "wildcard") continue;
      const children = memberOf(node, member);
      const name =
        member.kind === "text"
          ? path
          : `${path}/${member.kind === "attribute" ? "@" : ""}${member.name.local}`;
      const isRequired =
        !member.optional && !member.many && !(member.kind === "element" && member.element.nillable);
      const how = isRequired && isStatic(children) ? howMissing(children, member) : undefined;
      if (how) report(member, name, how);
      if (member.kind === "element" && member.element.type.kind === "complex")
        findMissing(children, member.element.type, name, report);
    }
    return node;
  });
}

function howMissing(value: Value, member: Member): "out" | "empty" | undefined {
  if (occurrenceOf(value).min === 0) return "out";
  const isRecord = member.kind === "element" && member.element.type.kind === "complex";
  const type = isRecord ? undefined : simpleTypeAt({ kind: "member", member });
  return type && !isText(type) && mayBeMissing(fieldTerm(value, type)) ? "empty" : undefined;
}
