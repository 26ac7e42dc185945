import { DataspaceError } from "../../../common/errors.js";
import { splitQName, XML_NAMESPACE } from "../../../xml/names.js";
import { createAttribute, type AttributeNode, type DocumentNode } from "../../../xml/node.js";
import { displayName, type QName } from "../../../xml/qname.js";
import { typeName } from "../../../xsd/builtin-types.js";
import type { Sequence } from "../../item.js";
import { XMLNS_NAMESPACE } from "../../namespaces.js";
import type {
  AttributeConstructor,
  ComputedAttribute,
  ComputedElement,
  ContentConstructor,
  ElementConstructor,
  Namespaces,
} from "../../syntax/ast.js";
import type { Compiler } from "../compiler.js";
import { ContentBuilder, startElement } from "../construct.js";
import { nth } from "../control.js";
import { atomizeOptional } from "../conversion.js";
import { EMPTY, type Evaluate, type Scope } from "../frame.js";
import type { Run } from "../run.js";
import { buildsFreshNodes } from "./freshness.js";
import { joinedText, trimmed } from "./leaf-constructors.js";

export function compileElement(expr: ElementConstructor, scope: Scope, compiler: Compiler): Evaluate {
  const { settings } = compiler.module.syntax;
  const parts = [...expr.attributes, ...expr.content];
  checkName(expr.name, "element");
  const evaluate = compiler.nary(expr, parts, scope, (values, { run }): Sequence => {
    const element = startElement(expr.name, expr.declaredNamespaces);
    const builder = new ContentBuilder(element, settings, run);
    values.forEach((value, index) => builder.add(value, fresh[index]));
    return expr.optional && element.children.length === 0 ? EMPTY : [element];
  });
  const fresh = parts.map((part) => buildsFreshNodes(part, compiler));
  return evaluate;
}

export function compileComputedElement(expr: ComputedElement, scope: Scope, compiler: Compiler): Evaluate {
  return compiler.nary(expr, [expr.name, expr.content], scope, (values, { run }) => {
    const name = computedName(nth(values, 0), "element", expr.namespaces);
    const element = startElement(name, expr.declaredNamespaces);
    new ContentBuilder(element, compiler.module.syntax.settings, run).add(nth(values, 1));
    return [element];
  });
}

export function compileDocument(expr: ContentConstructor, scope: Scope, compiler: Compiler): Evaluate {
  return compiler.unary(expr, compiler.compile(expr.content, scope), (content, { run }) => {
    const document: DocumentNode = { kind: "document", parent: undefined, children: [] };
    new ContentBuilder(document, compiler.module.syntax.settings, run).add(content);
    return [document];
  });
}

export function compileAttribute(expr: AttributeConstructor, scope: Scope, compiler: Compiler): Evaluate {
  return compiler.nary(expr, expr.content, scope, (parts, { run }): Sequence => {
    checkName(expr.name, "attribute");
    const attribute = buildAttribute(expr.name, parts, run);
    return expr.optional && attribute.value === "" ? EMPTY : [attribute];
  });
}

export function compileComputedAttribute(
  expr: ComputedAttribute,
  scope: Scope,
  compiler: Compiler,
): Evaluate {
  return compiler.nary(expr, [expr.name, expr.content], scope, (values, { run }) => [
    buildAttribute(computedName(nth(values, 0), "attribute", expr.namespaces), values.slice(1), run),
  ]);
}

function buildAttribute(name: QName, parts: readonly Sequence[], run: Run): AttributeNode {
  const value = joinedText(parts, run);
  const isId = name.local === "id" && name.uri === XML_NAMESPACE;
  return createAttribute(name, isId ? trimmed(value).replace(/[ \t\r\n]+/g, " ") : value);
}

function computedName(value: Sequence, kind: "element" | "attribute", namespaces: Namespaces): QName {
  const what = `The name of an ${kind}`;
  const atomic = atomizeOptional(value, what);
  if (atomic?.primitive === "QName") return checkName(prefixed(atomic.value, kind), kind);
  if (atomic?.primitive !== "string" && atomic?.primitive !== "untypedAtomic") {
    const found = atomic ? typeName(atomic.type) : "an empty sequence";
    throw new DataspaceError("XPTY0004", `${what} must be a QName or a string, but is ${found}.`);
  }
  const parts = splitQName(trimmed(atomic.value));
  if (!parts) throw new DataspaceError("XQDY0074", `"${atomic.value}" is not a valid name for an ${kind}.`);
  const { prefix, local } = parts;
  if (prefix === "")
    return checkName({ uri: kind === "element" ? (namespaces.get("") ?? "") : "", local }, kind);
  const uri = namespaces.get(prefix);
  if (!uri) throw new DataspaceError("XQDY0074", `The prefix of the name "${atomic.value}" is not declared.`);
  return checkName({ uri, local, prefix }, kind);
}

/** The default namespace does not reach attributes, so one that is in a namespace needs a prefix. */
function prefixed(name: QName, kind: "element" | "attribute"): QName {
  if (kind === "element" || name.uri === "" || name.prefix) return name;
  return { ...name, prefix: name.uri === XML_NAMESPACE ? "xml" : "ns" };
}

function checkName(name: QName, kind: "element" | "attribute"): QName {
  const { uri, local, prefix } = name;
  const reserved =
    uri === XMLNS_NAMESPACE ||
    prefix === "xmlns" ||
    (prefix === "xml") !== (uri === XML_NAMESPACE) ||
    (kind === "attribute" && uri === "" && local === "xmlns");
  if (!reserved) return name;
  const code = kind === "element" ? "XQDY0096" : "XQDY0044";
  throw new DataspaceError(code, `An ${kind} cannot have the reserved name ${displayName(name)}.`);
}
