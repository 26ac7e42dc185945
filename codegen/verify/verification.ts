import type { Declinable } from "../../src/dataspace/config/settings/decline.js";

export interface Difference {
  /** Literal values, or a table's column. */
  readonly on: string;
  /** The statement in the planner's words, and the values that were bound. */
  readonly query: string;
  /** Absent where the database refused it. */
  readonly sql?: string;
  /** A row that the other side lacks, or an error. */
  readonly expected: string;
  readonly database: string;
}

export type Verdict =
  /** `queries` counts those that the database answered. */
  | { readonly status: "same"; readonly queries: number }
  | ({ readonly status: "different" } & Difference)
  /** The gateway does not send it to this database. */
  | { readonly status: "inMemory" }
  | { readonly status: "untried"; readonly reason: string };

export interface SourceResults {
  readonly source: string;
  /** Why the source could not be verified, or not to the end. */
  readonly problem: string | null;
  readonly operations: readonly (Verdict & { readonly operation: Declinable })[];
  /** As `TABLE.COLUMN`. */
  readonly sampled: readonly string[];
  /** The literal values and columns that could not be read. */
  readonly unread: readonly { readonly what: string; readonly reason: string }[];
  /** The whole setting, with what it has already. Null if that will do. */
  readonly decline: readonly Declinable[] | null;
}

/** What `verify --json` prints. */
export interface Verification {
  /** No source has a problem or a difference. */
  readonly agrees: boolean;
  readonly sources: readonly SourceResults[];
}
