import { SOAP_HEADER_PATH } from "../dataspace/config/settings/choose.js";
import { stringValue, type ElementNode } from "../xml/node.js";
import { childElements } from "../xml/tree.js";

/** The elements that a path such as `{urn:example}Context/Region` finds, starting from the headers. */
export function elementsAt(headers: readonly ElementNode[], path: string): ElementNode[] {
  const [, uri, steps = ""] = SOAP_HEADER_PATH.exec(path) ?? [];
  const [first, ...rest] = steps.split("/");
  return rest.reduce(
    (parents, step) => parents.flatMap((parent) => childElements(parent, step)),
    headers.filter(({ name }) => name.local === first && name.uri === (uri ?? name.uri)),
  );
}

/** Null for an element that holds elements. */
export function textsAt(headers: readonly ElementNode[], path: string): (string | null)[] {
  return elementsAt(headers, path).map((element) =>
    childElements(element).length > 0 ? null : stringValue(element).trim(),
  );
}
