import type { DataspaceError } from "../../../common/errors.js";
import type { DialectKind } from "../print/dialect.js";
import type { Database } from "./database.js";

/** The way to one database, which has not been opened yet. */
export interface Access {
  readonly dialect: DialectKind;
  /** Why it cannot be opened, where that shows without trying. */
  readonly problem?: DataspaceError;
  open(): Promise<Database>;
}
