import { DataspaceError } from "../common/errors.js";
import type { Column } from "../dataspace/model/table.js";
import { causeChain } from "./failure-cause.js";

/**
 * The database refused a write: `CONFLICT` for a duplicate, a row that others refer to, or a deadlock, and
 * `BAD_USER_INPUT` for the rest. The message is a sentence with no SQL and no column name; the caller adds the
 * record and the fields.
 */
export class ConstraintViolation extends DataspaceError {
  constructor(
    code: "CONFLICT" | "BAD_USER_INPUT",
    message: string,
    /** Empty where the database does not say. */
    readonly columns: readonly Column[],
    cause?: unknown,
  ) {
    super(code, message, { cause });
  }
}

/** A deadlock or a lock timeout. It ends the whole transaction, which may succeed if it is tried again. */
export class Contention extends ConstraintViolation {}

export function isContention(error: unknown): boolean {
  return causeChain(error).some((link) => link instanceof Contention);
}

export class PartialCommit extends DataspaceError {
  constructor(
    readonly committed: readonly string[],
    readonly failed: readonly string[],
    cause: unknown,
    /** The sources whose answer to COMMIT was lost. */
    readonly doubtful: readonly string[] = [],
  ) {
    const clause = (what: string, sources: readonly string[]): string =>
      sources.length > 0 ? `${what} in ${sources.map((source) => `"${source}"`).join(", ")}` : "";
    const rest =
      clause(", and may or may not have been committed", doubtful) + clause(", and failed", failed);
    super("PARTIAL_COMMIT", `The write was ${clause("committed", committed)}${rest}.`, { cause });
  }
}

/** A write was sent, and nobody knows whether it stands. */
export class UnknownOutcome extends DataspaceError {
  constructor(
    code: string,
    message: string,
    /** Where it may stand. Undefined means wherever the transaction wrote. */
    readonly doubtful: readonly string[] | undefined,
    cause: unknown,
  ) {
    super(code, message, { cause });
  }
}

/** For a failure that came while the sources were committing. */
export function inDoubt(cause: DataspaceError, sources?: readonly string[]): DataspaceError {
  const message = `${cause.message} The write may or may not have been committed.`;
  return new UnknownOutcome(cause.code, message, sources, cause);
}

/** What lies behind the error, if the write that it ended may stand in whole or in part. */
export function unsettledWrite(error: unknown): PartialCommit | UnknownOutcome | undefined {
  return causeChain(error).find((link) => link instanceof PartialCommit || link instanceof UnknownOutcome);
}
