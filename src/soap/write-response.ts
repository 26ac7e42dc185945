import type { Limits } from "../common/limits.js";
import type { WebServiceMap } from "../dataspace/model/web-service-map.js";
import { escapeAttribute, escapeText, writeXml } from "../xml/write.js";
import type { Item, Sequence } from "../xquery/item.js";
import { conform } from "../xsd/conform.js";
import { atomicText } from "../xsd/lexical.js";
import { checkResult } from "./check-size.js";
import { envelope } from "./envelope.js";
import type { SoapOperation } from "./operations.js";

/** The response in pieces, one per item of the result. */
export function writeResponse(
  map: WebServiceMap,
  operation: SoapOperation,
  result: Sequence,
  limits: Limits,
): Iterable<string> {
  checkResult(result, limits);
  const bindings = new Map([["op", map.targetNamespace]]);
  const { name, resultElement, returnHeader } = operation;
  const { item: declared } = operation.returns;
  const { schemas } = operation.mapped.function.service.module;

  function writeItem(item: Item, previous: Item | undefined): string {
    if (item.kind !== "atomic")
      return writeXml(
        item.kind === "element" && "element" in declared ? conform(item, declared.element, schemas) : item,
        bindings,
      );
    if (declared.kind !== "atomic")
      return (previous?.kind === "atomic" ? " " : "") + escapeText(atomicText(item));
    const isName = (item.primitive === "QName" || item.primitive === "NOTATION") && item.value.uri !== "";
    return isName
      ? `<op:${resultElement} xmlns:q="${escapeAttribute(item.value.uri)}">q:${item.value.local}</op:${resultElement}>`
      : `<op:${resultElement}>${escapeText(atomicText(item))}</op:${resultElement}>`;
  }

  function* wrapped(name: string, items: Sequence): Generator<string> {
    yield `<op:${name} xmlns:op="${escapeAttribute(map.targetNamespace)}">`;
    for (const [index, item] of items.entries()) yield writeItem(item, items[index - 1]);
    yield `</op:${name}>`;
  }

  const header = returnHeader === undefined ? undefined : wrapped(returnHeader, result);
  return envelope(map.soapVersion, header, wrapped(`${name}Response`, header ? [] : result));
}
