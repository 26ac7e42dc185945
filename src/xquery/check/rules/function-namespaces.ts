import { XML_NAMESPACE } from "../../../xml/names.js";
import { displayName } from "../../../xml/qname.js";
import { XS_NAMESPACE, XSI_NAMESPACE } from "../../../xsd/schema.js";
import { FN_NAMESPACE } from "../../namespaces.js";
import type { CheckContext } from "../context.js";

const RESERVED = new Set([XML_NAMESPACE, XS_NAMESPACE, XSI_NAMESPACE, FN_NAMESPACE]);

/** A declared function is in a namespace, and not in one of the language's own. */
export function functionNamespaces(context: CheckContext): void {
  for (const declaration of context.module.syntax.functions) {
    const { name } = declaration;
    const subject = `The function "${displayName(name)}"`;
    const advice = `Give it a prefix of your own, or write "local:${name.local}".`;
    if (name.uri === "") context.error("XQST0060", `${subject} is in no namespace. ${advice}`, declaration);
    else if (RESERVED.has(name.uri)) {
      context.error("XQST0045", `${subject} is in a reserved namespace. ${advice}`, declaration);
    }
  }
}
