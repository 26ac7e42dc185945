import { posix } from "node:path";
import type { DataFunction, DataService } from "../../src/dataspace/model/data-service.js";
import type { Model } from "../../src/dataspace/model/model.js";
import type { Table } from "../../src/dataspace/model/table.js";
import type { Facts } from "../../src/plan/facts.js";
import { missingUpdateClass } from "../../src/plan/lineage/update-classes.js";
import type { CallIndex } from "./callers.js";
import { configName, functionNeed, type Need, type Setting } from "./need.js";
import { targetOf } from "./sql-needs.js";
import { codeOf } from "./sql-tokens.js";

const WRITING_SQL = /^[\s(]*(INSERT|UPDATE|DELETE|MERGE|REPLACE|TRUNCATE)\b/i;
const CALLING_SQL = /^[\s{?=]*(CALL|BEGIN|DECLARE|DO)\b|\bNEXTVAL\b/i;

/** The writes that would be refused, or would skip what the old server did. */
export function writeNeeds(model: Model, facts: Facts, calls: CallIndex, service: DataService): Need[] {
  return [
    ...unlistedWriters(model, calls, service),
    ...updateClass(model, facts, service),
    ...turnedOff(model, service),
    ...writesAcrossSources(model, facts, calls, service),
  ];
}

/** A function runs in a read-only transaction unless `sideEffects` lists it. */
function unlistedWriters({ config }: Model, calls: CallIndex, { id, functions }: DataService): Need[] {
  const found = functions.flatMap((each) => {
    const need = writerNeed(each, calls);
    return need ? { name: configName(each), need } : [];
  });
  const draft: Setting = {
    path: ["services", id, "sideEffects"],
    value: [...(config.services.get(id)?.sideEffects ?? []), ...found.map(({ name }) => name)],
    isDraft: true,
    note: "keep only those that write",
  };
  return found.map(({ need }) => ({ ...need, settings: [draft] }));
}

function writerNeed(each: DataFunction, calls: CallIndex): Need | undefined {
  const { declaration, writesThrough, hasSideEffects } = each;
  if (declaration.kind === "procedure" || declaration.body || writesThrough) return undefined;
  if (hasSideEffects) {
    // A client may call it. Code may not, and an update map makes no call.
    const functions = calls.callersOf(each).filter((caller) => caller.declaration.body);
    const need = functionNeed("writer", each, "may write, so functions cannot call it until it is listed");
    return functions.length > 0 ? { ...need, functions, status: "needsWork" } : undefined;
  }
  const target = targetOf(each);
  const code = target?.kind === "statement" ? codeOf(target.text) : "";
  if (WRITING_SQL.test(code))
    return { ...functionNeed("writer", each, "its SQL writes"), status: "needsWork" };
  return target?.kind === "stored" || CALLING_SQL.test(code) ? functionNeed("writer", each, "") : undefined;
}

function updateClass(model: Model, facts: Facts, service: DataService): Need[] {
  const missing = missingUpdateClass(model, service);
  if (!missing) return [];
  const { id, module, functions } = service;
  const throughViews = model.services
    .flatMap((view) => view.functions)
    .filter((each) =>
      tablesWrittenBy(each, facts).some(
        (table) => facts.writeTargetOf(each)?.behindUpdateClasses.get(table) === service,
      ),
    );
  const detail = `its updates went through ${missing.name}`;
  const value = `${module.syntax.source.path.slice(0, -posix.extname(id).length)}-override.ts`;
  return [
    {
      kind: "java",
      name: id,
      detail,
      location: missing.location,
      functions: [...functions.filter(({ hasSideEffects }) => hasSideEffects), ...throughViews],
      settings: [{ path: ["services", id, "updates", "override"], value, isDraft: true, note: detail }],
      sharedAs: detail,
    },
  ];
}

function turnedOff({ config }: Model, { id, functions }: DataService): Need[] {
  const writers = functions.filter(({ hasSideEffects }) => hasSideEffects);
  const [first] = writers;
  if (!first || config.services.get(id)?.updates.enabled !== false) return [];
  const detail = "writes are refused, since the configuration has updates: false";
  return [{ ...functionNeed("policy", first, detail), name: id, functions: writers, sharedAs: detail }];
}

function writesAcrossSources(
  { config }: Model,
  facts: Facts,
  calls: CallIndex,
  service: DataService,
): Need[] {
  const sourcesOf = (each: DataFunction): Set<string> =>
    new Set([...calls.withCallees(each)].flatMap((callee) => sourcesWrittenBy(callee, facts)));
  const functions = service.functions.filter((each) => each.hasSideEffects && sourcesOf(each).size > 1);
  const [first] = functions;
  const { acrossSources = false, enabled = true } = config.services.get(service.id)?.updates ?? {};
  if (!first || acrossSources || !enabled) return [];
  const detail = `a write to both ${[...sourcesOf(first)].join(" and ")} is refused, since they cannot commit as one`;
  const path = ["services", service.id, "updates", "acrossSources"];
  const settings = [{ path, value: true, isDraft: true, note: "one may commit and another fail" }];
  return [
    { ...functionNeed("policy", first, detail), name: service.id, functions, settings, sharedAs: detail },
  ];
}

function sourcesWrittenBy(each: DataFunction, facts: Facts): string[] {
  const { implementation, hasSideEffects } = each;
  if (implementation.kind === "routine") return hasSideEffects ? [implementation.routine.source] : [];
  return tablesWrittenBy(each, facts).map(({ source }) => source);
}

function tablesWrittenBy(procedure: DataFunction, facts: Facts): Table[] {
  const root = facts.writeTargetOf(procedure)?.root;
  const records = root ? [root] : [];
  for (const record of records) records.push(...record.children);
  return records.flatMap(({ tables }) => tables.flatMap(({ table, isMain }) => (isMain ? table : [])));
}
