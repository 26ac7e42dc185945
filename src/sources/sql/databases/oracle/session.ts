import { propertyOf, type Query, type TextRow } from "../../connections/driver.js";
import { zoneNameOf, type SessionSettings } from "../../connections/session-conventions.js";
import { BEGIN_READ_ONLY, BEGIN_SNAPSHOT } from "../jdbc/commands.js";
import type { JdbcConnection } from "../jdbc/connection.js";
import type { JdbcProfile } from "../jdbc/profile.js";
import { STANDARD_SEQUENCES } from "../jdbc/writes.js";
import { CONNECTION_LIMITS, faultOf, READ_ONLY_DATABASE } from "./errors.js";
import { SEQUENCES } from "./vendor.js";

const FIRST_VERSION = 12;
/** The SQLSTATEs of a missing table. */
const NO_TABLE = /^42S0/;

/** Other databases speak Oracle's SQL too, but lack its session settings, packages and catalog. */
function isOracleItself({ product }: JdbcConnection): boolean {
  return product.name.startsWith("Oracle");
}

/** The driver takes these from Java's locale, and a logon trigger may change them. */
function alterSession(settings: SessionSettings): string {
  return `ALTER SESSION SET NLS_SORT = BINARY NLS_COMP = BINARY NLS_NUMERIC_CHARACTERS = '.,' NLS_CALENDAR = GREGORIAN TIME_ZONE = ${zoneLiteral(settings)}`;
}

function zoneLiteral(settings: SessionSettings): string {
  return `'${zoneNameOf(settings).replaceAll("'", "''")}'`;
}

async function setUp(connection: JdbcConnection, settings: SessionSettings): Promise<void> {
  const { major, minor } = connection.product;
  if (!isOracleItself(connection)) {
    if (settings.timeZone !== undefined) await connection.command(`SET TIME ZONE ${zoneLiteral(settings)}`);
  } else if (major >= FIRST_VERSION) await connection.command(alterSession(settings));
  else throw new Error(`it is Oracle ${major}.${minor}, and the gateway needs 12.1 or later`);
}

async function reset(connection: JdbcConnection, settings: SessionSettings): Promise<boolean> {
  if (!isOracleItself(connection)) return false;
  await connection.command(alterSession(settings));
  // What one caller left in a package's variables must not reach the next.
  await connection.command("BEGIN DBMS_SESSION.MODIFY_PACKAGE_STATE(DBMS_SESSION.REINITIALIZE); END;");
  return true;
}

/** The driver takes `setReadOnly` for a hint. A transaction that is truly read-only is a snapshot too. */
async function beginReadOnly(connection: JdbcConnection): Promise<TextRow[]> {
  await connection.command(BEGIN_READ_ONLY);
  await connection.command("SET TRANSACTION READ ONLY");
  return [];
}

function execute(connection: JdbcConnection, query: Query): Promise<TextRow[]> {
  const { sql, isCommand } = query;
  if (isCommand && (sql === BEGIN_READ_ONLY || sql === BEGIN_SNAPSHOT) && isOracleItself(connection))
    return beginReadOnly(connection);
  if (sql !== SEQUENCES) return connection.run(query);
  return connection.run(query).catch((error: unknown) => {
    if (!NO_TABLE.test(String(propertyOf(error, "sqlState")))) throw error;
    return connection.run({ ...query, sql: STANDARD_SEQUENCES });
  });
}

export const ORACLE_PROFILE: JdbcProfile = {
  // Otherwise Java's own zone must be one that the server knows by name.
  properties: { "oracle.jdbc.timezoneAsRegion": "false" },
  setUp,
  reset,
  execute,
  faultOf: ({ errno }) => faultOf(errno),
  isAtConnectionLimit: ({ errno = 0 }) => CONNECTION_LIMITS.includes(errno),
  isReadOnly: ({ errno }) => errno === READ_ONLY_DATABASE,
};
