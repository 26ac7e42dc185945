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

const JDBC_ONLY = ["user", "password", "dialect", "driver"] as const;
const NOT_WITH_JDBC = {
  tls: "Ask for encryption in the URL, as the driver documents it",
  pgbouncer: "Use the database's own URL",
  session: "Use the database's own URL",
};

/** Names a setting that the kind would ignore, and says why. */
function misfitOf(settings: Partial<DriverSettings>, kind: DatabaseKind): string | undefined {
  if (kind.jdbc) {
    const found = Object.entries(NOT_WITH_JDBC).find(([name]) => settings[name as keyof DriverSettings]);
    return found && `\`${found[0]}\`, which does not apply to a jdbc: URL. ${found[1]}`;
  }
  const needsJdbc = JDBC_ONLY.find((name) => settings[name] !== undefined);
  if (needsJdbc) return `\`${needsJdbc}\`, which applies only to a jdbc: URL`;
  for (const { ownSettings = [], title } of DATABASE_KINDS) {
    const foreign = ownSettings.find((name) => settings[name] && !kind.ownSettings?.includes(name));
    if (foreign) return `\`${foreign}${settings[foreign] === true ? ": true" : ""}\`, but is not ${title}`;
  }
  return undefined;
}

/** Loads the driver that the URL needs. The first statement connects. `source` is the name that errors give. */
export async function openDatabase(
  url: string,
  source: string,
  poolSize = DEFAULT_POOL_SIZE,
  settings: Partial<DriverSettings> = {},
): Promise<Database> {
  const kind = kindOfUrl(url, source, settings.dialect);
  const misfit = misfitOf(settings, kind);
  if (misfit) throw new DataspaceError("SOURCE_UNAVAILABLE", `Source "${source}" has ${misfit}.`);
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
