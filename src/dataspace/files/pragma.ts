import { stringValue, type ElementNode } from "../../xml/node.js";
import { parseXml } from "../../xml/parse.js";
import type { QName } from "../../xml/qname.js";
import { attributeValue, childElements, inScopeNamespaces } from "../../xml/tree.js";
import type { FunctionDeclaration, Pragma } from "../../xquery/syntax/ast.js";
import type { ElementDeclaration } from "../../xsd/schema.js";
import { reportFailure, type ServiceContext } from "./service-file.js";

/** The pragma's root element. Only local names are read, so BEA's namespace and Oracle's both work. */
export function parsePragma(pragma: Pragma, { module, problems }: ServiceContext): ElementNode | undefined {
  const { source } = module.syntax;
  if (source.text.slice(pragma.start, pragma.end).trim() === "") return undefined;
  const namespaces = new Map([...module.syntax.namespaces].filter(([prefix]) => prefix !== ""));
  const document = reportFailure(source.path, problems.report, () =>
    parseXml(source, { start: pragma.start, end: pragma.end, namespaces }),
  );
  return document && childElements(document)[0];
}

export function children(parent: ElementNode | undefined, local: string): ElementNode[] {
  return parent ? childElements(parent, local) : [];
}

export function child(parent: ElementNode | undefined, local: string): ElementNode | undefined {
  return children(parent, local)[0];
}

/** An empty attribute counts as absent. */
export function attribute(element: ElementNode | undefined, local: string): string | undefined {
  return (element && attributeValue(element, local)) || undefined;
}

export function flag(element: ElementNode | undefined, local: string): boolean | undefined {
  const value = attribute(element, local)?.trim().toLowerCase();
  return value === undefined ? undefined : value === "true" || value === "1";
}

/** Prefixes are those of the pragma, then those of the prolog. */
export function nameAttribute(
  element: ElementNode,
  local: string,
  context: ServiceContext,
): QName | undefined {
  const [, prefix = "", name] = /^(?:([^:]+):)?(.+)$/.exec(attribute(element, local)?.trim() ?? "") ?? [];
  const uri = inScopeNamespaces(element).get(prefix) ?? context.module.syntax.namespaces.get(prefix) ?? "";
  return name === undefined ? undefined : { uri, local: name, prefix };
}

/** The imported element that an attribute names. A stale namespace is forgiven where the local name is enough. */
export function elementAttribute(
  element: ElementNode,
  local: string,
  context: ServiceContext,
): ElementDeclaration | undefined {
  const name = nameAttribute(element, local, context);
  if (!name) return undefined;
  const { schemas } = context.module;
  const exact = schemas.element(name);
  if (exact) return exact;
  const alike = schemas.elements().filter((declaration) => declaration.name.local === name.local);
  return alike.length === 1 ? alike[0] : undefined;
}

export function documentation(pragma: ElementNode | undefined): string | undefined {
  const element = child(pragma, "documentation");
  return (element && stringValue(element).trim()) || undefined;
}

/** The text of the `(:~ ... :)` comment just before a function or its pragma, up to its first `@` tag. */
export function xqdoc(text: string, declaration: FunctionDeclaration): string | undefined {
  const starts = [declaration.start];
  if (declaration.pragma) starts.push(text.lastIndexOf("(::", declaration.pragma.start));
  for (const start of starts) {
    const before = text.slice(0, Math.max(start, 0)).trimEnd();
    const comment = before.endsWith(":)") ? before.slice(before.lastIndexOf("(:")) : "";
    if (!comment.startsWith("(:~")) continue;
    const lines = comment.slice(3, -2).replace(/^[ \t]*:?[ \t]*/gm, "");
    return lines.split(/^@\w/m)[0]?.trim() || undefined;
  }
  return undefined;
}
