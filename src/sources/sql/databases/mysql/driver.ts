import type { Socket } from "node:net";
import { createConnection, type Connection, type FieldPacket, type ResultSetHeader } from "mysql2";
import type { TimeZone } from "../../../../common/time-zone.js";
import { zoneOf } from "../../../../dataspace/config/settings/conventions.js";
import { offsetText } from "../../../../xsd/values/moment-text.js";
import {
  propertyOf,
  rowCollector,
  type ConnectionHooks,
  type Driver,
  type Fault,
  type Query,
  type TextRow,
} from "../../connections/driver.js";
import { defaultSchemaOf, named } from "../../connections/session-conventions.js";
import type { DriverSettings } from "../database-kind.js";
import { mysqlColumn } from "./result-columns.js";

/** The server allows 16,382 prepared statements to all of its clients together. */
const PREPARED_PER_CONNECTION = 200;

/**
 * Fixes every setting that changes a result, and makes room for long sort keys and many bound keys. MariaDB
 * alone reads the comment: its cache of subquery results would take `a` and `A` for one value, and it would
 * prefer hash joins to indexes that are far quicker.
 */
const SESSION = `SET NAMES utf8mb4,
  time_zone = '+00:00',
  sql_mode = 'STRICT_ALL_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION,NO_AUTO_VALUE_ON_ZERO',
  sql_select_limit = 18446744073709551615,
  sql_big_selects = 1,
  sql_auto_is_null = 0,
  div_precision_increment = 30,
  max_sort_length = 65540,
  sort_buffer_size = GREATEST(@@sort_buffer_size, 16777216),
  tmp_table_size = GREATEST(@@tmp_table_size, 134217728),
  max_heap_table_size = GREATEST(@@max_heap_table_size, 134217728)
  /*M! , optimizer_switch = 'subquery_cache=off', join_cache_level = 2, default_regex_flags = '' */`;

const FAULTS: readonly (readonly [Fault, readonly number[]])[] = [
  ["unavailable", [1040, 1044, 1045, 1049, 1053, 1152, 1927, 4031]],
  ["timeout", [1317, 1969, 3024]],
  ["divisionByZero", [1365]],
  ["overflow", [1264, 1690]],
  ["invalidValue", [1292, 1366, 1525]],
  ["invalidPattern", [1139]],
  ["schemaChanged", [1054, 1146]],
  ["denied", [1142, 1143]],
];

function faultOf(error: unknown): Fault {
  if (propertyOf(error, "fatal") === true) return "unavailable";
  const number = Number(propertyOf(error, "errno"));
  return FAULTS.find(([, numbers]) => numbers.includes(number))?.[0] ?? "other";
}

function numberText(value: number): string {
  return Object.is(value, -0) ? "-0" : String(value);
}

/** The binary protocol gives small integers and doubles as numbers, which hold them exactly. */
function toText(rows: (string | number | Buffer | null)[][], bytes: "utf8" | "hex"): TextRow[] {
  for (const row of rows) {
    for (let index = 0; index < row.length; index++) {
      const cell = row[index];
      if (cell === null || cell === undefined || typeof cell === "string") continue;
      row[index] = typeof cell === "number" ? numberText(cell) : cell.toString(bytes);
    }
  }
  return rows as TextRow[];
}

/** A statement that selects nothing gives one row: how many it matched, and its auto-increment value. */
function rowOf(result: TextRow | ResultSetHeader): TextRow {
  return Array.isArray(result) ? result : [String(result.affectedRows), String(result.insertId)];
}

function execute(
  connection: Connection,
  { sql, values, isCommand, isOneOff, onResult, maxRows = Infinity }: Query,
): Promise<TextRow[]> {
  return new Promise((resolve, reject) => {
    const rows: TextRow[] = [];
    const collect = rowCollector(rows, maxRows, reject);
    // A statement without a callback is not told that its connection is lost.
    connection.once("error", reject);
    const options = { sql, rowsAsArray: true };
    (isCommand ? connection.query(sql) : connection.execute(options, values as TextRow))
      .on(
        "fields",
        (fields: FieldPacket[] | undefined) => fields && onResult?.(fields.map(mysqlColumn), rows.length),
      )
      .on("result", (result: unknown) => {
        if (!onResult || Array.isArray(result)) collect(rowOf(result as TextRow | ResultSetHeader));
      })
      .on("error", reject)
      .on("end", () => {
        connection.off("error", reject);
        if (isOneOff) connection.unprepare(options as unknown as string);
        resolve(toText(rows, onResult ? "hex" : "utf8"));
      });
  });
}

const offsets = new WeakMap<Connection, number>();

/** A server need not have the rules of zones, so the session is given the offset, and the next when it changes. */
async function followZone(connection: Connection, zone: TimeZone): Promise<void> {
  const offset = zone.currentOffset();
  if (offsets.get(connection) === offset) return;
  await execute(connection, { sql: `SET time_zone = '${offsetText(offset)}'`, values: [], isCommand: true });
  offsets.set(connection, offset);
}

/** A default schema that is missing is left for `TableFinder` to report. */
async function setUp(connection: Connection, schema: string | undefined): Promise<void> {
  await connection.promise().query(SESSION);
  if (schema === undefined) return;
  const schemas = await execute(connection, { sql: "SHOW DATABASES", values: [], isOneOff: true });
  const found = named(schema, schemas, ([name]) => name)[0]?.[0];
  if (found) await connection.promise().query(`USE \`${found.replaceAll("`", "``")}\``);
}

function destroy(connection: Connection): void {
  connection.destroy();
  // mysql2 only ends its half of the socket, which a silent server would keep open.
  (connection as Connection & { stream: Socket }).stream.destroy();
}

export function mysqlDriver(url: string, settings: DriverSettings): Driver<Connection> {
  const zone = zoneOf(settings);
  async function connect({ signal, onLost }: Omit<ConnectionHooks, "retire">): Promise<Connection> {
    const connection = createConnection({
      uri: url,
      charset: "utf8mb4",
      connectTimeout: 0,
      maxPreparedStatements: PREPARED_PER_CONNECTION,
      supportBigNumbers: true,
      bigNumberStrings: true,
      dateStrings: true,
      jsonStrings: true,
    });
    connection.on("error", onLost);
    signal.addEventListener("abort", () => destroy(connection));
    try {
      await connection.promise().connect();
      await setUp(connection, defaultSchemaOf(settings));
      return connection;
    } catch (error) {
      destroy(connection);
      throw error;
    }
  }
  return {
    connect,
    execute: zone
      ? (connection, query) => followZone(connection, zone).then(() => execute(connection, query))
      : execute,
    async cancel({ threadId }, signal) {
      const spare = await connect({ signal, onLost: () => undefined });
      try {
        await spare.promise().query("KILL QUERY ?", [threadId]);
        await spare.promise().end();
      } finally {
        destroy(spare);
      }
    },
    reset: () => Promise.resolve(false),
    close: (connection) => connection.promise().end(),
    destroy,
    faultOf,
    isReadOnly: (error) => [1290, 1792, 1836].includes(Number(propertyOf(error, "errno"))),
  };
}
