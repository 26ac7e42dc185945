import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** A file of this package, whether the command runs from `bin/` or from `dist/bin/`. */
export function packageFile(path: string): string {
  const root = existsSync(new URL("../package.json", import.meta.url)) ? "../" : "../../";
  return fileURLToPath(new URL(root + path, import.meta.url));
}
