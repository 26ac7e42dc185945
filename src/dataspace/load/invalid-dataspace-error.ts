import type { Diagnostic } from "../../common/diagnostic.js";
import { DataspaceError } from "../../common/errors.js";
import { formatLocation } from "../../common/location.js";

export class InvalidDataspaceError extends DataspaceError {
  /** The errors, without the warnings. */
  readonly diagnostics: readonly Diagnostic[];
  /** Whether `skipBroken` would help. */
  readonly canSkip: boolean;

  constructor(errors: readonly Diagnostic[], canSkip: boolean) {
    const lines = errors.map((error) => `${formatLocation(error)}: ${error.message}`);
    super("INVALID_DATASPACE", `The dataspace has errors:\n${lines.join("\n")}`);
    this.diagnostics = errors;
    this.canSkip = canSkip;
  }
}

export function refuseErrors(diagnostics: readonly Diagnostic[], canSkip = false): void {
  const errors = diagnostics.filter(({ severity }) => severity === "error");
  if (errors.length > 0) throw new InvalidDataspaceError(errors, canSkip);
}
