import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { Report } from "../../common/diagnostic.js";
import { didYouMean } from "../../common/suggest.js";
import type { Config, ServiceConfig } from "../config/config.js";
import { CONFIG_ERROR, type ConfigPath, type LoadedConfig } from "../config/read-config.js";
import { serviceId, noSuchService } from "../config/service-id.js";
import { attribute, child } from "../files/pragma.js";
import { resolveMemberPath, stepName } from "../look-up/member-path.js";
import { resolveBindings } from "../services/bindings.js";
import type { Configured } from "../services/build-service.js";
import { reportUnboundWebServices } from "../services/describe-operation.js";
import { resolveKey } from "../services/keys.js";
import { resolveLocking } from "../services/locking.js";
import { resolveStatements } from "../services/routines/implement-routine.js";
import type { ServiceOutline } from "../services/service-outline.js";
import { resolveSideEffects } from "./side-effects.js";

export interface AppliedConfig {
  /** With `services` keyed by the exact ids. */
  readonly config: Config;
  readonly configured: ReadonlyMap<ServiceOutline, Configured>;
}

/** Checks that every name under `services` names something, and resolves the configured keys. */
export function applyConfig(
  loaded: LoadedConfig,
  outlines: readonly ServiceOutline[],
  directory: string,
  report: Report,
): AppliedConfig {
  const byId = new Map(outlines.map((outline) => [outline.file.id, outline]));
  const services = new Map<string, ServiceConfig>();
  const configured = new Map<ServiceOutline, Configured>();
  for (const [written, entry] of loaded.config.services) {
    const refuse = (path: ConfigPath, message: string, code = CONFIG_ERROR): void =>
      report({ severity: "error", code, ...loaded.locate(["services", written, ...path]), message });
    const outline = byId.get(serviceId(written));
    if (!outline) {
      refuse([], noSuchService(written, [...byId.keys()]));
      continue;
    }
    services.set(outline.file.id, entry);
    // The entry may be right, and the file's own errors are reported already.
    if (outline.lacksSchemas || outline.file.diagnostics.some(({ severity }) => severity === "error"))
      continue;

    const { element } = outline;
    for (const setting of ["key", "typeName", "locking"] as const) {
      if (entry[setting] && !element)
        refuse([setting], `${written} has no target type, so it takes no ${setting}.`);
    }
    const key =
      entry.key &&
      element &&
      resolveKey(element, entry.key, ({ index, message, code }) => refuse(["key", index], message, code));
    const locking =
      entry.locking &&
      element &&
      resolveLocking(element, entry.locking, (message) => refuse(["locking"], message));
    const bindings = resolveBindings(
      entry.bindings,
      outline.file.syntax.functions,
      directory,
      (path, message) => refuse(["bindings", ...path], message),
    );
    const statements = resolveStatements(entry.statements, outline.functions, (name, message) =>
      refuse(["statements", name], message),
    );
    const sideEffects = resolveSideEffects(entry.sideEffects, outline, (index, message) =>
      refuse(["sideEffects", index], message),
    );
    configured.set(outline, { key, statements, bindings, sideEffects, locking });
    const { override } = entry.updates;
    if (override !== undefined && !existsSync(resolve(directory, override)))
      refuse(["updates", "override"], `There is no file ${override}.`);
    const fieldNames = new Map<string, string>();
    for (const [target, name] of entry.fieldNames) {
      fieldNames.set(
        fieldTarget(target, outline, (message) => refuse(["fieldNames", target], message)),
        name,
      );
    }
    services.set(outline.file.id, { ...entry, fieldNames });
  }
  return { config: { ...loaded.config, services }, configured };
}

/** The key under `fieldNames` in its one spelling: a path has no prefixes, and starts below the element. */
function fieldTarget(
  name: string,
  { file, element }: ServiceOutline,
  refuse: (message: string) => void,
): string {
  const functions = file.syntax.functions.flatMap(({ name: { local }, parameters }) => [
    local,
    `${local}#${parameters.length}`,
  ]);
  if (functions.includes(name) || (element && name === "byKey")) return name;
  const result = element && resolveMemberPath(element, name);
  if (result && "members" in result && result.members.length > 0)
    return result.members.map(stepName).join("/");
  const hint = didYouMean(name, functions) || (result && "problem" in result ? ` ${result.problem}` : "");
  refuse(`${file.id} has no function or element "${name}".${hint}`);
  return name;
}

/** One warning for each source that the configuration lacks, at the first service that uses it. */
export function reportUnboundSources(config: Config, outlines: readonly ServiceOutline[]): void {
  reportUnboundWebServices(config, outlines);
  const known = new Set(config.sources.keys());
  for (const { pragma, problems } of outlines) {
    const database = child(pragma, "relationalDB");
    const name = attribute(database, "name");
    if (name === undefined || known.has(name)) continue;
    known.add(name);
    const message = `The source "${name}" is not under \`sources\` in the configuration, so its functions fail when called.`;
    problems.warn("UNBOUND_SOURCE", database?.offset, message + didYouMean(name, [...config.sources.keys()]));
  }
}
