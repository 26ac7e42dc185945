import type { AttributeMember, ElementMember, SimpleType } from "../../xsd/schema.js";
import type { DataFunction, DataService } from "./data-service.js";

export type NamedMember = ElementMember | AttributeMember;

/** A record passes if its field has one of the values, or of those in the caller's claim. */
export interface RowTest {
  readonly path: readonly NamedMember[];
  readonly type: SimpleType;
  readonly allowed: { readonly claim: string } | { readonly values: readonly string[] };
}

export interface HiddenMember {
  readonly path: readonly NamedMember[];
  /** Canonical text. Without it the member is removed. */
  readonly replacement: string | undefined;
}

/** Each holds against every caller who has none of its `roles`. */
export type AccessRule = { readonly roles: readonly string[] } & (
  | { readonly kind: "service"; readonly service: DataService }
  | { readonly kind: "function"; readonly service: DataService; readonly functions: readonly DataFunction[] }
  | ({ readonly kind: "element"; readonly service: DataService } & HiddenMember)
  | { readonly kind: "rows"; readonly service: DataService; readonly tests: readonly RowTest[] }
  | { readonly kind: "xquery" }
);

/** What rules call everyone, identified or not, and everyone who is identified. */
export const ANONYMOUS_ROLE = "anonymous";

export const AUTHENTICATED_ROLE = "authenticated";
