import { copyFileSync, cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import type { TestProject } from "vitest/node";
import { bundlePage } from "../../src/console/bundle-page.js";
import { ROOT } from "./command-line.js";

/**
 * Vitest's global set-up. It lays the command out as a package in a temporary folder, without checking types,
 * since under tsx each start would cost more than twice as much.
 */
export default async function transpile(project: TestProject) {
  // Each project inherits this set-up, and one copy serves them all.
  if (process.env.TRANSPILED_COMMAND) return undefined;
  // Inside the checkout it needs no link to node_modules, through which Node may load a package twice.
  const folder = mkdtempSync(join(ROOT, ".dist-tests-"));
  copyFileSync(join(ROOT, "package.json"), join(folder, "package.json"));
  symlinkSync(join(ROOT, "dataspaces"), join(folder, "dataspaces"), "junction");
  const write = async () => {
    await build({
      absWorkingDir: ROOT,
      entryPoints: ["bin/**/*.ts", "codegen/**/*.ts", "src/**/*.ts"],
      outdir: join(folder, "dist"),
      format: "esm",
      target: "node20",
      sourcemap: true,
    });
    const java = "src/sources/java/bridge";
    cpSync(join(ROOT, java), join(folder, "dist", java), { recursive: true });
    const assets = join(folder, "dist/src/console/assets");
    mkdirSync(assets, { recursive: true });
    for (const [name, text] of await bundlePage()) writeFileSync(join(assets, name), text);
  };
  await write();
  project.onTestsRerun(write);
  process.env.TRANSPILED_COMMAND = join(folder, "dist/bin/dataspace.js");
  return () => rmSync(folder, { recursive: true, force: true });
}
