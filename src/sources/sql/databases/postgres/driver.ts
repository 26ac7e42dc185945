import { Client } from "pg";
import { propertyOf, type ConnectionHooks, type Driver } from "../../connections/driver.js";
import type { DriverSettings } from "../database-kind.js";
import { isRecoveryConflict, postgresFault, postgresSession } from "./connection-settings.js";
import { Exchange } from "./exchange.js";
import { cancelThroughPgBouncer, throughPgBouncer, type KeyedClient } from "./pgbouncer.js";
import { PostgresPipelines } from "./pipelines.js";

type Connection = KeyedClient & Pick<ConnectionHooks, "retire">;

const PREPARED_PER_CONNECTION = 500;

const namesByConnection = new WeakMap<Connection, Map<string, string>>();

function statementName(connection: Connection, sql: string): string {
  let names = namesByConnection.get(connection);
  if (!names) namesByConnection.set(connection, (names = new Map<string, string>()));
  let name = names.get(sql);
  if (name === undefined) {
    names.set(sql, (name = `s${names.size}`));
    // Closing the connection frees its statements in the server and in pg alike.
    if (names.size >= PREPARED_PER_CONNECTION) connection.retire();
  }
  return name;
}

function destroy({ connection }: Client): void {
  connection.stream.destroy();
}

export function postgresDriver(url: string, settings: DriverSettings): Driver<Connection> {
  const { pgbouncer = false } = settings;
  const session = postgresSession(settings, pgbouncer);
  async function connect({ signal, onLost, retire }: ConnectionHooks): Promise<Connection> {
    const client = new Client({
      connectionString: url,
      keepAlive: true,
      application_name: "dataspace-gateway",
    });
    client.on("error", onLost);
    signal.addEventListener("abort", () => destroy(client));
    try {
      await client.connect();
      if (!pgbouncer) await client.query(session);
      return Object.assign(client as KeyedClient, { retire });
    } catch (error) {
      destroy(client);
      throw error;
    }
  }
  return {
    connect,
    async execute(connection, query) {
      const { sql, values, planAfresh, isCommand, isOneOff, onResult } = query;
      const name =
        pgbouncer || planAfresh || isCommand || isOneOff ? undefined : statementName(connection, sql);
      const exchange = pgbouncer
        ? throughPgBouncer(connection, query, session)
        : new Exchange(sql, [query], { name, onResult, isSimple: name === undefined && values.length === 0 });
      return (await connection.query(exchange).results)[0] ?? [];
    },
    ...(!pgbouncer && {
      pipelining: {
        executeEach: (connection, sql, bindings) =>
          connection.query(new Exchange(sql, bindings, { name: statementName(connection, sql) })).results,
        start: (runEach) => new PostgresPipelines(runEach),
      },
    }),
    cancel: pgbouncer
      ? cancelThroughPgBouncer
      : async ({ processID }, signal) => {
          const spare = await connect({ signal, onLost: () => undefined, retire: () => undefined });
          await spare.query("SELECT pg_cancel_backend($1)", [processID]).finally(() => spare.end());
        },
    reset: () => Promise.resolve(false),
    close: (connection) => connection.end(),
    destroy,
    faultOf: postgresFault,
    isReadOnly: (error) => propertyOf(error, "code") === "25006",
    isReplicationConflict: isRecoveryConflict,
  };
}
