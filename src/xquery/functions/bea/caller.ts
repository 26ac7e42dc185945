import { xsBoolean, xsString } from "../../../xsd/atomic.js";
import type { EagerFunction } from "../builtin.js";
import { bea } from "../define.js";
import { one, STRING } from "../parameters.js";

export const CALLER_FUNCTIONS: readonly EagerFunction[] = [
  bea("userid", [], ({ caller }) => (caller?.id === undefined ? undefined : xsString(caller.id))),
  bea("is-user-in-role", [one(STRING)], (role, { caller }) =>
    xsBoolean(caller?.roles.includes(role) ?? false),
  ),
  bea("is-user-in-group", [one(STRING)], (group, { caller }) =>
    xsBoolean(caller?.groups.includes(group) ?? false),
  ),
  bea("is-access-allowed", [one(STRING), one(STRING)], (resource, service, { caller }) =>
    xsBoolean(caller?.mayAccess(resource, service) ?? true),
  ),
].flat();
