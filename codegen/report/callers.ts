import { append } from "../../src/common/append.js";
import type { DataFunction } from "../../src/dataspace/model/data-service.js";
import type { Model } from "../../src/dataspace/model/model.js";
import { calleesOf } from "../../src/plan/analysis/identity.js";
import { nameKey } from "../../src/xml/qname.js";
import type { LinkedModule } from "../../src/xquery/library.js";
import type { Block, Expr } from "../../src/xquery/syntax/ast.js";
import { freeVariables } from "../../src/xquery/syntax/walk.js";

/** The body, and the values of the prolog's variables that it uses. */
export function withPrologValues(body: Expr | Block, { syntax }: LinkedModule): Set<Expr | Block> {
  const parts = new Set([body]);
  if (syntax.variables.length === 0) return parts;
  for (const part of parts) {
    const used = freeVariables(part);
    for (const { name, value } of syntax.variables) if (value && used.has(nameKey(name))) parts.add(value);
  }
  return parts;
}

/** Which functions call which. */
export class CallGraph {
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
  const parts = declaration.body ? [...withPrologValues(declaration.body, service.module)] : [];
  const linked = parts.flatMap((part) => calleesOf(model.library, service.module, part));
  return new Set(linked.flatMap((callee) => model.functionOf(callee.declaration) ?? []));
}
