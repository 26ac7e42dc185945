import { posix } from "node:path";
import { DataspaceError } from "../../src/common/errors.js";
import { attribute } from "../../src/dataspace/files/pragma.js";
import type { DataFunction } from "../../src/dataspace/model/data-service.js";
import type { Model } from "../../src/dataspace/model/model.js";
import type { Facts } from "../../src/plan/facts.js";
import { findBinding } from "../../src/sources/web-service/find-binding.js";
import type { DescribedService } from "./described-service.js";
import { configName, functionNeed, type Need } from "./need.js";

/** The Java classes that a service names, which someone has to write again. */
export function javaNeeds(described: DescribedService): Need[] {
  const { id, functions, module } = described.service;
  const stem = module.syntax.source.path.slice(0, -posix.extname(id).length);
  const className = attribute(described.part("javaFunction"), "class");
  return functions.filter(isUnboundJava).map((each): Need => {
    const method = attribute(described.pragmaOf(each), "nativeName") ?? each.name.local;
    const was = `was ${[className, method].filter(Boolean).join(".")}`;
    const path = ["services", id, "bindings", configName(each)];
    const settings = [{ path, value: `${stem}.ts`, isDraft: true, note: was }];
    return { ...functionNeed("java", each, was), settings };
  });
}

function isUnboundJava({ implementation, service }: DataFunction): boolean {
  return implementation.kind === "unavailable" && service.origin.kind === "javaFunction";
}

/** The external functions that fail when called, whatever addresses are given. */
export async function unsupportedNeeds(model: Model, facts: Facts): Promise<Need[]> {
  const needs: Need[] = [];
  for (const each of model.services.flatMap(({ functions }) => functions)) {
    const detail = isUnboundJava(each) ? undefined : await whyUnavailable(each, model, facts);
    if (detail !== undefined) needs.push({ ...functionNeed("unsupported", each, detail), sharedAs: detail });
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
