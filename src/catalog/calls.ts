import type { DataFunction, DataService } from "../dataspace/model/data-service.js";
import type { Model } from "../dataspace/model/model.js";
import { calledFromModule } from "../xquery/call-graph.js";
import { resolveFunction } from "../xquery/library.js";
import type { Call, FunctionDeclaration } from "../xquery/syntax/ast.js";

/**
 * What the functions call, directly or through others of their own service. All prolog variables count, read or not,
 * since the service's text shows them.
 */
export function calledBy(
  model: Model,
  { module }: DataService,
  functions: readonly DataFunction[],
): DataFunction[] {
  const start = [...functions.map(({ declaration }) => declaration), ...module.syntax.variables];
  const called = calledFromModule(model.library, module, start);
  return [...new Set(called.flatMap(({ declaration }) => model.functionOf(declaration) ?? []))];
}

/** The function, the one that it takes its records from, and so on down. No result comes without them all. */
export function recordSources(model: Model, start: DataFunction): DataFunction[] {
  const chain = new Set([start]);
  for (const { declaration, service } of chain) {
    const call = leadingCall(declaration.body);
    const linked = call && resolveFunction(model.library, service.module, call.name, call.args.length);
    const callee = linked && model.functionOf(linked.declaration);
    if (callee) chain.add(callee);
  }
  return [...chain];
}

function leadingCall(code: FunctionDeclaration["body"]): Call | undefined {
  switch (code?.kind) {
    case "call":
      return code;
    case "path":
      return leadingCall(code.left);
    case "filter":
      return leadingCall(code.base);
    case "flwor": {
      const first = code.clauses.find(({ kind }) => kind !== "let");
      if (!first) return leadingCall(code.result);
      return first.kind === "for" ? leadingCall(first.value) : undefined;
    }
    default:
      return undefined;
  }
}
