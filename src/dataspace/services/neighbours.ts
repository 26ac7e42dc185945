import type { QName } from "../../xml/qname.js";
import type { ElementDeclaration } from "../../xsd/schema.js";

export interface Neighbours {
  /** The id of the service at an `ld:` location. */
  idAt(location: string): string | undefined;
  /** The target type of the service at an `ld:` location. */
  elementAt(location: string): ElementDeclaration | undefined;
  /** A service's target type, for signatures that name it without importing its schema. */
  elementNamed(name: QName): ElementDeclaration | undefined;
}
