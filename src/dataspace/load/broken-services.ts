import { append } from "../../common/append.js";
import { nameKey } from "../../xml/qname.js";
import { callsInModule } from "../../xquery/call-graph.js";
import { resolveFunction } from "../../xquery/library.js";
import type { FunctionLibrary } from "../look-up/function-library.js";
import type { DataService } from "../model/data-service.js";
import type { SkippedService } from "../model/model.js";

/** The service of each function that a syntax error cut short, by `nameKey`. */
export function unparsedFunctions(services: readonly DataService[]): Map<string, DataService> {
  return new Map(
    services.flatMap((service) =>
      service.module.syntax.unparsed
        .filter(({ kind }) => kind === "function")
        .map(({ name }) => [nameKey(name), service] as const),
    ),
  );
}

/** The broken services, given with their reasons, and all that call into them, directly or not. */
export function withDependents(
  broken: ReadonlyMap<DataService, string>,
  services: readonly DataService[],
  library: FunctionLibrary,
): SkippedService[] {
  if (broken.size === 0) return [];
  const unparsed = unparsedFunctions(services);
  const callers = new Map<DataService, DataService[]>();
  for (const service of services) {
    for (const { name, args } of callsInModule(service.module.syntax)) {
      const callee = resolveFunction(library, service.module, name, args.length);
      const owner = callee ? library.functionOf(callee.declaration)?.service : unparsed.get(nameKey(name));
      if (owner) append(callers, owner, service);
    }
  }
  const reasons = new Map(broken);
  for (const service of reasons.keys()) {
    for (const caller of callers.get(service) ?? []) {
      if (!reasons.has(caller)) reasons.set(caller, `It depends on ${service.id}.`);
    }
  }
  return services.flatMap((service) => {
    const reason = reasons.get(service);
    return reason === undefined ? [] : { service, reason };
  });
}
