import { DataspaceError } from "../../../common/errors.js";
import { noteReport, type DatabaseReport } from "../../failure-cause.js";
import { propertyOf, type Fault } from "./driver.js";

/** The server's own message can quote SQL and data, so callers get these instead. It stays in `cause`. */
const REPORTS: Readonly<Record<Exclude<Fault, "unavailable">, readonly [code: string, what: string]>> = {
  readOnly: ["SOURCE_UNAVAILABLE", "is read-only, and has refused a write"],
  timeout: ["TIMEOUT", "cancelled a statement"],
  tooManyRows: [
    "LIMIT_EXCEEDED",
    "has more rows for one read than the gateway holds at once (limits.maxSequenceLength, or its memory). Add a condition or a limit",
  ],
  divisionByZero: ["FOAR0001", "met a division by zero"],
  overflow: ["FOAR0002", "met a number that is out of range"],
  invalidValue: ["FORG0001", "met a value that its type cannot hold"],
  invalidPattern: ["FORX0002", "cannot run a regular expression"],
  schemaChanged: ["SOURCE_ERROR", "does not have the tables and columns that a statement needs"],
  denied: ["SOURCE_ERROR", "denies the gateway's database user access to a table or column"],
  forbidden: ["FORBIDDEN", "does not allow the caller to do this"],
  other: ["SOURCE_ERROR", "could not run a statement"],
};

const NETWORK_REASONS: ReadonlyMap<unknown, string> = new Map([
  ["ECONNREFUSED", "the connection was refused"],
  ["ECONNRESET", "the connection was cut"],
  ["ENOTFOUND", "its host name is unknown"],
  ["EAI_AGAIN", "its host name cannot be looked up"],
  ["ETIMEDOUT", "the connection timed out"],
]);

export class DatabaseError extends DataspaceError {
  readonly fault: Fault;

  constructor(source: string, fault: Fault, cause: unknown) {
    const [code, what] = fault === "unavailable" ? ["SOURCE_UNAVAILABLE", outage(cause)] : REPORTS[fault];
    const state = propertyOf(cause, "sqlState") ?? propertyOf(cause, "code");
    const detail = fault === "other" && state !== undefined ? ` (SQLSTATE ${String(state)})` : "";
    super(code, `Source "${source}" ${what}${detail}.`, { cause });
    this.fault = fault;
    if (fault !== "tooManyRows") noteReport(cause instanceof Object ? cause : this, reportOf(source, cause));
  }
}

/** Only the message itself. A driver's error has more, such as the SQL, or the whole row that was refused. */
function reportOf(source: string, cause: unknown): DatabaseReport {
  const [state, code, errno, message] = ["sqlState", "code", "errno", "message"].map((name) =>
    propertyOf(cause, name),
  );
  // Some drivers have the SQLSTATE as their `code`, beside a `severity`. Node's own codes, such as EPIPE, look alike.
  const isState = propertyOf(cause, "severity") !== undefined;
  const textOf = (value: unknown): string | undefined =>
    typeof value === "string" && value ? value : undefined;
  return {
    source,
    sqlState: textOf(isState ? code : state),
    errno: typeof errno === "number" && errno > 0 ? errno : isState ? undefined : textOf(code),
    reason: textOf(propertyOf(cause, "sqlMessage")) ?? textOf(message) ?? textOf(code) ?? String(cause),
  };
}

/** What drivers say of a failed connection names the user and the database, but never the password. */
function outage(cause: unknown): string {
  const message = String(propertyOf(cause, "message")).replace(/\.$/, "");
  return `is unavailable: ${NETWORK_REASONS.get(propertyOf(cause, "code")) ?? message}`;
}
