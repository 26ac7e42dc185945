import { execFile } from "node:child_process";
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { ROOT } from "../support/command-line.js";

/** As in a user's shell. `npm run` sets variables that would point another npm at this checkout. */
export const USER_ENV = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|command|config_local)|INIT_CWD|NODE_ENV|NODE_PATH)/.test(name),
  ),
);

const npm = (cwd: string, ...args: string[]) => promisify(execFile)("npm", args, { cwd, env: USER_ENV });

async function installInto(project: string, ...packages: string[]) {
  mkdirSync(project);
  writeFileSync(join(project, "package.json"), '{ "private": true, "type": "module" }');
  await npm(project, "install", "--no-audit", "--no-fund", "--prefer-offline", ...packages);
  return project;
}

async function pack(into: string) {
  await npm(ROOT, "pack", "--pack-destination", into);
  return join(
    into,
    readdirSync(into).find((name) => name.endsWith(".tgz"))!,
  );
}

/** A new project with the package and TypeScript: from `PACKAGE_SPEC`, a tarball or git URL, or else packed now. */
export async function installPackage(folder: string) {
  return installInto(
    join(folder, "project"),
    process.env.PACKAGE_SPEC ?? (await pack(folder)),
    "typescript@5.9",
  );
}

/** The folder that holds a `node` of that major version. */
export async function installNode(folder: string, major: number) {
  if (process.versions.node.startsWith(`${major}.`)) return join(process.execPath, "..");
  return join(await installInto(join(folder, `node${major}`), `node@${major}`), "node_modules/.bin");
}
