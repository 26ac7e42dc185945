import { DataspaceError } from "./errors.js";

/** A stored value that its declared type cannot hold, such as an infinite timestamp. It stands in that value's cell. */
export class UnfitValue extends DataspaceError {
  constructor(
    message: string,
    /** As the source prints it. */
    readonly text: string,
  ) {
    super("FORG0001", message);
  }

  /** The error of something that was computed from the value, for which `text` does not stand. */
  asCause(): DataspaceError {
    return new DataspaceError(this.code, this.message, { location: this.location });
  }
}
