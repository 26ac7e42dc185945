import { displayName, type QName } from "../../../xml/qname.js";
import type { SchemaType } from "../../../xsd/schema.js";
import { UNBOUND_NAMESPACE } from "../../namespaces.js";
import type { Cast, ItemType, NodeTest, SequenceType, Span } from "../../syntax/ast.js";
import type { CheckContext } from "../context.js";
import { BUILTIN_TYPE_NAMES, isAbstractType, isAtomicType, namedTypes } from "../schema-types.js";
import { suggestName } from "../suggest-name.js";

/** Every type and schema component that is named exists, and is of a kind that can stand there. */
export function knownTypes(context: CheckContext): void {
  const { functions, variables } = context.module.syntax;
  const check = (type: SequenceType | undefined): void => {
    if (type) checkTest(context, type.item, type);
  };
  for (const { type } of variables) check(type);
  for (const { parameters, returnType } of functions) {
    for (const { type } of parameters) check(type);
    check(returnType);
  }
  for (const { node } of context.sites) {
    if (node.kind === "step") checkTest(context, node.test, node);
    else if (node.kind === "cast" || node.kind === "castable") checkCast(context, node);
    else if (node.kind !== "literal" && "type" in node) check(node.type);
  }
}

function checkTest(context: CheckContext, test: ItemType | NodeTest, at: Span): void {
  switch (test.kind) {
    case "atomic":
      return checkAtomic(context, test.name, at);
    case "element":
    case "attribute":
      if (test.typeName) findType(context, test.typeName, "XPST0008", at);
      return;
    case "document-node":
      if (test.element) checkTest(context, test.element, at);
      return;
    case "schema-element":
    case "changed-element":
      return checkElement(context, test.name, at);
    case "schema-attribute":
      if (test.name.uri === UNBOUND_NAMESPACE || context.module.schemas.attribute(test.name)) return;
      context.error("XPST0008", `No imported schema declares the attribute "${displayName(test.name)}".`, at);
  }
}

function checkCast(context: CheckContext, cast: Cast): void {
  const type = context.module.schemas.type(cast.typeName);
  if (!type || !isAbstractType(type)) return checkAtomic(context, cast.typeName, cast);
  context.error(
    "XPST0080",
    `Nothing can be cast to the abstract type "${displayName(cast.typeName)}".`,
    cast,
  );
}

function checkAtomic(context: CheckContext, name: QName, at: Span): void {
  const written = displayName(name);
  if (context.module.schemas.element(name) && !context.module.schemas.type(name)) {
    return context.error("XPST0051", `"${written}" is an element. Did you mean "element(${written})"?`, at);
  }
  const type = findType(context, name, "XPST0051", at);
  if (!type || isAtomicType(type)) return;
  const hint = type.kind === "complex" ? ` Did you mean "element(*, ${written})"?` : "";
  context.error("XPST0051", `"${written}" is not an atomic type.${hint}`, at);
}

function findType(context: CheckContext, name: QName, code: string, at: Span): SchemaType | undefined {
  const { schemas } = context.module;
  const type = schemas.type(name);
  if (type || name.uri === UNBOUND_NAMESPACE) return type;
  const known = [...BUILTIN_TYPE_NAMES, ...namedTypes(schemas).flatMap((other) => other.name ?? [])];
  context.error(code, `Unknown type "${displayName(name)}".${suggestName(context, name, known)}`, at);
  return undefined;
}

function checkElement(context: CheckContext, name: QName, at: Span): void {
  const { schemas, syntax } = context.module;
  if (name.uri === UNBOUND_NAMESPACE || schemas.element(name)) return;
  const known = schemas.elements().map((element) => element.name);
  const isImported = name.uri === "" || syntax.schemaImports.some(({ namespace }) => namespace === name.uri);
  const hint =
    suggestName(context, name, known) || (isImported ? "" : ` Import the schema of "${name.uri}".`);
  context.error("XPST0008", `No imported schema declares the element "${displayName(name)}".${hint}`, at);
}
