import { DataspaceError } from "../common/errors.js";
import type { Column } from "../dataspace/model/table.js";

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

export class PartialCommit extends DataspaceError {
  constructor(
    readonly committed: readonly string[],
    readonly failed: readonly string[],
    cause: unknown,
  ) {
    const names = (sources: readonly string[]): string => sources.map((source) => `"${source}"`).join(", ");
    super(
      "PARTIAL_COMMIT",
      `The write was committed in ${names(committed)}, and failed in ${names(failed)}.`,
      { cause },
    );
  }
}

/** For a failure that came while the source was committing. */
export function inDoubt(cause: DataspaceError): DataspaceError {
  return new DataspaceError(cause.code, `${cause.message} The write may or may not have been committed.`, {
    cause,
  });
}
