import { existsSync } from "node:fs";
import { mkdir, readFile, rename, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { PGlite } from "@electric-sql/pglite";

/** In `node_modules/.cache`, under PGlite's version, as only the same PostgreSQL can read the files. */
function archivePath(): string {
  const require = createRequire(import.meta.url);
  const home = dirname(dirname(require.resolve("@electric-sql/pglite")));
  const { version } = require(join(home, "package.json")) as { version: string };
  return join(home, "../../.cache/dataspace-gateway", `pglite-${version}.tar`);
}

/** Most of PGlite's start goes into creating an empty cluster, so a saved one is used where there is one. */
export async function startEmptyCluster(): Promise<PGlite> {
  const archive = await readFile(archivePath()).catch(() => undefined);
  return PGlite.create(archive ? { loadDataDir: new Blob([archive]) } : {});
}

export async function saveEmptyCluster(): Promise<void> {
  const path = archivePath();
  if (existsSync(path)) return;
  const instance = await PGlite.create();
  const archive = await instance.dumpDataDir("none");
  await instance.close();
  const draft = `${path}.${process.pid}`;
  await mkdir(dirname(path), { recursive: true });
  await writeFile(draft, new Uint8Array(await archive.arrayBuffer()));
  await rename(draft, path);
}
