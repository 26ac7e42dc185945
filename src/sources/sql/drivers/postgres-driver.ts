import knex from "knex";
import pg, { type CustomTypesConfig, type QueryArrayConfig } from "pg";
import {
  CONNECT_TIMEOUT_MS,
  poolSettings,
  rowCollector,
  SILENT,
  withSpareConnection,
  type Driver,
  type PooledConnection,
  type TextRow,
} from "./driver.js";
import { cancelThroughPgBouncer, throughPgBouncer, type KeyedClient } from "./pgbouncer.js";
import { POSTGRES_SESSION, postgresFault } from "./postgres-session.js";
import { postgresColumn } from "./result-columns.js";

type Connection = KeyedClient & PooledConnection;

const PREPARED_PER_CONNECTION = 500;

const asText = (text: string): string => text;
const TEXT_ONLY = { getTypeParser: () => asText } as CustomTypesConfig;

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

export function postgresDriver(url: string, poolSize: number, pgbouncer: boolean): Driver<Connection> {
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
    pool: poolSettings(
      poolSize,
      async (connection: Connection) => pgbouncer || connection.query(POSTGRES_SESSION),
    ),
    log: SILENT,
  });
  return {
    knex: database,
    execute: (connection, { sql, values, planAfresh, isCommand, isOneOff, onResult, maxRows = Infinity }) =>
      new Promise((resolve, reject) => {
        const config: QueryArrayConfig = {
          name: pgbouncer || planAfresh || isCommand || isOneOff ? undefined : statementName(connection, sql),
          text: sql,
          values: values as TextRow,
          rowMode: "array",
          types: TEXT_ONLY,
        };
        const rows: TextRow[] = [];
        const query = pgbouncer
          ? throughPgBouncer(connection, config, isCommand)
          : new pg.Query<TextRow>(config);
        const collect = rowCollector(rows, maxRows, reject);
        // As pg's cursors do. A row arrives as an array of text, which pg would only copy.
        Object.assign(query, { handleDataRow: ({ fields }: { fields: TextRow }) => collect(fields) });
        connection
          .query(query)
          .on("error", reject)
          .on("end", ({ fields }) => {
            onResult?.(fields.map(postgresColumn), 0);
            resolve(rows);
          });
      }),
    cancel: pgbouncer
      ? cancelThroughPgBouncer
      : ({ processID }) =>
          withSpareConnection(database, (spare: Connection) =>
            spare.query("SELECT pg_cancel_backend($1)", [processID]),
          ),
    faultOf: postgresFault,
    close: () => database.destroy(),
  };
}
