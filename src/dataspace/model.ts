import type { Diagnostic, Report } from "../common/diagnostic.js";
import type { Location, SourceFile } from "../common/location.js";
import type { QName } from "../xml/qname.js";
import type { Library, LinkedModule } from "../xquery/library.js";
import type { FunctionDeclaration, Module } from "../xquery/syntax/ast.js";
import type { ElementDeclaration, ElementMember, Member, SimpleType } from "../xsd/schema.js";
import type { AccessRule } from "./access-rules.js";
import type { CachedFunctions } from "./cached-functions.js";
import type { Config } from "./config.js";
import type { DataFile } from "./data-file.js";
import type { Switches } from "./edition.js";
import type { Locking } from "./locking.js";
import type { Role } from "./navigation.js";
import type { Notes, Origin, UserProperty } from "./notes.js";
import type { Routine } from "./routines/routine.js";
import type { Binding } from "./settings/services.js";
import type { WebServiceMap } from "./web-service-map.js";
import type { WebServiceOperation } from "./web-service-operation.js";

/** A loaded dataspace. Nothing in it changes, and nothing in it needs a database. */
export interface Model {
  readonly name: string;
  readonly directory: string;
  readonly config: Config;
  /** What the configuration's edition decides. */
  readonly switches: Switches;
  readonly accessRules: readonly AccessRule[];
  readonly cached: CachedFunctions;
  /** In code point order of `id`. */
  readonly services: readonly DataService[];
  /** Built in. They are in `library`, and get no GraphQL field or WSDL. */
  readonly catalogServices: readonly DataService[];
  readonly library: Library;
  readonly diagnostics: readonly Diagnostic[];
  /** Those of `diagnostics` that concern the configuration, which skipping services does not mend. */
  readonly configErrors: readonly Diagnostic[];
  /** What `skipBroken` left out of `services`. Their errors stay in `diagnostics`. */
  readonly skipped: readonly SkippedService[];
  /** The paths of the `.ws` files. */
  readonly mapFiles: readonly string[];
  /** Those of them that could be read. */
  readonly maps: readonly WebServiceMap[];
  functionOf(declaration: FunctionDeclaration): DataFunction | undefined;
  /** Whether `graphql.expose` lets GraphQL serve the function. Its visibility is another matter. */
  isExposed(candidate: DataFunction): boolean;
  /** Where a setting stands in the configuration. */
  locateSetting(path: readonly PropertyKey[]): Location;
  /** The text of a service or schema file, if it can be read. */
  sourceOf(path: string): SourceFile | undefined;
  /** Finds the schemas that an ad hoc query imports. */
  link(syntax: Module, report: Report): LinkedModule;
}

export interface SkippedService {
  readonly service: DataService;
  readonly reason: string;
}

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

/** A declared sequence type, resolved against the service's schemas. */
export interface DataType {
  readonly item:
    | { readonly kind: "atomic"; readonly type: SimpleType }
    | { readonly kind: "element" | "changed-element"; readonly element: ElementDeclaration }
    | { readonly kind: "empty" }
    /** Undeclared, `item()`, `node()`, or an element that no schema describes. */
    | { readonly kind: "any" };
  readonly optional: boolean;
  readonly many: boolean;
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
  /** An SQL statement that other SQL can be put around. */
  | { readonly kind: "subquery"; readonly table: Table }
  /** Any other statement, or a stored procedure or function. */
  | { readonly kind: "routine"; readonly routine: Routine }
  /** Gives the catalog's records of the function's return type, as the caller sees them. */
  | { readonly kind: "catalog" }
  /** Loads with a warning, and fails with `reason` when called. */
  | { readonly kind: "unavailable"; readonly reason: string };

/** One object per table of a service, shared by its read, create, update and delete functions. */
export interface Table {
  /** The `relationalDB` name, which is the key under `sources` in the configuration. */
  readonly source: string;
  /** As the pragma spells it, before the source's `schemas` mapping. */
  readonly schema: string | undefined;
  readonly name: string;
  readonly element: ElementDeclaration;
  /** In the order of the element's members. */
  readonly columns: readonly Column[];
  /** In key order; empty when the table has no key. */
  readonly key: readonly Column[];
  /** Its rows come in an order that means something, as a file's do. `ORDINAL` reads a row's place. */
  readonly hasOwnOrder?: boolean;
  /** Set when the rows are a file's. `source` is then the table's alone. */
  readonly file?: DataFile;
  /** Set when the rows are a statement's, which has a `?` for each parameter. */
  readonly statement?: {
    readonly text: string;
    readonly parameters: readonly SimpleType[];
    readonly nativeTypes?: readonly (string | undefined)[];
  };
}

export interface Column {
  readonly name: string;
  readonly member: ElementMember;
  /** Decides the values' type, whatever the database's column is. */
  readonly type: SimpleType;
  readonly nullable: boolean;
  readonly nativeType: string | undefined;
  readonly autoNumber:
    { readonly kind: "identity" } | { readonly kind: "sequence"; readonly name: string } | undefined;
}
