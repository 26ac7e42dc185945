export const XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace";

// The productions of XML 1.0 (fifth edition), less the colon.
const NAME_START =
  "A-Z_a-z\\u{C0}-\\u{D6}\\u{D8}-\\u{F6}\\u{F8}-\\u{2FF}\\u{370}-\\u{37D}\\u{37F}-\\u{1FFF}\\u{200C}-\\u{200D}" +
  "\\u{2070}-\\u{218F}\\u{2C00}-\\u{2FEF}\\u{3001}-\\u{D7FF}\\u{F900}-\\u{FDCF}\\u{FDF0}-\\u{FFFD}\\u{10000}-\\u{EFFFF}";
const NAME_REST = `\\u{300}-\\u{36F}\\-.0-9\\u{B7}\\u{203F}-\\u{2040}${NAME_START}`;

const NC_NAME = new RegExp(`^[${NAME_START}][${NAME_REST}]*$`, "u");
const NOT_XML_CHARACTER = /[^\t\n\r\u{20}-\u{D7FF}\u{E000}-\u{FFFD}\u{10000}-\u{10FFFF}]/u;

export function isNCName(text: string): boolean {
  return NC_NAME.test(text);
}

/** The parts of a lexical QName, or `undefined` if the text is not one. No prefix is `""`. */
export function splitQName(text: string): { prefix: string; local: string } | undefined {
  const colon = text.indexOf(":");
  const prefix = colon < 0 ? "" : text.slice(0, colon);
  const local = text.slice(colon + 1);
  return isNCName(local) && (colon < 0 || isNCName(prefix)) ? { prefix, local } : undefined;
}

/** Whether XML 1.0 can hold every character of the text. */
export function isXmlText(text: string): boolean {
  return !NOT_XML_CHARACTER.test(text);
}

/** With `substitute` for each character that XML cannot hold. */
export function toXmlText(text: string, substitute = "\uFFFD"): string {
  return isXmlText(text) ? text : text.split(NOT_XML_CHARACTER).join(substitute);
}

/** The first character that XML 1.0 cannot hold, spelled like `U+0000`. */
export function firstNonXmlCharacter(text: string): string | undefined {
  const code = NOT_XML_CHARACTER.exec(text)?.[0].codePointAt(0);
  return code === undefined ? undefined : `U+${code.toString(16).toUpperCase().padStart(4, "0")}`;
}

/** XML's white space is narrower than JavaScript's: a no-break space is text. */
export function isWhitespace(text: string): boolean {
  return !/[^ \t\n\r]/.test(text);
}

export function describeNamespace(uri: string): string {
  return uri === "" ? "no namespace" : `the namespace "${uri}"`;
}
