// `npm run build`. A server may be running from `dist/`, and it loads some modules only when it needs them, so the
// folder is replaced only by a finished build.
import { spawnSync } from "node:child_process";
import { chmodSync, cpSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { bundlePage } from "../src/console/bundle-page.js";
import { replaceFolder } from "./replace-folder.js";
import { ROOT } from "./root.js";

const JAVA_SOURCE = "src/sources/java/bridge";
const TSC = createRequire(import.meta.url).resolve("typescript/bin/tsc");

function tsc(project: string, ...options: string[]): void {
  const args = [TSC, "--project", project, ...options];
  const { status } = spawnSync(process.execPath, args, { cwd: ROOT, stdio: "inherit" });
  if (status !== 0) throw new Error(`tsc did not compile ${project}.`);
}

async function build(folder: string): Promise<void> {
  tsc("tsconfig.json", "--outDir", folder);
  // The scripts are in the project only to have their types checked.
  rmSync(join(folder, "scripts"), { recursive: true });
  chmodSync(join(folder, "bin/dataspace.js"), 0o755);
  // It is compiled where it runs, so building needs no Java.
  cpSync(join(ROOT, JAVA_SOURCE), join(folder, JAVA_SOURCE), { recursive: true });

  // The package serves the console without a bundler.
  tsc("src/console/page");
  const assets = join(folder, "src/console/assets");
  mkdirSync(assets);
  for (const [name, text] of await bundlePage()) writeFileSync(join(assets, name), text);
}

// Ctrl-C ends tsc. This process outlives it, to remove the unfinished build.
process.on("SIGINT", () => undefined);

try {
  await replaceFolder(join(ROOT, "dist"), build);
} catch (error) {
  console.error(`The build failed, and dist/ is as it was. ${String(error)}`);
  process.exitCode = 1;
}
