import { DataspaceError } from "../common/errors.js";
import { didYouMean } from "../common/suggest.js";
import type { DataFunction } from "../dataspace/model/data-service.js";
import type { FunctionCall } from "../execute/function-caller.js";
import { checkMembers } from "../update/record-values.js";
import { describeNamespace, isWhitespace } from "../xml/names.js";
import { stringValue, type ElementNode } from "../xml/node.js";
import { sameName } from "../xml/qname.js";
import { childElements, copyNode, inScopeNamespaces } from "../xml/tree.js";
import type { Item, Sequence } from "../xquery/item.js";
import { annotate } from "../xsd/annotate.js";
import { xsUntypedAtomic } from "../xsd/atomic.js";
import { XS } from "../xsd/builtin-types.js";
import { parseAtomic } from "../xsd/lexical.js";
import { hasNil } from "../xsd/nil.js";
import type { ElementDeclaration, SimpleType } from "../xsd/schema.js";
import { validateElement } from "../xsd/validate.js";
import { VALUE_ELEMENT, type SoapOperation, type SoapParameter } from "./operations.js";
import { readDataGraph } from "./read-data-graph.js";
import { readFilter } from "./read-filter.js";
import type { SoapMessage } from "./read-message.js";

/** Parameters are found by local name, since clients of different server versions qualify them differently. */
export function readCall(operation: SoapOperation, { payload, headers }: SoapMessage): FunctionCall {
  const { parameters, filter, mapped } = operation;
  const known = [...parameters.map(({ name }) => name), ...(filter ? [filter] : [])];
  const stranger = childElements(payload).find(({ name }) => !known.includes(name.local))?.name.local;
  if (stranger !== undefined) {
    throw new DataspaceError(
      "BAD_USER_INPUT",
      `${operation.name} has no parameter "${stranger}".${didYouMean(stranger, known)}`,
    );
  }

  const values = parameters.map((parameter) => {
    const inHeader = headers.filter((header) => holds(header, parameter));
    const holders = inHeader.length > 0 ? inHeader : childElements(payload, parameter.name);
    try {
      return readValue(
        holders.filter((holder) => !hasNil(holder)),
        parameter,
        mapped.function,
      );
    } catch (error) {
      if (!(error instanceof DataspaceError)) throw error;
      throw new DataspaceError(
        "BAD_USER_INPUT",
        `Parameter "${parameter.name}" of ${operation.name}: ${error.message}`,
      );
    }
  });
  const [filterElement, another] = filter ? childElements(payload, filter) : [];
  if (another) refuse(`${operation.name} takes one "${filter}".`);
  return { function: mapped.function, arguments: values, filter: filterElement && readFilter(filterElement) };
}

/** Whether a header element is the parameter's. */
export function holds({ name }: ElementNode, { header, name: own }: SoapParameter): boolean {
  return header !== undefined && (name.local === header || name.local === own);
}

function refuse(message: string): never {
  throw new DataspaceError("BAD_USER_INPUT", message);
}

function readValue(holders: readonly ElementNode[], { type }: SoapParameter, callee: DataFunction): Sequence {
  const { schemas } = callee.service.module;
  const { item, optional, many } = type;
  const items = holders.flatMap((holder): Item[] => {
    const children = childElements(holder);
    if (item.kind === "atomic") return readAtomics(holder, item.type, type);
    const hasText = holder.children.some((child) => child.kind === "text" && !isWhitespace(child.value));
    if (item.kind === "any")
      return hasText && children.length === 0
        ? [xsUntypedAtomic(stringValue(holder))]
        : children.map((child) => copyNode(child));
    if (item.kind === "empty") return [];
    if (hasText) refuse(`Expected the element ${item.element.name.local}, not text.`);
    if (item.kind === "changed-element") return children.map((child) => readDataGraph(child, item.element));
    if (callee.kind === "create" || callee.kind === "delete")
      return children.map((child) => readRecord(child, item.element));
    return children.map((child) => validateElement(child, item.element, { schemas, anyOrder: true }));
  });
  if (items.length === 0 && !optional) refuse("It is required.");
  if (items.length > 1 && !many) refuse(`It takes one value, not ${items.length}.`);
  return items;
}

/** Not validated as a whole, since generated keys may be absent and old values may break facets. */
function readRecord(record: ElementNode, declaration: ElementDeclaration): ElementNode {
  const { name, type } = declaration;
  if (!sameName(record.name, name)) {
    refuse(
      `Expected the element ${name.local} in ${describeNamespace(name.uri)}, not ${record.name.local} in ${describeNamespace(record.name.uri)}.`,
    );
  }
  checkMembers(record, type);
  return annotate(record, declaration);
}

/** A sequence comes as `value` children, or as the parameter's own element repeated. */
function readAtomics(
  holder: ElementNode,
  type: SimpleType,
  { many, optional }: SoapParameter["type"],
): Item[] {
  const children = childElements(holder);
  const [nested] = many ? children.flatMap((child) => childElements(child)) : children;
  if (nested)
    refuse(
      `Expected ${many ? `${VALUE_ELEMENT} elements with text` : "text"}, not the element "${nested.name.local}".`,
    );
  const isBlank = isWhitespace(stringValue(holder)) && children.length === 0;
  if (isBlank && (many || (optional && type.primitive !== "string"))) return [];
  return (children.length > 0 ? children : [holder])
    .filter((element) => !hasNil(element))
    .map((element) =>
      type === XS.anyAtomicType
        ? xsUntypedAtomic(stringValue(element))
        : parseAtomic(stringValue(element), type, inScopeNamespaces(element)),
    );
}
