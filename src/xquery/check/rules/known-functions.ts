import { displayName, sameName, type QName } from "../../../xml/qname.js";
import { XS_NAMESPACE } from "../../../xsd/schema.js";
import { builtinsIn, findBuiltin } from "../../functions/registry.js";
import { BEA_NAMESPACE, FN_NAMESPACE, UNBOUND_NAMESPACE } from "../../namespaces.js";
import type { Call } from "../../syntax/ast.js";
import type { CheckContext } from "../context.js";
import { BUILTIN_TYPE_NAMES, isAbstractType, isAtomicType } from "../schema-types.js";
import { suggestName } from "../suggest-name.js";

/** A call names a built-in function, an atomic type or a visible declared function, with its arity. */
export function knownFunctions(context: CheckContext): void {
  for (const { node } of context.sites) {
    if (node.kind !== "call" || node.name.uri === UNBOUND_NAMESPACE) continue;
    const { name, args } = node;
    if (findBuiltin(name, args.length) || context.callee(node)) continue;
    if ((args.length === 1 && isConstructor(context, name)) || isUnparsed(context, name)) continue;
    context.error("XPST0017", explain(context, node), node);
  }
}

function isConstructor(context: CheckContext, name: QName): boolean {
  const type = context.module.schemas.type(name);
  return type !== undefined && isAtomicType(type) && !isAbstractType(type);
}

/** Its declaration in this file has a syntax error, which is reported already. */
function isUnparsed(context: CheckContext, name: QName): boolean {
  return context.module.syntax.unparsed.some((lost) => lost.kind === "function" && sameName(lost.name, name));
}

function explain(context: CheckContext, { name, args }: Call): string {
  const { library, module } = context;
  const written = displayName(name);
  const hidden = library.overloads(name).find((other) => other.declaration.parameters.length === args.length);
  if (hidden) {
    const rule = module.syntax.body
      ? "An ad hoc query can call public functions only."
      : `It is private to ${hidden.module.syntax.source.path}.`;
    return `The function "${written}" is not visible here. ${rule}`;
  }
  const arities = aritiesOf(context, name);
  if (arities.length > 0) {
    const listed = arities.join(", ").replace(/, (?!.*,)/, " or ");
    return `The function "${written}" takes ${listed} argument${listed === "1" ? "" : "s"}, not ${args.length}.`;
  }
  const hint = context.hint(
    () =>
      suggestName(context, name, callableIn(context, name.uri)) ||
      suggestName(context, name, namesakesOf(context, name)) ||
      emptyNamespaceHint(context, name.uri),
  );
  return `Unknown function "${written}".${hint}`;
}

function aritiesOf(context: CheckContext, name: QName): string[] {
  const declared = [
    ...context.module.syntax.functions,
    ...context.library
      .overloads(name)
      .filter((other) => context.library.isVisible(other, context.module))
      .map((other) => other.declaration),
  ];
  const arities = [...builtinsIn(name.uri), ...declared]
    .filter((other) => sameName(other.name, name))
    .sort((a, b) => a.parameters.length - b.parameters.length)
    .map((other) => `${other.parameters.length}${"variadic" in other && other.variadic ? " or more" : ""}`);
  return isConstructor(context, name) ? ["1"] : [...new Set(arities)];
}

function callableIn({ library, module }: CheckContext, uri: string): QName[] {
  if (uri === XS_NAMESPACE) return [...BUILTIN_TYPE_NAMES];
  const visible = library.functionsIn(uri).filter((other) => library.isVisible(other, module));
  return [...builtinsIn(uri), ...module.syntax.functions, ...visible.map((other) => other.declaration)]
    .map((other) => other.name)
    .filter((name) => name.uri === uri);
}

/** The call may have the right name and the wrong prefix. */
function namesakesOf(context: CheckContext, { local }: QName): QName[] {
  const uris = new Set([...context.module.syntax.namespaces.values(), FN_NAMESPACE, BEA_NAMESPACE]);
  return [...uris].flatMap((uri) => callableIn(context, uri)).filter((other) => other.local === local);
}

function emptyNamespaceHint(context: CheckContext, uri: string): string {
  const isEmpty = context.library.functionsIn(uri).length === 0 && callableIn(context, uri).length === 0;
  return uri.startsWith("ld:") && isEmpty ? ` No data service declares functions in "${uri}".` : "";
}
