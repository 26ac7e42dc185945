import { DataspaceError } from "../../common/errors.js";
import { FALSE, xsAnyURI, type Atomic } from "../../xsd/atomic.js";
import { quote } from "../../xsd/values/text.js";
import type { FunctionContext } from "./builtin.js";
import { fn, unlessEmpty } from "./define.js";
import { one, optional, STRING, TEXT, valueOf, withDefault } from "./parameters.js";
import { StringBuilder } from "./size-checks.js";
import { isAbsoluteUri, isBaseUri, isUriReference, resolveUri } from "./uri-reference.js";

function percentEncode(text: string, kept: RegExp, context: FunctionContext): Atomic {
  const result = new StringBuilder(context);
  for (const character of text) {
    result.append(
      kept.test(character)
        ? character
        : Buffer.from(character).toString("hex").toUpperCase().replace(/../g, "%$&"),
    );
  }
  return result.build();
}

function resolve(reference: string, base: string | undefined): Atomic {
  if (!isUriReference(reference)) throw new DataspaceError("FORG0002", `${quote(reference)} is not a URI.`);
  if (isAbsoluteUri(reference)) return xsAnyURI(reference);
  if (base === undefined) throw new DataspaceError("FONS0005", "There is no base URI to resolve against.");
  if (!isBaseUri(base)) throw new DataspaceError("FORG0002", `${quote(base)} cannot be a base URI.`);
  return xsAnyURI(resolveUri(reference, base));
}

function refuseToRead(uri: string, codeIfMalformed: string): never {
  if (!isUriReference(uri)) throw new DataspaceError(codeIfMalformed, `${quote(uri)} is not a URI.`);
  throw new DataspaceError(
    "FODC0002",
    `Cannot read ${quote(uri)}: queries reach no file or URL. Use a data service.`,
  );
}

export const URI_FUNCTIONS = [
  fn("encode-for-uri", [TEXT], (text, context) => percentEncode(text, /[\w.~-]/, context)),
  fn("iri-to-uri", [TEXT], (text, context) => percentEncode(text, /[\w!#-;=?@[\]~]/, context)),
  fn("escape-html-uri", [TEXT], (text, context) => percentEncode(text, /[ -~]/, context)),
  // From the 2004 draft.
  fn("escape-uri", [TEXT, one(valueOf("boolean"))], (text, escapeReserved, context) =>
    percentEncode(text, escapeReserved ? /[\w.!~*'()%#-]/ : /[\w!#-;=?@[\]~]/, context),
  ),
  fn("resolve-uri", [optional(STRING), withDefault(one(STRING), undefined)], (reference, base, context) =>
    reference === undefined ? undefined : resolve(reference, base ?? context.baseUri),
  ),
  fn("static-base-uri", [], ({ baseUri }) => (baseUri === undefined ? undefined : xsAnyURI(baseUri))),
  fn(
    "doc",
    [optional(STRING)],
    unlessEmpty((uri) => refuseToRead(uri, "FODC0005")),
  ),
  fn("doc-available", [optional(STRING)], () => FALSE),
  fn("collection", [withDefault(TEXT, "")], (uri) => refuseToRead(uri, "FODC0004")),
].flat();
