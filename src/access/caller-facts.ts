import { DataspaceError } from "../common/errors.js";
import { resolveMemberPath } from "../dataspace/look-up/member-path.js";
import type { Model } from "../dataspace/model/model.js";
import { startsWith } from "../plan/lineage/lineage.js";
import type { CallerFacts } from "../xquery/functions/builtin.js";
import type { CallerAccess } from "./caller-access.js";
import { rolesOf } from "./caller.js";

/** What XQuery can ask about its caller. */
export function callerFacts(model: Model, { caller, restrictions }: CallerAccess): CallerFacts {
  return {
    id: caller?.id,
    roles: caller ? rolesOf(caller) : [],
    groups: caller?.groups ?? [],
    mayAccess(resource, serviceName) {
      const service = model.services.find(
        ({ id, namespace }) => id === serviceName || namespace === serviceName,
      );
      if (!service) throw new DataspaceError("FOER0000", `There is no service "${serviceName}".`);
      const functions = service.functions.filter(({ name }) => name.local === resource);
      if (functions.length > 0) return !functions.some((callee) => restrictions?.forbids(callee));
      const found = service.element && resolveMemberPath(service.element, resource);
      if (!found || "problem" in found)
        throw new DataspaceError("FOER0000", `${service.id} has no function or element "${resource}".`);
      return !restrictions?.rules.some(
        (rule) =>
          (rule.kind === "service" || (rule.kind === "element" && startsWith(found.members, rule.path))) &&
          rule.service === service,
      );
    },
  };
}
