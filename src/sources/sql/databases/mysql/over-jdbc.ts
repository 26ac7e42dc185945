import { required } from "../../../../common/errors.js";
import type { Query, ResultColumn, TextRow } from "../../connections/driver.js";
import type { DialectKind } from "../../print/dialect.js";
import { isTemporal, type Scalar } from "../../print/scalar.js";
import type { JdbcConnection } from "../jdbc/connection.js";
import type { JdbcProfile } from "../jdbc/profile.js";
import { resultColumn, type JdbcColumn } from "../jdbc/result-columns.js";
import { MYSQL } from "./dialect.js";
import { faultOf, isAtConnectionLimit, isReadOnly } from "./faults.js";
import { rulesOf, SessionState } from "./session-state.js";

const REPEATABLE_READ = 4;
const [BINARY, VARCHAR] = [-2, 12];

const states = new WeakMap<JdbcConnection, SessionState>();
const stateOf = (connection: JdbcConnection): SessionState => required(states.get(connection), "session");

/** The drivers read a date through Java's calendar, which has no `2020-00-00`, and a time as one of a day. */
export const MYSQL_OVER_JDBC: DialectKind = {
  ...MYSQL,
  async inspect(...args) {
    const dialect = await MYSQL.inspect(...args);
    const needsText = ({ form }: Scalar): boolean => isTemporal(form) || form === "duration";
    return {
      ...dialect,
      select: (value) => (needsText(value) ? `CAST(${value.sql} AS CHAR)` : dialect.select(value)),
    };
  },
};

/** The drivers hide whether a number is filled with zeros, and whether a `CHAR` is an enumeration. So each may be. */
function columnOf(column: JdbcColumn): ResultColumn {
  const plain = resultColumn(column);
  const own = column.typeName.toLowerCase();
  const isKept = /^(bit|year|timestamp|json|geometry)$/.test(own);
  const type = isKept ? own : plain.type === "char" ? "enum" : plain.type;
  const digits = plain.digits ?? { whole: type === "bigint" ? 20 : 10, fraction: 0 };
  return { name: plain.name, type, digits, attributes: column.isSigned ? [] : ["unsigned", "zerofill"] };
}

async function execute(connection: JdbcConnection, query: Query): Promise<TextRow[]> {
  try {
    return await stateOf(connection).run(query, () => connection.run(query));
  } catch (error) {
    // Callers are shown what a routine signals, which MariaDB's driver starts with the id of the connection.
    if (error instanceof Error) error.message = error.message.replace(/^\(conn=\d+\) /, "");
    throw error;
  }
}

export const MYSQL_PROFILE: JdbcProfile = {
  // Unless a statement is prepared, the server rounds a `float` to six digits.
  properties: { useServerPrepStmts: "true", tinyInt1isBit: "false", yearIsDateType: "false" },
  cells: { types: { BIT: BINARY, TIME: VARCHAR, YEAR: VARCHAR }, selectsNoBytes: true },
  snapshotLevels: [REPEATABLE_READ],
  setsSchema: true,
  async setUp(connection, settings) {
    const state = new SessionState((sql) => connection.command(sql), rulesOf(settings));
    states.set(connection, state);
    await state.setUp();
  },
  execute,
  columnOf,
  isAtWork: (connection, asker) => stateOf(connection).isAtWork(stateOf(asker)),
  faultOf(error) {
    const fault = faultOf(error);
    return fault === "other" ? undefined : fault;
  },
  isAtConnectionLimit,
  isReadOnly,
};
