import { DataspaceError } from "../../../src/common/errors.js";
import type { Config } from "../../../src/dataspace/config/config.js";
import { readConfigFile } from "../../../src/dataspace/config/read-config.js";
import type { Workspace } from "./workspace.js";

/** The configuration as it will be. Import does not edit one that has errors. */
export function configIn(workspace: Workspace, path: string): Config {
  const file = workspace.read(path) ?? { path, text: "" };
  return readConfigFile(file, ({ severity, code, message, ...location }) => {
    if (severity === "error") throw new DataspaceError(code, message, { location });
  }).config;
}

/** The file that the dataspace is loaded with, or will be. */
export function defaultConfigPath(workspace: Workspace): string {
  return ["dataspace.yaml", "dataspace.yml"].find((path) => workspace.read(path)) ?? "dataspace.yaml";
}
