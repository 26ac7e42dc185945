import { foldedName, type SoapOperation } from "../operations.js";
import { JavaScope, RESERVED_METHODS } from "./java-names.js";
import { tag, textTag, type Tag } from "./tag.js";

const JAXWS_NAMESPACE = "http://java.sun.com/xml/ns/jaxws";

/** What `wsimport` must be told about each operation whose method, or one of whose parameters, has no name of its own. */
export function jaxwsBindings(operations: readonly SoapOperation[]): Map<SoapOperation, Tag> {
  const methods = new JavaScope(RESERVED_METHODS);
  const bindings = new Map<SoapOperation, Tag>();
  for (const operation of operations) {
    const method = methods.claim(operation.name)?.replace(/^./u, (first) => first.toLowerCase());
    const settings = [
      ...(hasNamesakes(operation) ? [textTag("jaxws:enableWrapperStyle", "false")] : []),
      ...(method === undefined ? [] : [tag("jaxws:method", { name: method })]),
    ];
    if (settings.length > 0)
      bindings.set(operation, tag("jaxws:bindings", { "xmlns:jaxws": JAXWS_NAMESPACE }, ...settings));
  }
  return bindings;
}

function hasNamesakes({ parameters }: SoapOperation): boolean {
  return new Set(parameters.map(({ name }) => foldedName(name))).size < parameters.length;
}
