// npm runs this after `npm install` in a checkout, and before it packs or links one or installs it from git.
import { execSync } from "node:child_process";
import { realpathSync } from "node:fs";
import { ROOT } from "./root.js";

/** An install from git has the same command, but the project that it installs into is another. */
function isOwnInstall(): boolean {
  const { npm_command: command = "", npm_config_local_prefix: project, npm_config_global } = process.env;
  const installs = /^(install|ci|update|uninstall|rebuild|prune|dedupe)(-|$)/.test(command);
  return installs && npm_config_global !== "true" && project !== undefined && realpathSync(project) === ROOT;
}

/** A checkout runs from source and needs no build. The demo and the tests only start sooner with this. */
async function warmUp(): Promise<void> {
  try {
    await (
      await import("../src/sources/sql/databases/postgres/embedded/empty-cluster.js")
    ).saveEmptyCluster();
  } catch (error) {
    console.warn(`The embedded database will start more slowly: ${String(error)}`);
  }
}

function build(): void {
  // `npm pack` prints the tarball's name for scripts to read, so the build's output goes to standard error.
  execSync("npm run build", { cwd: ROOT, stdio: ["ignore", process.stderr, process.stderr] });
}

if (isOwnInstall()) await warmUp();
else build();
