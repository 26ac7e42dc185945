import { ANONYMOUS_ROLE, AUTHENTICATED_ROLE } from "../dataspace/model/access-rule.js";

/** Who a request is from. A request without a caller comes from the program itself, and no rule applies to it. */
export interface Caller {
  /** A token's subject, or a user's name. */
  readonly id: string | undefined;
  readonly isAnonymous: boolean;
  readonly roles: readonly string[];
  readonly groups: readonly string[];
  /** A token's payload, or a user's `claims` with the name as `sub`. */
  readonly claims: Readonly<Record<string, unknown>>;
}

/** The caller's own roles, and the built-in ones that apply. */
export function rolesOf({ isAnonymous, roles }: Caller): string[] {
  return [...roles, ANONYMOUS_ROLE, ...(isAnonymous ? [] : [AUTHENTICATED_ROLE])];
}

export const ANONYMOUS: Caller = { id: undefined, isAnonymous: true, roles: [], groups: [], claims: {} };
