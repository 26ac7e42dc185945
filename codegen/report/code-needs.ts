import { posix } from "node:path";
import { DataspaceError } from "../../src/common/errors.js";
import type { DataFunction, Model } from "../../src/dataspace/model.js";
import { attribute } from "../../src/dataspace/pragma.js";
import type { Facts } from "../../src/plan/facts.js";
import { findBinding } from "../../src/sources/web-service/find-binding.js";
import type { DescribedService } from "./described-service.js";
import { configName, functionLabel, type Need } from "./need.js";

/** The Java classes that a service names, which someone has to write again. */
export function javaNeeds({ config }: Model, described: DescribedService): Need[] {
  const { id, origin, functions, module } = described.service;
  const stem = module.syntax.source.path.slice(0, -posix.extname(id).length);
  const className = attribute(described.part("javaFunction"), "class");
  const needs = functions.filter(isUnboundJava).map((each): Need => {
    const method = attribute(described.pragmaOf(each), "nativeName") ?? each.name.local;
    const was = `was ${[className, method].filter(Boolean).join(".")}`;
    const path = ["services", id, "bindings", configName(each)];
    return {
      kind: "java",
      name: functionLabel(each),
      detail: was,
      location: each.location,
      functions: [each],
      settings: [{ path, value: `${stem}.ts`, isDraft: true, note: was }],
    };
  });

  const exit = described.part("javaUpdateExit");
  if (exit && config.services.get(id)?.updates.override === undefined) {
    const detail = `its updates went through ${attribute(exit, "className") ?? "a Java class"}`;
    const path = ["services", id, "updates", "override"];
    needs.push({
      kind: "java",
      name: id,
      detail,
      location: described.locate(exit),
      functions: functions.filter(({ hasSideEffects }) => hasSideEffects),
      settings: [{ path, value: `${stem}-override.ts`, isDraft: true, note: detail }],
    });
  }

  const database = described.part("relationalDB");
  const chooser = attribute(database, "sourceBindingProviderClassName");
  if (chooser !== undefined) {
    const detail = `names ${chooser}, which is ignored: every request uses the source "${origin.source}"`;
    needs.push({
      kind: "java",
      name: id,
      detail,
      location: described.locate(database),
      functions: [],
      settings: [],
    });
  }
  return needs;
}

function isUnboundJava({ implementation, service }: DataFunction): boolean {
  return implementation.kind === "unavailable" && service.origin.kind === "javaFunction";
}

/** The external functions that fail when called, whatever addresses are given. */
export async function unsupportedNeeds(model: Model, facts: Facts): Promise<Need[]> {
  const needs: Need[] = [];
  for (const each of model.services.flatMap(({ functions }) => functions)) {
    const detail = isUnboundJava(each) ? undefined : await whyUnavailable(each, model, facts);
    if (detail === undefined) continue;
    const name = functionLabel(each);
    needs.push({
      kind: "unsupported",
      name,
      detail,
      location: each.location,
      functions: [each],
      settings: [],
    });
  }
  return needs;
}

async function whyUnavailable(each: DataFunction, model: Model, facts: Facts): Promise<string | undefined> {
  const { implementation, location } = each;
  if (implementation.kind === "unavailable") return implementation.reason;
  if (implementation.kind === "webService" && !implementation.operation.binding) {
    try {
      await findBinding(each, implementation.operation, model.directory);
    } catch (error) {
      if (error instanceof DataspaceError) return error.message;
      throw error;
    }
  }
  return facts.diagnostics.find(
    ({ code, file, line, column }) =>
      code === "UNAVAILABLE_FUNCTION" &&
      file === location.file &&
      line === location.line &&
      column === location.column,
  )?.message;
}
