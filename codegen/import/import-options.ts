import type { OnProgress } from "../../src/common/progress.js";
import type { Edition } from "../../src/dataspace/config/edition.js";
import type { FileFormat } from "../../src/dataspace/config/settings/files.js";

export interface ImportOptions extends Omit<FileFormat, "hasHeader" | "trim"> {
  /** Whether a file has a header. */
  readonly header?: boolean | undefined;
  /** The dataspace's folder, which need not exist. */
  readonly into: string;
  /** The source's name in the configuration, and the folder for its services. */
  readonly source: string;
  /** Absolute, or from the dataspace's folder. */
  readonly config?: string | undefined;
  /** The edition of a new dataspace. */
  readonly edition?: Edition | undefined;
  readonly schema?: string | undefined;
  readonly tables?: readonly string[] | undefined;
  /** Imports a database's stored functions and procedures too. */
  readonly routines?: boolean | undefined;
  /** The operations of a WSDL, or the routines, that only read. */
  readonly reads?: readonly string[] | undefined;
  /** For a `jdbc:` URL: paths from the working directory, and the source's settings of the same names. */
  readonly classpath?: readonly string[] | undefined;
  readonly dialect?: string | undefined;
  readonly driver?: string | undefined;
  /** Makes the create, update and delete procedures public. */
  readonly writable?: boolean | undefined;
  readonly onProgress?: OnProgress | undefined;
}

export type SettledOptions = ImportOptions & { readonly config: string };
