import { parseDocument } from "yaml";
import { DataspaceError } from "../../../src/common/errors.js";
import type { Edition } from "../../../src/dataspace/config/edition.js";
import { SERVICE_EXTENSION } from "../../../src/dataspace/files/service-file.js";
import type { ImportLog } from "../import-log.js";
import { configIn } from "./config-in.js";
import type { Workspace } from "./workspace.js";

/** Whether the edition is still open: there are no services that clients could depend on, and none is stated. */
export function isUnstarted(workspace: Workspace, configPath: string): boolean {
  const isStated = parseDocument(workspace.read(configPath)?.text ?? "").has("edition");
  return !isStated && !workspace.list().some((path) => SERVICE_EXTENSION.test(path));
}

/** States the edition of a new dataspace. One that has been started keeps its own, since its clients rely on that. */
export function startEdition(
  workspace: Workspace,
  configPath: string,
  edition: Edition,
  log: ImportLog,
): void {
  const current = configIn(workspace, configPath).edition;
  if (isUnstarted(workspace, configPath)) {
    const document = parseDocument(workspace.read(configPath)?.text ?? "");
    document.set("edition", edition);
    workspace.write(configPath, document.toString({ lineWidth: 0 }));
    log.change(configPath, `set edition ${edition}`);
  } else if (current !== edition) {
    throw new DataspaceError(
      "BAD_USER_INPUT",
      `This dataspace is of edition ${current}, and --edition only starts a new one. \`dataspace check --edition ${edition}\` lists what would change for its clients; then set \`edition: ${edition}\` in ${configPath}.`,
    );
  }
}
