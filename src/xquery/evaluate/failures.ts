import { DataspaceError } from "../../common/errors.js";
import { locate, type SourceFile } from "../../common/location.js";
import type { Run } from "./run.js";

const ENGINE_LIMIT = /call stack|Invalid (string|array) length|BigInt (too big|size)|Map maximum size/;

/** JavaScript's own limits, on the stack and on the size of a value, count as ours. */
export function asLimitError(error: unknown): unknown {
  if (!(error instanceof RangeError) || !ENGINE_LIMIT.test(error.message)) return error;
  const message = "A value or an expression is too large or too deeply nested.";
  return new DataspaceError("LIMIT_EXCEEDED", message, { cause: error });
}

/** The error, placed at `offset` unless something further in has placed it. */
export function placed(error: unknown, source: SourceFile, offset: number): unknown {
  const known = asLimitError(error);
  if (known instanceof DataspaceError) known.location ??= locate(source, offset);
  return known;
}

/** Whether a query may handle the error. It may not outlive its time or its limits, nor hide our faults. */
export function isCatchable(error: unknown, run: Run): error is DataspaceError {
  return error instanceof DataspaceError && error.code !== "LIMIT_EXCEEDED" && !run.cancellation.poll();
}
