import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";

/**
 * Has `write` fill an empty folder, which then takes the place of `target`. Until then, and if anything fails,
 * `target` stays as it is.
 */
export async function replaceFolder(target: string, write: (folder: string) => Promise<void>): Promise<void> {
  // Beside the target, since a folder cannot be renamed into another file system.
  const scratch = mkdtempSync(join(dirname(target), `.${basename(target)}-`));
  const [next, former] = [join(scratch, "next"), join(scratch, "former")];
  try {
    mkdirSync(next);
    await write(next);
    if (existsSync(target)) renameSync(target, former);
    renameSync(next, target);
  } finally {
    if (existsSync(former) && !existsSync(target)) renameSync(former, target);
    rmSync(scratch, { recursive: true, force: true });
  }
}
