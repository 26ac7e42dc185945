import { DataspaceError } from "../common/errors.js";
import type { Location } from "../common/location.js";
import type { RequestObserver } from "../execute/observer.js";
import { failureCause, type FailureCause } from "../sources/failure-cause.js";
import { asLimitError } from "../xquery/evaluate/failures.js";

export interface ErrorPolicy {
  /** Shows clients where in the dataspace a fault arose, what a database said, and the message of unexpected ones. */
  readonly dev: boolean;
  /** Receives the errors that are faults of ours, and partial commits. */
  logError(error: unknown, requestId?: string): void;
}

export interface ClientError {
  readonly message: string;
  readonly extensions: { readonly code: string; readonly source?: Location; readonly cause?: FailureCause };
}

/** What a client may know of an error. */
export function clientError(
  thrown: unknown,
  { dev, logError }: ErrorPolicy,
  observer?: RequestObserver,
): ClientError {
  const error = asLimitError(thrown);
  if (error instanceof DataspaceError) {
    const { code, message, location } = error;
    // Someone has to repair the data, and the client may never say.
    if (code === "PARTIAL_COMMIT") logError(error, observer?.requestId);
    observer?.met?.(error);
    if (!dev) return { message, extensions: { code } };
    const cause = failureCause(error);
    const isNews = cause && cause.reason !== message;
    return { message, extensions: { code, ...(location && { source: location }), ...(isNews && { cause }) } };
  }
  logError(error, observer?.requestId);
  const message = dev && error instanceof Error ? error.message : "Unexpected error.";
  return { message, extensions: { code: "INTERNAL_SERVER_ERROR" } };
}
