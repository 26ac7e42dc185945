import { DataspaceError } from "../../../common/errors.js";
import { ConstraintViolation } from "../../write-errors.js";
import { DatabaseError } from "../connections/database-error.js";
import { propertyOf } from "../connections/driver.js";

const READ_ONLY = "25006";
/** What RAISE and SIGNAL give by default. */
const RAISED: ReadonlySet<unknown> = new Set(["P0001", "45000"]);

/** Names the function. The server's message is passed on only where a routine wrote it for its caller. */
export function failureOf(label: string, error: unknown): unknown {
  const isRefusal =
    error instanceof ConstraintViolation || (error instanceof DatabaseError && error.fault !== "unavailable");
  if (!isRefusal) return error;
  const { cause } = error;
  const state = propertyOf(cause, "sqlState") ?? propertyOf(cause, "code");
  if (state === READ_ONLY) {
    const message = `${label} tried to write, but it is declared as a function. List it under its service's \`sideEffects\` in the configuration, or declare it as a procedure.`;
    return new DataspaceError("FORBIDDEN", message, { cause });
  }
  const [code, what] = RAISED.has(state)
    ? ["BAD_USER_INPUT", String(propertyOf(cause, "message"))]
    : [error.code, error.message];
  return new DataspaceError(code, `${label} failed: ${what}`, { cause });
}
