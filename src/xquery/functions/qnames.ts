import { DataspaceError } from "../../common/errors.js";
import { splitQName } from "../../xml/names.js";
import { inScopeNamespaces } from "../../xml/tree.js";
import { makeAtomic, xsAnyURI, xsQName, xsString, type Atomic } from "../../xsd/atomic.js";
import { XS } from "../../xsd/builtin-types.js";
import { parseQName, type Namespaces } from "../../xsd/values/qname.js";
import { collapseWhiteSpace, quote } from "../../xsd/values/text.js";
import { fn } from "./define.js";
import { ELEMENT, one, optional, QNAME, STRING, TEXT } from "./parameters.js";

function notAName(text: string): never {
  throw new DataspaceError("FOCA0002", `${quote(text)} is not a QName.`);
}

function buildQName(uri: string, lexical: string): Atomic {
  const { prefix, local } = splitQName(lexical) ?? notAName(lexical);
  if (prefix === "") return xsQName({ uri, local });
  if (uri === "")
    throw new DataspaceError("FOCA0002", `${quote(lexical)} has a prefix, so it needs a namespace.`);
  return xsQName({ uri, local, prefix });
}

export function resolveName(lexical: string, namespaces: Namespaces): Atomic {
  return xsQName(parseQName(collapseWhiteSpace(lexical), namespaces) ?? notAName(lexical));
}

export const QNAME_FUNCTIONS = [
  fn("QName", [TEXT, one(STRING)], buildQName),
  // Its name in the 2004 draft.
  fn("expanded-QName", [TEXT, one(STRING)], buildQName),
  fn("resolve-QName", [optional(STRING), one(ELEMENT)], (lexical, element) =>
    lexical === undefined ? undefined : resolveName(lexical, inScopeNamespaces(element)),
  ),
  fn("prefix-from-QName", [optional(QNAME)], (name) =>
    name?.prefix ? makeAtomic("string", name.prefix, XS.NCName) : undefined,
  ),
  fn(
    "local-name-from-QName",
    [optional(QNAME)],
    (name) => name && makeAtomic("string", name.local, XS.NCName),
  ),
  fn("namespace-uri-from-QName", [optional(QNAME)], (name) => name && xsAnyURI(name.uri)),
  fn("namespace-uri-for-prefix", [TEXT, one(ELEMENT)], (prefix, element) => {
    const uri = inScopeNamespaces(element).get(prefix);
    return uri === undefined ? undefined : xsAnyURI(uri);
  }),
  fn("in-scope-prefixes", [one(ELEMENT)], (element) =>
    Array.from(inScopeNamespaces(element).keys(), xsString),
  ),
].flat();
