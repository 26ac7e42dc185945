import knex from "knex";
import {
  CONNECT_TIMEOUT_MS,
  poolSettings,
  SILENT,
  withSpareConnection,
  type Driver,
  type PooledConnection,
} from "../../connections/driver.js";
import type { DriverSettings } from "../database-kind.js";
import { isRecoveryConflict, postgresFault, postgresSession } from "./connection-settings.js";
import { Exchange } from "./exchange.js";
import { cancelThroughPgBouncer, throughPgBouncer, type KeyedClient } from "./pgbouncer.js";
import { PostgresPipelines } from "./pipelines.js";

type Connection = KeyedClient & PooledConnection;

const PREPARED_PER_CONNECTION = 500;

const namesByConnection = new WeakMap<Connection, Map<string, string>>();

function statementName(connection: Connection, sql: string): string {
  let names = namesByConnection.get(connection);
  if (!names) namesByConnection.set(connection, (names = new Map<string, string>()));
  let name = names.get(sql);
  if (name === undefined) {
    names.set(sql, (name = `s${names.size}`));
    // Closing the connection frees its statements in the server and in pg alike.
    if (names.size >= PREPARED_PER_CONNECTION) connection.__knex__disposed = "full";
  }
  return name;
}

export function postgresDriver(url: string, poolSize: number, settings: DriverSettings): Driver<Connection> {
  const { pgbouncer = false } = settings;
  const session = postgresSession(settings, pgbouncer);
  const database = knex({
    client: "pg",
    // Saves asking each server for it; knex needs it only to build schemas.
    version: "12",
    connection: {
      connectionString: url,
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      keepAlive: true,
      application_name: "dataspace-gateway",
    },
    pool: poolSettings(poolSize, async (connection: Connection) => pgbouncer || connection.query(session)),
    log: SILENT,
  });
  return {
    knex: database,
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
      : ({ processID }) =>
          withSpareConnection(database, (spare: Connection) =>
            spare.query("SELECT pg_cancel_backend($1)", [processID]),
          ),
    faultOf: postgresFault,
    isReplicationConflict: isRecoveryConflict,
    close: () => database.destroy(),
  };
}
