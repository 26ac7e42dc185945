import { DataspaceError } from "../../../common/errors.js";
import { switchesOf } from "../../../dataspace/config/edition.js";
import { Database } from "../connections/database.js";
import { Pool } from "../connections/pool.js";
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
  settings: Partial<DriverSettings> = {},
): Promise<Database> {
  const kind = kindOfUrl(url, source);
  for (const { ownSettings = [], title } of DATABASE_KINDS) {
    const foreign = ownSettings.find((name) => settings[name] && !kind.ownSettings?.includes(name));
    if (foreign)
      throw new DataspaceError(
        "SOURCE_UNAVAILABLE",
        `Source "${source}" has \`${foreign}${settings[foreign] === true ? ": true" : ""}\`, but is not ${title}.`,
      );
  }
  const said = new Set<string>();
  const log = (message: string): void => {
    if (!said.has(message)) settings.log?.(message);
    said.add(message);
  };
  const driver = await kind.driver(url, {
    directory: ".",
    switches: switchesOf({ edition: 1 }),
    ...settings,
    source,
    log,
  });
  return new Database(source, driver, kind.commands, new Pool(driver, poolSize, kind.commands.ping));
}
