import type { Span } from "../../../src/xquery/syntax/ast.js";

/** A file as lists of named parts, which is how two versions of it are compared. */
export type Outline = readonly Section[];

export interface Section {
  /** Says what the section belongs to, such as `element CUSTOMER`. */
  readonly id: string;
  readonly parts: readonly Part[];
  /** Where a part goes if it has no neighbour. */
  readonly insertAt: number;
  /** What stands between two parts. */
  readonly separator: string;
}

export interface Part {
  /** The same in every version of the file, and unique within it. */
  readonly id: string;
  /** Its name in the list of changes. A part that only serves others has none. */
  readonly label: string | undefined;
  /** Each piece is merged by itself: a function's pragma can be edited and its body still be renewed. */
  readonly pieces: readonly Span[];
  readonly role: Role;
}

export type Role =
  /** XML that must match the source. Where an edit is in the way, the edit becomes a comment. */
  | { readonly kind: "fact" }
  /** Where an edit is in the way, the edit stays. */
  | { readonly kind: "code" }
  /** Binds a prefix, and is there for as long as the prefix is used. */
  | { readonly kind: "binding"; readonly prefix: string };
