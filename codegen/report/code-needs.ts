import { posix } from "node:path";
import { DataspaceError } from "../../src/common/errors.js";
import { attribute } from "../../src/dataspace/files/pragma.js";
import type { DataFunction, JavaMethod } from "../../src/dataspace/model/data-service.js";
import type { Model } from "../../src/dataspace/model/model.js";
import { javaMethodOf } from "../../src/dataspace/services/java-method.js";
import type { Facts } from "../../src/plan/facts.js";
import { JavaFunctions } from "../../src/sources/java/java-functions.js";
import { findBinding } from "../../src/sources/web-service/find-binding.js";
import type { DescribedService } from "./described-service.js";
import { configName, functionNeed, type Need } from "./need.js";

/** The Java functions that do not run as they are. With a classpath, Java is asked for their methods. */
export async function javaNeeds(model: Model, services: readonly DescribedService[]): Promise<Need[]> {
  const java = new JavaFunctions(model);
  const needs: Need[] = [];
  try {
    for (const described of services) {
      for (const each of described.service.functions) {
        const { implementation } = each;
        if (isUnboundJava(each)) needs.push(unboundNeed(described, each));
        if (implementation.kind === "java")
          needs.push(await methodNeed(model, java, each, implementation.method));
      }
    }
  } finally {
    await java.close();
  }
  return needs;
}

function unboundNeed(described: DescribedService, each: DataFunction): Need {
  const [pragma, javaFunction] = [described.pragmaOf(each), described.part("javaFunction")];
  const method = attribute(pragma, "nativeName") ?? each.name.local;
  const was = `was ${[attribute(javaFunction, "class"), method].filter(Boolean).join(".")}`;
  const advice = javaMethodOf(each, pragma, javaFunction)
    ? "may run as it is from `java.classpath`"
    : "needs a binding";
  return bindingNeed(each, `${was}; ${advice}`, was);
}

async function methodNeed(
  { config }: Model,
  java: JavaFunctions,
  each: DataFunction,
  method: JavaMethod,
): Promise<Need> {
  const classpath = { path: ["java", "classpath"], value: config.java.classpath };
  try {
    const found = await java.find(each, method);
    if (typeof found !== "string")
      return { ...functionNeed("java", each, "runs"), settings: [classpath], isMet: true };
    const need = bindingNeed(each, found, `was ${method.className}.${method.name}`);
    return { ...need, settings: [...need.settings, classpath] };
  } catch (error) {
    if (!(error instanceof DataspaceError)) throw error;
    const { message } = error;
    return {
      ...functionNeed("java", each, message),
      status: "needsAddress",
      sharedAs: message,
      settings: [classpath],
    };
  }
}

function bindingNeed(each: DataFunction, detail: string, note: string): Need {
  const { id, module } = each.service;
  const stem = module.syntax.source.path.slice(0, -posix.extname(id).length);
  const path = ["services", id, "bindings", configName(each)];
  return {
    ...functionNeed("java", each, detail),
    settings: [{ path, value: `${stem}.ts`, isDraft: true, note }],
  };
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
