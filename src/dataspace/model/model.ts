import type { Report, Diagnostic } from "../../common/diagnostic.js";
import type { Location, SourceFile } from "../../common/location.js";
import type { Library, LinkedModule } from "../../xquery/library.js";
import type { FunctionDeclaration, Module } from "../../xquery/syntax/ast.js";
import type { Config } from "../config/config.js";
import type { Switches } from "../config/edition.js";
import type { ScopedNames } from "./scoped-names.js";
import type { AccessRule } from "./access-rule.js";
import type { DataService, DataFunction } from "./data-service.js";
import type { WebServiceMap } from "./web-service-map.js";

/** A loaded dataspace. Nothing in it changes, and nothing in it needs a database. */
export interface Model {
  readonly name: string;
  readonly directory: string;
  readonly config: Config;
  /** What the configuration's edition decides. */
  readonly switches: Switches;
  /** GraphQL names that stay with their owners, whatever else would take them. */
  readonly keptNames: ScopedNames;
  readonly accessRules: readonly AccessRule[];
  readonly cached: CachedFunctions;
  /** In code point order of `id`. */
  readonly services: readonly DataService[];
  /** Built in. They are in `library`, and get no GraphQL field or WSDL. */
  readonly catalogServices: readonly DataService[];
  readonly library: Library;
  readonly diagnostics: readonly Diagnostic[];
  /** The errors among `diagnostics` that concern the configuration, which skipping services does not mend. */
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

/** The time to live, in milliseconds, of each function that the configuration caches. */
export type CachedFunctions = ReadonlyMap<FunctionDeclaration, number>;
