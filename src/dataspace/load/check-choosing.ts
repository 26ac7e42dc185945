import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { Report } from "../../common/diagnostic.js";
import { CONFIG_ERROR, type LoadedConfig } from "../config/read-config.js";
import { attribute, child } from "../files/pragma.js";
import type { ServiceOutline } from "../services/service-outline.js";

/** Refuses a `choose` whose module is missing, and warns once for each source that needs one and has none. */
export function checkChoosing(
  { config, locate }: LoadedConfig,
  outlines: readonly ServiceOutline[],
  directory: string,
  report: Report,
): void {
  for (const [name, { choose }] of config.sources) {
    const module = choose?.by.module;
    if (module === undefined || existsSync(resolve(directory, module))) continue;
    const place = locate(["sources", name, "choose", "by", "module"]);
    report({ severity: "error", code: CONFIG_ERROR, ...place, message: `There is no file ${module}.` });
  }
  const unchosen = new Set([...config.sources].flatMap(([name, { choose }]) => (choose ? [] : name)));
  for (const { pragma, problems } of outlines) {
    const database = child(pragma, "relationalDB");
    const name = attribute(database, "name");
    const provider = attribute(database, "sourceBindingProviderClassName");
    if (name === undefined || provider === undefined || !unchosen.delete(name)) continue;
    problems.warn(
      "UNCHOSEN_SOURCE",
      database?.offset,
      `The Java class ${provider} chose a database of source "${name}" for each request. It does not run, so all callers read one database. Give the source \`choose\` in the configuration.`,
    );
  }
}
