import { locate } from "../../common/location.js";
import { XML_NAMESPACE } from "../../xml/names.js";
import { XMLNS_NAMESPACE } from "../namespaces.js";
import type { AttributeConstructor, ElementConstructor, Expr } from "./ast.js";
import { parseExpr } from "./expressions.js";
import { collapseSpace, expandedText, rawText, stringLiteral } from "./literals.js";
import { NamespaceScope, NO_NAMESPACES } from "./names.js";
import type { Parser } from "./parser-state.js";

// Space and `(:` are significant here, so these functions move `position` and never skip past a token.

const CONTENT_MARK = /[<{}]/g;
const ATTRIBUTE_MARK = /[<{}"']/g;

function skip(parser: Parser, symbol: string): boolean {
  if (!parser.at(symbol)) return false;
  parser.position += symbol.length;
  return true;
}

function skipSpace(parser: Parser): boolean {
  const start = parser.position;
  parser.position = parser.endOfSpace(start);
  return parser.position > start;
}

function readName(parser: Parser, what: string): string {
  const { word } = parser;
  if (word === "") parser.unexpected(what);
  parser.position += word.length;
  return word;
}

/** The text up to `close`, which is skipped too. */
function readUntil(parser: Parser, close: string, what: string, start: number): string {
  const end = parser.text.indexOf(close, parser.position);
  if (end < 0) parser.fail(`This ${what} is never closed.`, start);
  const text = rawText(parser, parser.position, end);
  parser.position = end + close.length;
  return text;
}

function nextMark(parser: Parser, marks: RegExp): number {
  marks.lastIndex = parser.position;
  return marks.test(parser.text) ? marks.lastIndex - 1 : parser.text.length;
}

/** DirectConstructor ::= DirElemConstructor | DirCommentConstructor | DirPIConstructor */
export function parseDirectConstructor(parser: Parser): Expr {
  if (parser.at("<!--")) return parseComment(parser);
  return parser.at("<?") ? parseProcessingInstruction(parser) : parser.nested(parseElement);
}

function parseComment(parser: Parser): Expr {
  const start = parser.position;
  skip(parser, "<!--");
  const text = readUntil(parser, "--", "comment", start);
  if (!skip(parser, ">")) parser.fail('An XML comment cannot hold "--".', parser.position - 2);
  const end = parser.position;
  return { kind: "comment", content: stringLiteral(text, start, end), start, end };
}

function parseProcessingInstruction(parser: Parser): Expr {
  const start = parser.position;
  skip(parser, "<?");
  const name = readName(parser, "a target");
  if (name.includes(":") || name.toLowerCase() === "xml") {
    parser.fail(`"${name}" cannot be the target of a processing instruction.`, start);
  }
  const target = stringLiteral(name, start + 2, parser.position);
  if (!skipSpace(parser) && !parser.at("?>")) parser.unexpected('a space or "?>"');
  const text = readUntil(parser, "?>", "processing instruction", start);
  const end = parser.position;
  return { kind: "processingInstruction", target, content: stringLiteral(text, start, end), start, end };
}

/** DirElemConstructor ::= "<" QName "?"? DirAttributeList ("/>" | ">" DirElemContent* "</" QName S? ">") */
function parseElement(parser: Parser): ElementConstructor {
  const { names, position: start } = parser;
  const outer = names.scope;
  names.scope = new NamespaceScope(outer);
  skip(parser, "<");
  const tag = readName(parser, 'an element name right after "<"');
  const name = names.name(tag, "element", start + 1);
  const optional = skipOptionalMark(parser);
  const attributes = parseAttributes(parser);
  const content: Expr[] = [];
  if (!skip(parser, "/>")) {
    if (!skip(parser, ">")) parser.unexpected(`">" or "/>" to end the tag <${tag}>`);
    parseContent(parser, content);
    parseEndTag(parser, tag, start);
  }
  const element = names.withDeclaredNamespaces({
    kind: "element" as const,
    name,
    optional,
    declaredNamespaces: NO_NAMESPACES,
    attributes,
    content,
    start,
    end: parser.position,
  });
  names.scope = outer;
  return element;
}

function skipOptionalMark(parser: Parser): boolean {
  const mark = parser.endOfSpace(parser.position);
  if (parser.text[mark] !== "?") return false;
  parser.position = mark + 1;
  return true;
}

function parseEndTag(parser: Parser, tag: string, elementStart: number): void {
  const start = parser.position;
  if (!skip(parser, "</")) parser.fail(`The element <${tag}> is never closed.`, elementStart);
  const closed = readName(parser, `the name "${tag}"`);
  if (closed !== tag) {
    const { line } = locate(parser.source, elementStart);
    parser.fail(`The end tag </${closed}> does not match <${tag}> on line ${line}.`, start);
  }
  skipSpace(parser);
  if (!skip(parser, ">")) parser.unexpected('">"');
}

/** DirAttributeList ::= (S (QName "?"? S? "=" S? DirAttributeValue)?)* */
function parseAttributes(parser: Parser): AttributeConstructor[] {
  const attributes: AttributeConstructor[] = [];
  while (skipSpace(parser) && parser.word !== "") {
    const start = parser.position;
    const lexical = readName(parser, "an attribute name");
    const optional = skipOptionalMark(parser);
    skipSpace(parser);
    if (!skip(parser, "=")) parser.unexpected(`"=" after the attribute "${lexical}"`);
    skipSpace(parser);
    const value = parseAttributeValue(parser);
    if (lexical === "xmlns" || lexical.startsWith("xmlns:")) {
      declareNamespace(parser, lexical.slice("xmlns:".length), value.constant, start);
    } else {
      const name = parser.names.name(lexical, "plain", start);
      attributes.push({
        kind: "attribute",
        name,
        optional,
        content: value.parts,
        start,
        end: parser.position,
      });
    }
  }
  return attributes;
}

/** `constant` is the value if it has no enclosed expression. */
function parseAttributeValue(parser: Parser): { parts: Expr[]; constant: string | undefined } {
  const start = parser.position;
  const quote = parser.text.charAt(start);
  if (!skip(parser, '"') && !skip(parser, "'")) parser.unexpected("an attribute value in quotes");
  const parts: Expr[] = [];
  for (let enclosed = false; ; enclosed = true) {
    const textStart = parser.position;
    const text = readAttributeText(parser, quote);
    if (text !== "") parts.push(stringLiteral(text, textStart, parser.position));
    if (parser.atEnd) parser.fail("This attribute value is never closed.", start);
    if (skip(parser, quote)) return { parts, constant: enclosed ? undefined : text };
    parts.push(parseEnclosed(parser));
  }
}

function readAttributeText(parser: Parser, quote: string): string {
  let text = "";
  for (;;) {
    const end = nextMark(parser, ATTRIBUTE_MARK);
    text += expandedText(parser, parser.position, end, (written) => written.replace(/[\t\n]/g, " "));
    parser.position = end;
    const mark = parser.text.charAt(end);
    if (mark === "<") parser.fail('An attribute value cannot hold "<". Write "&lt;", or close the value.');
    const isOtherQuote = mark === (quote === '"' ? "'" : '"');
    if (parser.atEnd || !skip(parser, isOtherQuote ? mark : mark + mark)) return text;
    text += mark;
  }
}

function declareNamespace(parser: Parser, prefix: string, value: string | undefined, offset: number): void {
  const { scope } = parser.names;
  const uri = collapseSpace(value ?? "");
  if (value === undefined) {
    parser.complain("XQST0022", "A namespace declaration cannot hold an enclosed expression.", offset);
  } else if (
    prefix === "xmlns" ||
    uri === XMLNS_NAMESPACE ||
    (prefix === "xml") !== (uri === XML_NAMESPACE)
  ) {
    parser.complain("XQST0070", 'The prefixes "xml" and "xmlns" and their namespaces are reserved.', offset);
  } else if (scope.binds(prefix)) {
    parser.complain("XQST0071", `This element declares "xmlns${prefix && ":"}${prefix}" twice.`, offset);
  } else if (prefix !== "" && uri === "") {
    parser.complain("XQST0085", `The prefix "${prefix}" cannot be bound to an empty namespace.`, offset);
  } else {
    scope.bind(prefix, uri);
  }
}

/** EnclosedExpr ::= "{" Expr "}" */
function parseEnclosed(parser: Parser): Expr {
  if (!parser.take("{")) parser.fail('This "}" closes nothing. Write "}}" for the character itself.');
  const expr = parseExpr(parser);
  if (!skip(parser, "}")) parser.unexpected('"}"');
  return expr;
}

/** DirElemContent* up to the end tag. Boundary space is taken out of `parts` once the policy is known. */
function parseContent(parser: Parser, parts: Expr[]): void {
  let boundarySpace: Set<Expr> | undefined;
  for (;;) {
    if (!parser.mayPreserveSpace) skipBoundarySpace(parser);
    const start = parser.position;
    const text = readContentText(parser);
    if (text !== "") {
      const literal = stringLiteral(text, start, parser.position);
      if (parser.endOfSpace(start) === parser.position) (boundarySpace ??= new Set()).add(literal);
      parts.push(literal);
    }
    if (parser.atEnd || parser.at("</")) break;
    parts.push(parser.at("<") ? parseDirectConstructor(parser) : parseEnclosed(parser));
  }
  if (!boundarySpace) return;
  parser.names.later(() => {
    if (parser.defaults.preserveSpace) return;
    for (const part of parts.splice(0)) if (!boundarySpace.has(part)) parts.push(part);
  });
}

function skipBoundarySpace(parser: Parser): void {
  const end = parser.endOfSpace(parser.position);
  const mark = parser.text[end];
  const endsText =
    mark === "<" ? !parser.text.startsWith("<![", end) : mark === "{" && parser.text[end + 1] !== "{";
  if (endsText) parser.position = end;
}

function readContentText(parser: Parser): string {
  let text = "";
  for (;;) {
    const end = nextMark(parser, CONTENT_MARK);
    if (end > parser.position) text += expandedText(parser, parser.position, end);
    parser.position = end;
    if (skip(parser, "{{") || skip(parser, "}}")) text += parser.text.charAt(end);
    else if (skip(parser, "<![CDATA[")) text += readUntil(parser, "]]>", "CDATA section", end);
    else return text;
  }
}
