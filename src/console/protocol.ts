import type { Diagnostic } from "../common/diagnostic.js";
import type { Token } from "./tokens.js";

/** What the page and the server say to each other under `console/api/`. */

export interface Overview {
  readonly name: string;
  readonly hasAuth: boolean;
  readonly services: readonly ServiceSummary[];
  readonly links: readonly ServiceLink[];
  readonly maps: readonly MapSummary[];
}

export interface ServiceSummary {
  readonly id: string;
  readonly name: string;
  /** From the root, which is empty. */
  readonly folder: string;
  readonly kind: "physical" | "logical" | "library";
  readonly description: string | undefined;
  /** For searching. */
  readonly functions: readonly string[];
  readonly fields: readonly string[];
}

export type ServiceLink = { readonly from: string; readonly to: string } & (
  | { readonly kind: "relationship"; readonly name: string; readonly many: boolean }
  | { readonly kind: "dependency" }
);

export interface MapSummary {
  readonly path: string;
  /** Relative to the page. */
  readonly wsdl: string;
  readonly soapVersion: string;
  readonly operations: readonly { readonly name: string; readonly service: string }[];
}

export interface ServiceDetail {
  readonly id: string;
  readonly file: string;
  readonly type: Field | undefined;
  /** Paths, as fields have them. */
  readonly key: readonly string[];
  readonly properties: readonly (readonly [name: string, value: string])[];
  readonly functions: readonly FunctionDetail[];
  /** The dataspace's sources whose database a call may choose. */
  readonly choosing: readonly string[];
  /** Withheld where it would name what access rules hide from the caller. */
  readonly source: readonly Token[] | undefined;
}

export interface FunctionDetail {
  readonly name: string;
  readonly kind: string;
  readonly description: string | undefined;
  readonly line: number;
  /** Only a public one can be run. */
  readonly visibility: "public" | "protected" | "private";
  readonly hasSideEffects: boolean;
  /** False for an external function that nothing implements. */
  readonly isAvailable: boolean;
  /** Whether it is the one that reads all of the service's records. */
  readonly isMain: boolean;
  readonly parameters: readonly Parameter[];
  readonly returns: string;
  /** Where a schema describes it and the function only reads. */
  readonly result: Field | undefined;
}

export interface Parameter {
  readonly name: string;
  readonly type: string;
  readonly optional: boolean;
  readonly many: boolean;
  /** For an element: XML to fill in. */
  readonly template: string | undefined;
}

export interface Field {
  readonly name: string;
  /** From the root element's name, as a filter spells it. */
  readonly path: string;
  /** Of its simple value, if it has one. */
  readonly type: string | undefined;
  readonly optional: boolean;
  readonly many: boolean;
  readonly description: string | undefined;
  readonly children: readonly Field[];
  /** Its children are left out, since its type recurs or the tree is very large. */
  readonly isCut: boolean;
  readonly lineage: Lineage | undefined;
}

export interface Lineage {
  readonly origins: readonly FieldOrigin[];
  readonly formula: string | undefined;
  readonly isOpaque: boolean;
}

export interface FieldOrigin {
  readonly kind: "table" | "function" | "parameter";
  readonly name: string;
  readonly source?: string | undefined;
  readonly column?: string | undefined;
  readonly nativeType?: string | undefined;
  /** The service that stands for it, if the caller may see that. */
  readonly service?: string | undefined;
}

export interface Problems {
  readonly problems: readonly Problem[];
  /** Why the last change to the files is not being served. */
  readonly refusal: readonly Problem[];
}

export interface Problem extends Diagnostic {
  readonly service?: string | undefined;
  /** The line that it points into. */
  readonly excerpt?: string | undefined;
}

export interface RunRequest {
  readonly service: string;
  readonly function: string;
  /** For each parameter its items, as text or XML. */
  readonly arguments: readonly (readonly string[])[];
  readonly filter?: RunFilter | undefined;
  /** By source. */
  readonly choices?: Readonly<Record<string, string>> | undefined;
}

export interface RunFilter {
  readonly filters: readonly RunCondition[];
  readonly orderBy: readonly { readonly appliesTo: string; readonly field: string; readonly sort: string }[];
  readonly limits: readonly { readonly appliesTo: string; readonly max: string }[];
}

export interface RunCondition {
  readonly appliesTo: string;
  readonly field: string;
  readonly operator: string;
  readonly value: string;
  readonly everyChild?: boolean | undefined;
}

export interface RunResult {
  readonly items: number;
  readonly ms: number;
  readonly json: string;
  readonly xml: string;
  readonly steps: readonly PlanStep[];
  readonly inMemory: readonly string[];
}

export interface PlanStep {
  readonly kind: "call" | "source" | "memory";
  readonly title: string;
  readonly source?: string | undefined;
  readonly detail?: string | undefined;
  /** The places of the steps whose rows it takes. */
  readonly after: readonly number[];
  readonly trips: readonly Trip[];
  /** Of a step in memory that has run. */
  readonly work?: Pick<Trip, "rows" | "ms"> | undefined;
}

export interface Trip {
  readonly source: string;
  readonly sql: string;
  readonly rows: number;
  readonly ms: number;
}
