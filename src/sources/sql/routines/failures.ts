import { DataspaceError } from "../../../common/errors.js";
import { ConstraintViolation } from "../../write-errors.js";
import { DatabaseError } from "../connections/database-error.js";
import type { RoutineDialect } from "./routine-dialect.js";

/** The error to report for the function `label`. It has the server's message only if the routine raised that itself. */
export function failureOf(label: string, error: unknown, routines: Pick<RoutineDialect, "faultOf">): unknown {
  const isRefusal =
    error instanceof ConstraintViolation || (error instanceof DatabaseError && error.fault !== "unavailable");
  if (!isRefusal) return error;
  const { cause } = error;
  const fault = routines.faultOf(cause);
  if (fault?.kind === "wrote") {
    const message = `${label} tried to write, but it is declared as a function. List it under its service's \`sideEffects\` in the configuration, or declare it as a procedure.`;
    return new DataspaceError("FORBIDDEN", message, { cause });
  }
  const [code, what] = fault ? ["BAD_USER_INPUT", fault.message] : [error.code, error.message];
  return new DataspaceError(code, `${label} failed: ${what}`, { cause });
}
