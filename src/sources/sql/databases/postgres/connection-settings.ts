import { propertyOf, type Fault } from "../../connections/driver.js";
import { defaultSchemaOf, zoneNameOf, type SessionSettings } from "../../connections/session-conventions.js";

/** Fixes every setting that changes how a value is written or read. JIT is off, as it costs more than it saves. */
const FIXED_SETTINGS = Object.entries({
  DateStyle: "ISO, YMD",
  IntervalStyle: "iso_8601",
  extra_float_digits: "3",
  bytea_output: "hex",
  client_encoding: "UTF8",
  standard_conforming_strings: "on",
  array_nulls: "on",
  transform_null_equals: "off",
  jit: "off",
});

/** Means the same whatever `standard_conforming_strings` is. */
function literal(text: string): string {
  return `E'${text.replace(/['\\]/g, "$&$&")}'`;
}

/** Puts the schema first on the search path. The rest of the path stays, as extensions are found there. */
function searchFirst(schema: string, isLocal: boolean): string {
  const name = literal(schema);
  const found = `SELECT nspname FROM pg_namespace WHERE lower(nspname::text COLLATE "default") = lower(${name})
    ORDER BY nspname = ${name} DESC LIMIT 1`;
  return `(SELECT set_config('search_path', quote_ident(nspname) || ', ' || current_setting('search_path'), ${isLocal})
    FROM (${found}) found WHERE nspname IS DISTINCT FROM current_schema())`;
}

/** One statement that gives no row. With `isLocal`, what it sets lasts until the transaction ends. */
export function postgresSession(settings: SessionSettings = {}, isLocal = false): string {
  const schema = defaultSchemaOf(settings);
  const assignments = [...FIXED_SETTINGS, ["TimeZone", zoneNameOf(settings)] as const].map(
    ([name, value]) => `set_config('${name}', ${literal(value)}, ${isLocal})`,
  );
  if (schema !== undefined) assignments.push(searchFirst(schema, isLocal));
  return `SELECT WHERE concat(${assignments.join(", ")}) IS NULL`;
}

/** The state is hidden from another role, and `disabled` where the server does not track it. */
export const ACTIVITY = `SELECT CASE WHEN state <> 'disabled' THEN state = 'active' AND wait_event IS DISTINCT FROM 'ClientRead' END
  FROM pg_catalog.pg_stat_activity WHERE pid = $1 AND usename = session_user`;

/** By the start of the SQLSTATE; the first match decides. */
const FAULTS: readonly (readonly [RegExp, Fault])[] = [
  [/^22012/, "divisionByZero"],
  [/^22003/, "overflow"],
  [/^2201B/, "invalidPattern"],
  [/^22/, "invalidValue"],
  [/^57014/, "timeout"],
  [/^(08|28|3D|53300|57)/, "unavailable"],
  [/^42501/, "denied"],
  [/^(42P01|42703|42883|42804|3F000|0A000)/, "schemaChanged"],
];

export function postgresFault(error: unknown): Fault {
  // Only the server's own errors have a severity. The others come from the socket.
  if (propertyOf(error, "severity") === undefined) return "unavailable";
  const state = String(propertyOf(error, "code"));
  // A text that is no date has the same state as a sum that is beyond the calendar.
  if (state === "22008" && /_pl_interval|^date2timestamp/.test(String(propertyOf(error, "routine"))))
    return "overflow";
  return FAULTS.find(([pattern]) => pattern.test(state))?.[1] ?? "other";
}

/** What a standby says when it cancels a statement that is in the way of replication. */
const RECOVERY_CONFLICTS: ReadonlySet<unknown> = new Set(["40001", "40P01"]);

export function isRecoveryConflict(error: unknown): boolean {
  return RECOVERY_CONFLICTS.has(propertyOf(error, "code"));
}
