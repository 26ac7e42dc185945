import { DataspaceError } from "../../../src/common/errors.js";
import type { Config } from "../../../src/dataspace/config.js";
import { readConfigFile } from "../../../src/dataspace/read-config.js";
import type { Workspace } from "./workspace.js";

/** The configuration as it will be. Import does not edit one that has errors. */
export function configIn(workspace: Workspace, path: string): Config {
  const file = workspace.read(path) ?? { path, text: "" };
  return readConfigFile(file, ({ severity, code, message, ...location }) => {
    if (severity === "error") throw new DataspaceError(code, message, { location });
  }).config;
}
