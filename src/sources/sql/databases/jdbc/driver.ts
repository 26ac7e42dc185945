import { DataspaceError } from "../../../../common/errors.js";
import { resolveVariables } from "../../../../dataspace/config/variables.js";
import { JavaError } from "../../../java/java-error.js";
import { holdJava, type Java } from "../../../java/java.js";
import type { ConnectionHooks, Driver, Query, TextRow } from "../../connections/driver.js";
import { defaultSchemaOf } from "../../connections/session-conventions.js";
import type { DriverSettings } from "../database-kind.js";
import { JdbcConnection } from "./connection.js";
import { faultOf, READ_ONLY_STATE } from "./faults.js";
import type { JdbcError, JdbcProfile } from "./profile.js";
import { withoutSecrets } from "./secrets.js";

/** The first connection of a process also loads the driver's classes, and Java may have to start again before it. */
const CONNECT_TIMEOUT_MS = 15_000;

/** It goes to Java through the pipe, so no other process can read it. */
interface Login {
  readonly url: string;
  readonly driver: string | undefined;
  readonly properties: Readonly<Record<string, string>> & { readonly password?: string };
}

function loginOf(url: string, settings: DriverSettings, { properties }: JdbcProfile): Login {
  const { source, directory, driver } = settings;
  const given = (name: "user" | "password"): Record<string, string> => {
    const text = settings[name];
    return text === undefined ? {} : { [name]: resolveVariables(text, directory, `Source "${source}"`) };
  };
  return { url, driver, properties: { ...properties, ...given("user"), ...given("password") } };
}

/** On one line, and without the password. */
function safeToShow(error: unknown, { url, properties }: Login): unknown {
  if (!(error instanceof JavaError)) return error;
  const message = withoutSecrets(error.message, url, properties.password).replace(/\s*\n\s*/g, " ");
  const { className = "", isLost, sqlState = null, errno } = error;
  return new JavaError({ message, className, isLost, sqlState, errno });
}

/** Starts Java and finds the vendor's driver, so that what is missing shows before any server is asked. */
async function javaWithDriver(
  login: Login,
  { source, directory, classpath = [] }: DriverSettings,
): Promise<Java> {
  let java: Java | undefined;
  try {
    java = holdJava(classpath, directory);
    await java.request("findDriver", { url: login.url, driver: login.driver });
    return java;
  } catch (error) {
    await java?.release();
    const reason = (safeToShow(error, login) as Error).message.replace(/\.$/, "");
    throw new DataspaceError("SOURCE_UNAVAILABLE", `Source "${source}" cannot be opened: ${reason}.`);
  }
}

export async function jdbcDriver(
  url: string,
  settings: DriverSettings,
  profile: JdbcProfile,
): Promise<Driver<JdbcConnection>> {
  const login = loginOf(url, settings, profile);
  const java = await javaWithDriver(login, settings);
  const schema = profile.setsSchema ? undefined : defaultSchemaOf(settings);

  async function connect({ signal, onLost }: ConnectionHooks): Promise<JdbcConnection> {
    const running = await java.running();
    signal.throwIfAborted();
    const connection = new JdbcConnection(running, profile, onLost);
    signal.addEventListener("abort", () => connection.destroy());
    try {
      await connection.open({ ...login, cells: profile.cells });
      if (schema !== undefined) await connection.request("useSchema", { name: schema });
      await profile.setUp?.(connection, settings);
      return connection;
    } catch (error) {
      connection.destroy();
      throw safeToShow(error, login);
    }
  }

  async function execute(connection: JdbcConnection, query: Query): Promise<TextRow[]> {
    try {
      return await (profile.execute?.(connection, query) ?? connection.run(query));
    } catch (error) {
      if (!(error instanceof JavaError) || faultOf(error, profile) !== "unavailable") throw error;
      // Callers are shown why a source is unavailable. Drivers add the SQL on further lines.
      error.message = withoutSecrets(error.message, url, login.properties.password).replace(/\s*\n.*/s, "");
      throw error;
    }
  }

  const when = (test?: (error: JdbcError) => boolean) => (error: unknown) =>
    error instanceof JavaError && test?.(error) === true;

  return {
    connectTimeoutMs: CONNECT_TIMEOUT_MS,
    connect,
    execute,
    cancel: (connection, signal) => connection.cancel(signal),
    reset: async (connection) => (await profile.reset?.(connection, settings)) ?? false,
    close: (connection) => connection.request("close"),
    destroy: (connection) => connection.destroy(),
    isAtWork: async (connection, asker) => profile.isAtWork?.(connection, asker),
    isAtConnectionLimit: when(profile.isAtConnectionLimit),
    isReadOnly: when(profile.isReadOnly ?? (({ sqlState }) => sqlState === READ_ONLY_STATE)),
    isReplicationConflict: when(profile.isReplicationConflict),
    faultOf: (error) => faultOf(error, profile),
    end: () => java.release(),
  };
}
