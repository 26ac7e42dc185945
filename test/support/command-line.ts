import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** Node's arguments for the command: the copy that `transpile.ts` made, or the source outside Vitest. */
export function commandLine(...args: string[]): string[] {
  const transpiled = process.env.TRANSPILED_COMMAND;
  return [...(transpiled ? [transpiled] : ["--import", "tsx", join(ROOT, "bin/dataspace.ts")]), ...args];
}
