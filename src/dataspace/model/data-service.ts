import type { Location } from "../../common/location.js";
import type { QName } from "../../xml/qname.js";
import type { LinkedModule } from "../../xquery/library.js";
import type { FunctionDeclaration } from "../../xquery/syntax/ast.js";
import type { ElementDeclaration, Member } from "../../xsd/schema.js";
import type { Binding } from "../config/settings/bindings.js";
import type { DataType } from "./data-type.js";
import type { Notes, Origin, UserProperty } from "./notes.js";
import type { Routine } from "./routine.js";
import type { Table, DataFile } from "./table.js";
import type { WebServiceOperation } from "./web-service-operation.js";

export interface DataService {
  /** Such as `ld:crm/CUSTOMER.ds`. */
  readonly id: string;
  /** Such as `ld:crm/CUSTOMER`. */
  readonly namespace: string;
  /** The file's name without its extension. */
  readonly name: string;
  readonly module: LinkedModule;
  /** The target type. A library service has none. */
  readonly element: ElementDeclaration | undefined;
  /** Declared or configured. `inferFacts` in `plan/` adds inferred keys. */
  readonly key: Key | undefined;
  /** The other declared keys. Their fields may be optional: only records that have them all are told apart. */
  readonly uniqueKeys: readonly Key[];
  /** Where the pragma or the configuration states a policy. */
  readonly locking: Locking | undefined;
  readonly functions: readonly DataFunction[];
  readonly description: string | undefined;
  readonly origin: Origin;
  readonly notes: Notes;
}

/** Each field is a path of single-valued members, from the service's element down to a simple value. */
export interface Key {
  readonly fields: readonly (readonly Member[])[];
}

export interface DataFunction {
  readonly service: DataService;
  readonly name: QName;
  readonly declaration: FunctionDeclaration;
  readonly location: Location;
  readonly kind: "read" | "navigate" | "create" | "update" | "delete" | "library";
  readonly visibility: "public" | "protected" | "private";
  readonly isPrimary: boolean;
  /**
   * A procedure, a 2.x function of kind `hasSideEffects`, a web service operation not marked as reading, or a
   * function that has `writesThrough`.
   */
  readonly hasSideEffects: boolean;
  /** The function listed under `sideEffects` in the configuration that this one is, or reaches at any depth. */
  readonly writesThrough: DataFunction | undefined;
  readonly parameters: readonly { readonly name: string; readonly type: DataType }[];
  /** For a navigation function, `many` follows `relationshipTarget` rather than the signature. */
  readonly returns: DataType;
  /** A navigation function whose `relationshipTarget` says that there is always a result. */
  readonly isMandatory: boolean;
  /** Set on a navigation function whose pragma names one. */
  readonly role: Role | undefined;
  readonly implementation: Implementation;
  readonly description: string | undefined;
  readonly properties: readonly UserProperty[];
}

/** A static method on `java.classpath`, which takes and returns simple values. */
export interface JavaMethod {
  readonly className: string;
  readonly name: string;
  /** Those of its parameters, where the pragma has them. */
  readonly nativeTypes: readonly (string | undefined)[];
}

export type Implementation =
  | { readonly kind: "xquery" }
  /** Reads the table, or writes it as the function's `kind` says. */
  | { readonly kind: "table"; readonly table: Table }
  /** Writes a logical service's records to the tables that its read function shows. */
  | { readonly kind: "updateMap" }
  /** Reads an XML file whose records are more than a table's rows. */
  | { readonly kind: "xmlFile"; readonly file: DataFile }
  | { readonly kind: "webService"; readonly operation: WebServiceOperation }
  /** An export of a TypeScript or JavaScript module. */
  | { readonly kind: "bound"; readonly binding: Binding }
  | { readonly kind: "java"; readonly method: JavaMethod }
  /** An SQL statement that other SQL can be put around. */
  | { readonly kind: "subquery"; readonly table: Table }
  /** Any other statement, or a stored procedure or function. */
  | { readonly kind: "routine"; readonly routine: Routine }
  /** Gives the catalog's records of the function's return type, as the caller sees them. */
  | { readonly kind: "catalog" }
  /** Loads with a warning, and fails with `reason` when called. */
  | { readonly kind: "unavailable"; readonly reason: string };

/** Which of the values last read must still be there for a write to go ahead. */
export type Locking =
  | { readonly policy: "projected" | "updated" }
  /** Each path leads from the service's element to a field, or to an element whose fields all count. */
  | { readonly policy: "selected"; readonly paths: readonly (readonly Member[])[] };

/** One direction of a relationship, as the pragmas state it. */
export interface Role {
  readonly name: string;
  /** The id of the service that it leads to. */
  readonly target: string | undefined;
  /** The role that leads back. */
  readonly opposite: string | undefined;
}

export function isWrite(kind: DataFunction["kind"]): boolean {
  return kind === "create" || kind === "update" || kind === "delete";
}
