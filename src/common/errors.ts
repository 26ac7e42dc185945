import { formatLocation, type Location } from "./location.js";

export interface ErrorDetails {
  readonly location?: Location;
  readonly cause?: unknown;
}

/**
 * A fault that is safe to show to the caller. `code` is a gateway code such as `BAD_USER_INPUT`, or an
 * XQuery code such as `XPTY0004`. Any other error is a fault of ours, and its message stays in the log.
 */
export class DataspaceError extends Error {
  override readonly name: string = "DataspaceError";
  readonly code: string;
  /** Set by the innermost piece of code that knows it. */
  location: Location | undefined;

  constructor(code: string, message: string, details: ErrorDetails = {}) {
    super(message, details.cause === undefined ? undefined : { cause: details.cause });
    this.code = code;
    this.location = details.location;
  }

  /** One line for people: `file:line:column: message`. */
  describe(): string {
    return this.location ? `${formatLocation(this.location)}: ${this.message}` : this.message;
  }
}

/** Narrows away `undefined` where the code around guarantees a value. */
export function required<T>(value: T | undefined, what: string): T {
  if (value === undefined) throw new Error(`Internal error: missing ${what}.`);
  return value;
}
