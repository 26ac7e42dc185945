import { JavaError } from "../../../java/java-error.js";
import type { Fault } from "../../connections/driver.js";
import type { JdbcProfile } from "./profile.js";

/** By the start of the SQLSTATE, as ISO, ODBC and DB2 assign them. The first match decides. */
const FAULTS: readonly (readonly [RegExp, Fault])[] = [
  [/^(08|28)/, "unavailable"],
  [/^22012/, "divisionByZero"],
  [/^22003/, "overflow"],
  [/^2201B/, "invalidPattern"],
  [/^22/, "invalidValue"],
  [/^(57014|HY008|HYT00)/, "timeout"],
  [/^(42S0[2-4]|42S22|42703|42704|3F000)/, "schemaChanged"],
  [/^42501/, "denied"],
];

export const READ_ONLY_STATE = "25006";

export function faultOf(error: unknown, profile: JdbcProfile): Fault {
  if (!(error instanceof JavaError)) return "other";
  if (error.isLost) return "unavailable";
  if (error.className === "java.lang.OutOfMemoryError") return "tooManyRows";
  const standard = FAULTS.find(([pattern]) => pattern.test(error.sqlState ?? ""))?.[1];
  const isTimeout = error.className === "java.sql.SQLTimeoutException";
  return profile.faultOf?.(error) ?? standard ?? (isTimeout ? "timeout" : "other");
}
