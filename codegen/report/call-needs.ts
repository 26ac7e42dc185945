import { locate } from "../../src/common/location.js";
import type { DataFunction, DataService } from "../../src/dataspace/model/data-service.js";
import type { Model } from "../../src/dataspace/model/model.js";
import { displayName, nameKey, sameName } from "../../src/xml/qname.js";
import { withPrologValues } from "../../src/xquery/call-graph.js";
import { CheckContext, type Owner } from "../../src/xquery/check/context.js";
import { findBuiltin } from "../../src/xquery/functions/registry.js";
import { BEA_NAMESPACE, FN_NAMESPACE } from "../../src/xquery/namespaces.js";
import type { Call } from "../../src/xquery/syntax/ast.js";
import { derivesFrom, typeName, XS } from "../../src/xsd/builtin-types.js";
import type { SimpleType } from "../../src/xsd/schema.js";
import { functionNeed, type Need, type Status } from "./need.js";
import { declaredType, StaticTypes, type StaticType } from "./static-types.js";

/** The built-in functions that exist only to say why they fail. */
const FAILING = new Map([
  [nameKey({ uri: FN_NAMESPACE, local: "doc" }), "which reads no document here"],
  [nameKey({ uri: FN_NAMESPACE, local: "collection" }), "which reads no document here"],
  [nameKey({ uri: BEA_NAMESPACE, local: "ambiguous" }), "which marks a choice still to be made"],
]);

/** The calls in a service's code that pass the static checks, and fail when they are made. */
export function callNeeds({ library }: Model, service: DataService): Need[] {
  const context = new CheckContext(service.module, library, () => undefined);
  const types = new StaticTypes(context);
  return context.sites.flatMap(({ node, owner }) => {
    if (node.kind !== "call") return [];
    const location = (): Need["location"] => locate(service.module.syntax.source, node.start);
    const needs = (kind: Need["kind"], detail: string, status: Status): Need[] =>
      usersOf(owner, service).map((each) => ({
        ...functionNeed(kind, each, detail),
        location: location(),
        status,
        sharedAs: detail,
      }));
    const failure = FAILING.get(nameKey(node.name));
    if (failure) return needs("unsupported", `calls ${node.name.local}(), ${failure}`, "needsWork");
    return parameterTypes(node, context).flatMap((wanted, index) => {
      const argument = node.args[index];
      const given = argument ? types.of(argument) : {};
      const status = mismatch(given, wanted);
      if (!status) return [];
      const [is, must] = [given, wanted].map((type) => describe(type, wanted));
      return needs(
        "argument",
        `argument ${index + 1} of ${displayName(node.name)}() is ${is}, and must be ${must}`,
        status,
      );
    });
  });
}

function usersOf(owner: Owner, { functions, module }: DataService): DataFunction[] {
  const value = owner && "value" in owner ? owner.value : undefined;
  return functions.filter(
    ({ declaration }) =>
      declaration === owner ||
      (value && withPrologValues(module, declaration.body, declaration.parameters).includes(value)),
  );
}

function parameterTypes(call: Call, context: CheckContext): StaticType[] {
  const callee = context.callee(call);
  if (callee) return callee.declaration.parameters.map(({ type }) => declaredType(type, callee.module));
  const parameters = findBuiltin(call.name, call.args.length)?.parameters ?? [];
  return parameters.map(({ item }) => {
    // Every number is promoted to a double.
    if (item === "numeric") return { atomic: XS.double };
    return typeof item === "string" ? {} : { atomic: item };
  });
}

function describe({ atomic, element }: StaticType, wanted: StaticType): string {
  if (atomic && (wanted.atomic || !element)) return typeName(atomic);
  return `element(${element?.local})`;
}

/** The status that passing the one as the other gives, by XQuery's function conversion rules. */
function mismatch(given: StaticType, wanted: StaticType): Status | undefined {
  if (wanted.element) {
    if (!given.element) return given.atomic && "needsWork";
    // One element may stand for another of its substitution group.
    return sameName(given.element, wanted.element) ? undefined : "needsTrial";
  }
  const [from, to] = [given.atomic, wanted.atomic];
  if (!from || !to || isOpen(from) || isOpen(to) || derivesFrom(from, to) || promotes(from, to))
    return undefined;
  return derivesFrom(to, from) && !given.isExact ? "needsTrial" : "needsWork";
}

/** Its values may be of any type, or are cast to the one that is wanted. */
function isOpen(type: SimpleType): boolean {
  const isUntyped = type === XS.anyAtomicType || type.primitive === "untypedAtomic";
  return isUntyped || type.itemType !== undefined || type.memberTypes !== undefined;
}

function promotes(from: SimpleType, to: SimpleType): boolean {
  if (to === XS.string) return from.primitive === "anyURI";
  return (
    (to === XS.double || to === XS.float) && (derivesFrom(from, XS.decimal) || derivesFrom(from, XS.float))
  );
}
