import { isXmlText } from "../../xml/names.js";
import { CODEPOINT_COLLATION } from "../namespaces.js";
import type { Literal } from "./ast.js";
import type { Parser } from "./parser-state.js";
import { REFERENCE, referencedCharacter } from "./references.js";

const NUMBER = /(?:\d+(\.\d*)?|(\.\d+))([eE][+-]?\d+)?/y;

export function stringLiteral(value: string, start: number, end: number): Literal {
  return { kind: "literal", type: "string", value, start, end };
}

/** NumericLiteral ::= IntegerLiteral | DecimalLiteral | DoubleLiteral */
export function parseNumber(parser: Parser): Literal | undefined {
  const start = parser.position;
  NUMBER.lastIndex = start;
  const match = NUMBER.exec(parser.text);
  if (!match) return undefined;
  const end = NUMBER.lastIndex;
  if (parser.endOfNCName(end) > end) parser.fail("A number needs a space before the name after it.", end);
  parser.advanceTo(end);
  const type = match[3] ? "double" : (match[1] ?? match[2]) ? "decimal" : "integer";
  return { kind: "literal", type, value: match[0], start, end };
}

export function atString(parser: Parser): boolean {
  return parser.at('"') || parser.at("'");
}

/** StringLiteral ::= '"' (Reference | '""' | [^"&])* '"', and likewise with "'" */
export function parseString(parser: Parser): string {
  if (!atString(parser)) parser.unexpected("a string in quotes");
  const { text, position: start } = parser;
  const quote = text.charAt(start);
  let value = "";
  for (let from = start + 1; ;) {
    const close = text.indexOf(quote, from);
    if (close < 0) parser.fail("This string is never closed.", start);
    value += expandedText(parser, from, close);
    if (text[close + 1] !== quote) {
      parser.advanceTo(close + 1);
      return value;
    }
    value += quote;
    from = close + 2;
  }
}

export function collapseSpace(text: string): string {
  return text.replace(/[ \t\n\r]+/g, " ").replace(/^ | $/g, "");
}

export function parseUri(parser: Parser): string {
  return collapseSpace(parseString(parser));
}

/** Strings compare by code point, so any other collation is refused with `code`. */
export function parseCollation(parser: Parser, code: string): void {
  const start = parser.position;
  const uri = parseUri(parser);
  parser.names.later(() => {
    const { baseUri } = parser.defaults;
    if ((URL.canParse(uri, baseUri) ? new URL(uri, baseUri).href : uri) === CODEPOINT_COLLATION) return;
    parser.complain(code, `The collation "${uri}" is not supported. Use "${CODEPOINT_COLLATION}".`, start);
  });
}

/** A stretch of the source with its line ends normalised. */
export function rawText(parser: Parser, start: number, end: number): string {
  const text = parser.text.slice(start, end);
  if (!isXmlText(text)) parser.fail("This text holds a character that XML does not allow.", start);
  return text.includes("\r") ? text.replace(/\r\n?/g, "\n") : text;
}

/** Like `rawText`, with references expanded. `normalize` sees only the characters written as themselves. */
export function expandedText(
  parser: Parser,
  start: number,
  end: number,
  normalize: (text: string) => string = (text) => text,
): string {
  const written = parser.text.slice(start, end);
  let value = "";
  let from = start;
  for (const match of written.includes("&") ? written.matchAll(REFERENCE) : []) {
    const offset = start + match.index;
    value += normalize(rawText(parser, from, offset)) + referencedText(parser, match[0], offset);
    from = offset + match[0].length;
  }
  return value + normalize(rawText(parser, from, end));
}

function referencedText(parser: Parser, reference: string, offset: number): string {
  if (reference === "&")
    parser.fail('"&" starts a reference such as "&lt;". Write "&amp;" for itself.', offset);
  const character = referencedCharacter(reference);
  if (character !== undefined && isXmlText(character)) return character;
  parser.complain("XQST0090", `"${reference}" is not a character that XML allows.`, offset);
  return "";
}
