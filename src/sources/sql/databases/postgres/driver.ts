import { propertyOf, type ConnectionHooks, type Driver } from "../../connections/driver.js";
import type { DriverSettings } from "../database-kind.js";
import { destinationOf } from "./connect/destination.js";
import { logIn } from "./connect/log-in.js";
import { ACTIVITY, isRecoveryConflict, postgresFault, postgresSession } from "./connection-settings.js";
import { PostgresPipelines } from "./pipelines.js";
import { ServerConnection, type Server } from "./server-connection.js";

const TOO_MANY_CONNECTIONS = "53300";
const READ_ONLY = "25006";

function serverAt(url: string, settings: DriverSettings): Server {
  const server = {
    destination: destinationOf(url, settings),
    settings: { lasting: postgresSession(settings), local: postgresSession(settings, true) },
    isPooled: settings.pgbouncer === true,
    hasStrayKeys: false,
    meetPooler(): void {
      if (server.isPooled) return;
      server.isPooled = true;
      settings.log(
        `Source "${settings.source}" is behind a connection pooler, so the gateway keeps nothing in its sessions. Set \`pgbouncer: true\` to say so.`,
      );
    },
  };
  return server;
}

function destroy({ login }: ServerConnection): void {
  login.client.connection.stream.destroy();
}

async function connect(
  server: Server,
  { signal, onLost, retire }: ConnectionHooks,
): Promise<ServerConnection> {
  const connection = new ServerConnection(await logIn(server.destination, signal), server, retire);
  signal.addEventListener("abort", () => destroy(connection));
  try {
    signal.throwIfAborted();
    await connection.setUp();
  } catch (error) {
    destroy(connection);
    throw error;
  }
  connection.login.client.on("error", onLost);
  return connection;
}

export function postgresDriver(url: string, settings: DriverSettings): Driver<ServerConnection> {
  const server = serverAt(url, settings);
  const { hosts, timeoutMs } = server.destination;
  return {
    connect: (hooks) => connect(server, hooks),
    connectTimeoutMs: hosts.length * timeoutMs,
    execute: async (connection, query) => (await connection.run(query, [query]))[0] ?? [],
    ...(!settings.pgbouncer && {
      pipelining: {
        executeEach: (connection, sql, bindings) => connection.run({ sql }, bindings),
        start: (runEach) => new PostgresPipelines(runEach),
      },
    }),
    cancel: (connection, signal) => connection.cancel(signal),
    reset: (connection) => connection.reset(),
    close: ({ login }) => login.client.end(),
    destroy,
    async isAtWork({ login }, asker) {
      if (server.isPooled || login.host.port !== asker.login.host.port) return undefined;
      if (login.host.name !== asker.login.host.name) return undefined;
      const [rows = []] = await asker.run({ sql: ACTIVITY }, [{ values: [String(login.backendId)] }]);
      const answer = rows[0]?.[0];
      return answer === null ? undefined : answer === "t";
    },
    isAtConnectionLimit: (error) => propertyOf(error, "code") === TOO_MANY_CONNECTIONS,
    isReadOnly: (error) => propertyOf(error, "code") === READ_ONLY,
    faultOf: postgresFault,
    isReplicationConflict: isRecoveryConflict,
  };
}
