import { DataspaceError } from "../../../common/errors.js";
import { Database } from "../connections/database.js";
import type { DatabaseKind, DriverSettings } from "./database-kind.js";
import { DATABASE_KINDS, kindOfUrl } from "./find-kind.js";

export const DEFAULT_POOL_SIZE = 10;

/** A database that has not been opened yet. */
export interface UnopenedDatabase {
  readonly kind: DatabaseKind;
  /** Why it cannot be opened, where that shows without trying. */
  readonly problem?: DataspaceError;
  open(): Promise<Database>;
}

/** Loads the driver that the URL needs. The first statement connects. `source` is the name that errors give. */
export async function openDatabase(
  url: string,
  source: string,
  poolSize = DEFAULT_POOL_SIZE,
  settings: DriverSettings = {},
): Promise<Database> {
  const kind = kindOfUrl(url, source);
  for (const { ownSettings = [], title } of DATABASE_KINDS) {
    const foreign = ownSettings.find((name) => settings[name] && !kind.ownSettings?.includes(name));
    if (foreign)
      throw new DataspaceError(
        "SOURCE_UNAVAILABLE",
        `Source "${source}" has \`${foreign}: ${String(settings[foreign])}\`, but is not ${title}.`,
      );
  }
  return new Database(source, await kind.driver(url, poolSize, settings), kind.commands);
}
