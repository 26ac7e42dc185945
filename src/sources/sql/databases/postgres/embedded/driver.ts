import { PGlite } from "@electric-sql/pglite";
import knex, { type Knex } from "knex";
import {
  poolOf,
  propertyOf,
  SILENT,
  TooManyRows,
  type Driver,
  type PooledConnection,
  type TextRow,
} from "../../../connections/driver.js";
import type { SessionSettings } from "../../../connections/session-conventions.js";
import { postgresFault, postgresSession } from "../connection-settings.js";
import { postgresColumn } from "../result-columns.js";
import { startEmptyCluster } from "./empty-cluster.js";

interface Connection extends PooledConnection {
  readonly instance: PGlite;
  /** The SQL that set it up for the source that used it last. */
  session: string | undefined;
}

/** One PostgreSQL in this process's memory, with a schema for each source. */
export interface EmbeddedServer {
  /** Creates the schema and runs the script in it, all or nothing. With `replaces`, what it held is dropped. */
  createSchema(schema: string, script: string, replaces: boolean, settings: SessionSettings): Promise<void>;
  driver(schema: string, settings: SessionSettings): Driver;
  close(): Promise<void>;
}

const DUPLICATE_SCHEMA = "42P06";

const quote = (name: string): string => `"${name.replaceAll('"', '""')}"`;
const sessionOf = (schema: string, settings: SessionSettings): string =>
  `SET search_path = ${quote(schema)}, public; ${postgresSession(settings)}`;

/** Makes knex queue for the one connection, which lives as long as the data. */
function singleConnectionPool(connection: Connection): Knex {
  class EmbeddedClient extends knex.Client {
    override acquireRawConnection(): Promise<Connection> {
      delete connection.__knex__disposed;
      return Promise.resolve(connection);
    }
    override destroyRawConnection(): Promise<void> {
      return Promise.resolve();
    }
  }
  Object.assign(EmbeddedClient.prototype, {
    dialect: "postgresql",
    driverName: "pglite",
    _driver: () => PGlite,
  });
  return knex({ client: EmbeddedClient, connection: {}, pool: { min: 0, max: 1 }, log: SILENT });
}

function schemaDriver(database: Knex, session: string): Driver<Connection> {
  return {
    knex: database,
    async execute(connection, { sql, values, isCommand, onResult, maxRows = Infinity }) {
      const { instance } = connection;
      if (isCommand) {
        // Rolling back brings earlier settings back, and a failed transaction cannot change them.
        connection.session = undefined;
        await instance.exec(sql);
        return [];
      }
      if (connection.session !== session) await instance.exec(session);
      connection.session = session;
      // The rows arrive all at once, so the server has to do the counting.
      const bounded =
        maxRows < Number.MAX_SAFE_INTEGER && !onResult
          ? `SELECT * FROM (${sql}) bounded LIMIT ${maxRows + 1}`
          : sql;
      const { rows, fields } = await instance.query<TextRow>(bounded, [...values], { rowMode: "array" });
      if (rows.length > maxRows) throw new TooManyRows();
      onResult?.(fields.map(postgresColumn), 0);
      return rows;
    },
    // A statement holds the only thread, so it has ended by the time that anything can ask.
    cancel: () => Promise.resolve(),
    faultOf: postgresFault,
    close: () => Promise.resolve(),
  };
}

async function fill(instance: PGlite, schema: string, script: string, replaces: boolean): Promise<void> {
  const create = `CREATE SCHEMA IF NOT EXISTS ${quote(schema)}`;
  const runInTurn = (...scripts: string[]): Promise<void> =>
    instance.transaction(async (transaction) => {
      if (replaces) await transaction.exec(`DROP SCHEMA IF EXISTS ${quote(schema)} CASCADE`);
      for (const each of scripts) await transaction.exec(each);
    });
  try {
    await runInTurn(create, script);
  } catch (error) {
    if (propertyOf(error, "code") !== DUPLICATE_SCHEMA) throw error;
    // The script creates the source's schema itself.
    await runInTurn(script, create);
  }
}

export async function startEmbeddedServer(): Promise<EmbeddedServer> {
  const instance = await startEmptyCluster();
  // PGlite would otherwise turn dates and numbers into JavaScript values.
  instance.serializers = {};
  instance.parsers = Object.fromEntries(
    Object.keys(instance.parsers).map((type) => [type, (text: string) => text]),
  );
  const database = singleConnectionPool({ instance, session: undefined });
  const pool = poolOf<Connection>(database);
  return {
    async createSchema(schema, script, replaces, { timeZone }) {
      const connection = await pool.acquireConnection();
      try {
        connection.session = undefined;
        await instance.exec(sessionOf(schema, { timeZone }));
        await fill(instance, schema, script, replaces);
        await instance.exec("ANALYZE");
      } finally {
        await instance.exec(`RESET ALL; ${postgresSession()}`);
        await pool.releaseConnection(connection);
      }
    },
    driver: (schema, settings) => schemaDriver(database, sessionOf(schema, settings)),
    async close() {
      await database.destroy();
      await instance.close();
    },
  };
}
