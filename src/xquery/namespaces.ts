import { XML_NAMESPACE } from "../xml/names.js";
import { XS_NAMESPACE, XSI_NAMESPACE } from "../xsd/schema.js";

export const FN_NAMESPACE = "http://www.w3.org/2005/xpath-functions";
export const BEA_NAMESPACE = "http://www.bea.com/xquery/xquery-functions";
export const LOCAL_NAMESPACE = "http://www.w3.org/2005/xquery-local-functions";
export const ERROR_NAMESPACE = "http://www.w3.org/2005/xqt-errors";
export const XMLNS_NAMESPACE = "http://www.w3.org/2000/xmlns/";
export const CODEPOINT_COLLATION = `${FN_NAMESPACE}/collation/codepoint`;

/** The 2004 draft's namespaces. The parser turns function and type names in them into `fn:` and `xs:` names. */
export const DRAFT_FN_NAMESPACE = "http://www.w3.org/2004/07/xpath-functions";
export const XDT_NAMESPACE = "http://www.w3.org/2004/07/xpath-datatypes";

/** The `uri` of a name whose prefix is not declared. The parser has reported it; no XML name can have it. */
export const UNBOUND_NAMESPACE = "\0unbound";

export const PREDECLARED_NAMESPACES: ReadonlyMap<string, string> = new Map([
  ["xml", XML_NAMESPACE],
  ["xs", XS_NAMESPACE],
  ["xsd", XS_NAMESPACE],
  ["xsi", XSI_NAMESPACE],
  ["fn", FN_NAMESPACE],
  ["local", LOCAL_NAMESPACE],
  ["xdt", XDT_NAMESPACE],
  ["fn-bea", BEA_NAMESPACE],
]);
