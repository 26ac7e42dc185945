import { PGlite } from "@electric-sql/pglite";
import { propertyOf, TooManyRows, type Driver, type TextRow } from "../../../connections/driver.js";
import { Pool } from "../../../connections/pool.js";
import type { SessionSettings } from "../../../connections/session-conventions.js";
import { POSTGRES_COMMANDS } from "../commands.js";
import { postgresFault, postgresSession } from "../connection-settings.js";
import { postgresColumn } from "../result-columns.js";
import { startEmptyCluster } from "./empty-cluster.js";

interface Connection {
  readonly instance: PGlite;
  /** The SQL that set it up for the source that used it last. */
  session: string | undefined;
}

/** One PostgreSQL in this process's memory, with a schema for each source. */
export interface EmbeddedServer {
  /** Creates the schema and runs the script in it, all or nothing. With `replaces`, what it held is dropped. */
  createSchema(schema: string, script: string, replaces: boolean, settings: SessionSettings): Promise<void>;
  /** Queues for the one connection, which lives as long as the data. */
  readonly pool: Pool;
  driver(schema: string, settings: SessionSettings): Driver;
  close(): Promise<void>;
}

const DUPLICATE_SCHEMA = "42P06";

const quote = (name: string): string => `"${name.replaceAll('"', '""')}"`;
const sessionOf = (schema: string, settings: SessionSettings): string =>
  `SET search_path = ${quote(schema)}, public; ${postgresSession(settings)}`;

async function reset(connection: Connection): Promise<boolean> {
  connection.session = undefined;
  if (connection.instance.isInTransaction()) await connection.instance.exec("ROLLBACK");
  await connection.instance.exec("DISCARD ALL");
  return true;
}

function schemaDriver(only: Connection, session: string): Driver<Connection> {
  return {
    isInProcess: true,
    // The pool takes it for a new connection, so it must be as good as one.
    connect: () => reset(only).then(() => only),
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
    reset,
    close: () => Promise.resolve(),
    destroy: () => undefined,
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
  const connection: Connection = { instance, session: undefined };
  const pool = new Pool(schemaDriver(connection, postgresSession()), 1, POSTGRES_COMMANDS.ping);
  return {
    pool,
    async createSchema(schema, script, replaces, { timeZone }) {
      const turn = await pool.acquire();
      try {
        connection.session = undefined;
        await instance.exec(sessionOf(schema, { timeZone }));
        await fill(instance, schema, script, replaces);
        await instance.exec("ANALYZE");
      } finally {
        await instance.exec(`RESET ALL; ${postgresSession()}`);
        await turn.release();
      }
    },
    driver: (schema, settings) => schemaDriver(connection, sessionOf(schema, settings)),
    async close() {
      await pool.close();
      await instance.close();
    },
  };
}
