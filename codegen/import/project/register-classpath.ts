import { isAbsolute, relative, resolve, sep } from "node:path";
import { isMap, parseDocument } from "yaml";
import type { ImportLog } from "../import-log.js";
import type { SettledOptions } from "../import-options.js";
import { configIn } from "./config-in.js";
import type { Workspace } from "./workspace.js";

/** Adds to `java.classpath` what it lacks. A path is written from the dataspace, unless it is absolute and outside it. */
export function registerClasspath(
  workspace: Workspace,
  { into, config: configPath, classpath = [] }: SettledOptions,
  log: ImportLog,
): void {
  const known = configIn(workspace, configPath).java.classpath;
  const added = [...new Set(classpath)]
    .filter((path) => !known.some((entry) => resolve(into, entry) === resolve(path)))
    .map((path) => {
      const inside = relative(into, path).replaceAll(sep, "/");
      return isAbsolute(path) && inside.startsWith("../") ? path : inside || ".";
    });
  if (added.length === 0) return;
  const document = parseDocument(workspace.read(configPath)?.text ?? "");
  if (!isMap(document.get("java"))) document.set("java", document.createNode({}));
  if (known.length === 0) document.setIn(["java", "classpath"], document.createNode([], { flow: true }));
  for (const entry of added) document.addIn(["java", "classpath"], entry);
  workspace.write(configPath, document.toString({ lineWidth: 0 }));
  log.change(configPath, `added ${added.join(", ")} to java.classpath`);
}
