import { once } from "node:events";
import { basename, resolve } from "node:path";
import { watch } from "chokidar";

/** Editors and version control write in bursts. Longer than the 50 ms in which chokidar drops repeated changes. */
const SETTLE_MS = 100;

const IGNORED = /^(\.(?!env$).*|node_modules|.*~)$/;

/** Logs, and whatever else is written into the folder, must not cause reloads. */
const LOADED = /\.(ds|xfl|xsd|ws|wsdl|ya?ml|env|sql|graphqls?|[cm]?[jt]s)$/i;

/** Calls `changed` once changes have settled. Resolves, when it is watching, to a function that stops it. */
export async function watchDataspace(
  directory: string,
  config: string | undefined,
  changed: () => void,
  warn: (message: string) => void,
): Promise<() => Promise<void>> {
  const roots = [directory, config ?? []].flat().map((path) => resolve(path));
  const watcher = watch(roots, {
    ignoreInitial: true,
    ignorePermissionErrors: true,
    ignored: (path, stats) =>
      !roots.includes(resolve(path)) &&
      (IGNORED.test(basename(path)) || (stats?.isFile() === true && !LOADED.test(path))),
  });
  let timer: NodeJS.Timeout | undefined;
  watcher.on("all", () => {
    clearTimeout(timer);
    timer = setTimeout(changed, SETTLE_MS);
  });
  watcher.on("error", (error) => warn(`Some changes will be missed: ${String(error)}`));
  await once(watcher, "ready").catch(() => undefined);
  return async () => {
    clearTimeout(timer);
    const closed = watcher.close();
    // Closing removes every listener, and an error that has none would end the process.
    watcher.on("error", () => undefined);
    await closed;
  };
}
