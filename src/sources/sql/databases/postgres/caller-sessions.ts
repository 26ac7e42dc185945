import { propertyOf, type Driver, type Query } from "../../connections/driver.js";
import type { CallerSession } from "../../../source.js";

type Prelude = NonNullable<Query["prelude"]>;

const INSUFFICIENT_PRIVILEGE = "42501";
const INVALID_PARAMETER_VALUE = "22023";

/** The commands that run deferred triggers, which must see the caller too. */
const RUNS_TRIGGERS = /^(COMMIT|SET CONSTRAINTS)\b/;

/** NULL is the setting's default. The catalog is read so, since what it shows depends on the role. */
const AS_LOGIN: Prelude = {
  sql: "SELECT WHERE pg_catalog.set_config('role', NULL, true) IS NULL",
  values: [],
};

/** The server has refused the caller's role, or something that the role tried. */
class Forbidden extends Error {
  readonly code = INSUFFICIENT_PRIVILEGE;
}

/** All that it sets ends with the transaction. */
function preludeOf({ role, settings }: CallerSession): Prelude {
  const values = settings.flat();
  const calls = settings.map((_, at) => `pg_catalog.set_config($${2 * at + 1}, $${2 * at + 2}, true)`);
  // The login role becomes the empty name, which the server refuses. NULL would reset the role.
  if (role !== undefined) {
    const name = `$${values.push(role)}::text`;
    calls.push(
      `pg_catalog.set_config('role', CASE WHEN ${name} = session_user THEN '' ELSE ${name} END, true)`,
    );
  }
  return { sql: `SELECT WHERE pg_catalog.concat(${calls.join(", ")}) IS NULL`, values };
}

function isRefusal(error: unknown): boolean {
  const code = propertyOf(error, "code");
  // A role that does not exist is reported as a bad value of a setting.
  const isUnknownRole =
    code === INVALID_PARAMETER_VALUE && propertyOf(error, "routine") === "call_string_check_hook";
  return code === INSUFFICIENT_PRIVILEGE || isUnknownRole;
}

/**
 * The driver of a source with `session`. Each statement brings its own session, in its own round trip and transaction,
 * so nothing depends on what the connection ran before. One that brings none is not sent.
 *
 * Nothing is prepared: PostgreSQL checks the use of a schema only when it parses, and a kept plan holds what
 * IMMUTABLE functions gave for an earlier caller. There are no pipelines, whose members share a transaction.
 */
export function withCallerSessions<Connection extends object>(
  driver: Driver<Connection>,
): Driver<Connection> {
  /** Of the transaction that each connection is in, or was in last. */
  const callers = new WeakMap<Connection, CallerSession>();

  function sessionOf(connection: Connection, { sql, session, isCommand }: Query): Query["session"] {
    if (isCommand) {
      if (sql.startsWith("BEGIN")) callers.delete(connection);
      return RUNS_TRIGGERS.test(sql) ? callers.get(connection) : undefined;
    }
    if (typeof session === "object") callers.set(connection, session);
    else if (!session)
      throw new Forbidden("Internal error: a statement does not carry its caller's session.");
    return session;
  }

  return {
    ...driver,
    pipelining: undefined,
    async execute(connection, query) {
      const session = sessionOf(connection, query);
      if (!session) return driver.execute(connection, query);
      const prelude = session === "login" ? AS_LOGIN : preludeOf(session);
      try {
        return await driver.execute(connection, { ...query, prelude, planAfresh: true });
      } catch (cause) {
        if (session === "login" || !isRefusal(cause)) throw cause;
        throw new Forbidden(String(propertyOf(cause, "message")), { cause });
      }
    },
    faultOf: (error) => (error instanceof Forbidden ? "forbidden" : driver.faultOf(error)),
  };
}
