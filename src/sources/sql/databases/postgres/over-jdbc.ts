import { tokensOf } from "../../../../dataspace/services/routines/sql-text.js";
import { propertyOf, type Query, type ResultColumn, type TextRow } from "../../connections/driver.js";
import type { JdbcConnection } from "../jdbc/connection.js";
import type { JdbcProfile } from "../jdbc/profile.js";
import type { JdbcColumn } from "../jdbc/result-columns.js";
import { ACTIVITY, isRecoveryConflict, postgresFault, postgresSession } from "./connection-settings.js";
import { DISCARD } from "./reset.js";
import { postgresColumn } from "./result-columns.js";

interface Marked {
  readonly sql: string;
  /** For each `?`, the index of its value. */
  readonly order: readonly number[];
}

const REPEATABLE_READ = 4;
const MAX_REMEMBERED = 1000;
const backends = new WeakMap<JdbcConnection, string | null>();
const remembered = new Map<string, Marked>();

/**
 * The driver numbers each `?` in turn, and leaves `$1` alone. So only the first use of a parameter becomes a `?`, and
 * the server still sees one parameter: `$2 + $1 * $2` is sent as `? + ? * $1`.
 */
export function withMarkers(sql: string): Marked {
  const order = new Map<number, number>();
  const tokens = Array.from(tokensOf(sql, "dollarQuotes"), ({ token }) => token);
  const marked = tokens.map((token, place) => {
    if (token === "?" || token === "??") return token + token;
    if (token !== "$" || !/^\d+$/.test(tokens[place + 1] ?? "")) return token;
    const index = Number(tokens.splice(place + 1, 1, "")[0]) - 1;
    if (order.has(index)) return `$${order.get(index)}`;
    order.set(index, order.size + 1);
    // The spaces keep it apart from an operator's `??`.
    return " ? ";
  });
  return { sql: marked.join(""), order: [...order.keys()] };
}

function execute(connection: JdbcConnection, query: Query): Promise<TextRow[]> {
  if (query.isCommand) return connection.run(query);
  const marked = remembered.get(query.sql) ?? withMarkers(query.sql);
  if (remembered.size >= MAX_REMEMBERED) remembered.clear();
  if (!query.isOneOff) remembered.set(query.sql, marked);
  const values = marked.order.map((index) => query.values[index] ?? null);
  return connection.run({ ...query, sql: marked.sql, values });
}

function columnOf({ name, ownType, typeName, precision, scale }: JdbcColumn): ResultColumn {
  // Only a number's modifier is read, by `numericDigits`.
  const dataTypeModifier =
    typeName === "numeric" && precision > 0 ? ((precision << 16) | (scale & 0x7ff)) + 4 : -1;
  return postgresColumn({ name, dataTypeID: ownType, dataTypeModifier });
}

export const POSTGRES_PROFILE: JdbcProfile = {
  // The server infers the type of each parameter, and sends every value as text.
  properties: { stringtype: "unspecified", binaryTransfer: "false", prepareThreshold: "2" },
  hasServerText: true,
  streamsOnlyInTransaction: true,
  snapshotLevels: [REPEATABLE_READ],
  setsSchema: true,
  async setUp(connection, settings) {
    const rows = await connection.command(`${postgresSession(settings)}; SELECT pg_catalog.pg_backend_pid()`);
    backends.set(connection, rows[0]?.[0] ?? null);
  },
  async isAtWork(connection, asker) {
    const [[answer] = []] = await execute(asker, {
      sql: ACTIVITY,
      values: [backends.get(connection) ?? null],
    });
    return answer === null ? undefined : answer === "t";
  },
  async reset(connection, settings) {
    const check = "SELECT count(*) FROM pg_catalog.pg_prepared_statements WHERE from_sql";
    const rows = await connection.command([...DISCARD, postgresSession(settings), check].join("; "));
    return rows.at(-1)?.[0] === "0";
  },
  execute,
  cells: { typeGetter: "getColumnOID" },
  columnOf,
  // As pg names them.
  errorGetters: {
    code: "getSQLState",
    severity: "getServerErrorMessage.getSeverity",
    message: "getServerErrorMessage.getMessage",
    table: "getServerErrorMessage.getTable",
    column: "getServerErrorMessage.getColumn",
    constraint: "getServerErrorMessage.getConstraint",
    dataType: "getServerErrorMessage.getDatatype",
  },
  faultOf: (error) => (propertyOf(error, "severity") === undefined ? undefined : postgresFault(error)),
  isAtConnectionLimit: ({ sqlState }) => sqlState === "53300",
  isReplicationConflict: isRecoveryConflict,
};
