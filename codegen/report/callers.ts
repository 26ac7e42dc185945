import { append } from "../../src/common/append.js";
import type { DataFunction } from "../../src/dataspace/model/data-service.js";
import type { Model } from "../../src/dataspace/model/model.js";
import { calleesOf, withPrologValues } from "../../src/xquery/call-graph.js";

/** The call graph between a model's functions, indexed both ways. An update map counts as calling its service's reads. */
export class CallIndex {
  private readonly callers = new Map<DataFunction, DataFunction[]>();
  private readonly callees = new Map<DataFunction, DataFunction[]>();

  constructor(model: Model) {
    for (const caller of model.services.flatMap(({ functions }) => functions)) {
      for (const callee of functionsUsedBy(caller, model)) {
        append(this.callers, callee, caller);
        append(this.callees, caller, callee);
      }
    }
  }

  callersOf(callee: DataFunction): readonly DataFunction[] {
    return this.callers.get(callee) ?? [];
  }

  /** The functions, and all that call them, directly or not. */
  withCallers(functions: readonly DataFunction[]): Set<DataFunction> {
    return reachedFrom(functions, this.callers);
  }

  withCallees(caller: DataFunction): Set<DataFunction> {
    return reachedFrom([caller], this.callees);
  }
}

function reachedFrom(
  start: readonly DataFunction[],
  edges: ReadonlyMap<DataFunction, readonly DataFunction[]>,
): Set<DataFunction> {
  const reached = new Set(start);
  for (const each of reached) for (const next of edges.get(each) ?? []) reached.add(next);
  return reached;
}

function functionsUsedBy(caller: DataFunction, model: Model): Set<DataFunction> {
  const { declaration, service, implementation } = caller;
  // An update map writes to what the service's reads show.
  if (implementation.kind === "updateMap") {
    const reads = service.functions.filter(({ kind }) => kind === "read");
    return new Set(
      reads.some(({ isPrimary }) => isPrimary) ? reads.filter(({ isPrimary }) => isPrimary) : reads,
    );
  }
  const parts = withPrologValues(service.module, declaration.body, declaration.parameters);
  const linked = parts.flatMap((part) => calleesOf(model.library, service.module, part));
  return new Set(linked.flatMap((callee) => model.functionOf(callee.declaration) ?? []));
}
