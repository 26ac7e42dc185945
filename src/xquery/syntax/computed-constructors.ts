import type { Expr } from "./ast.js";
import { parseBetween } from "./expressions.js";
import { stringLiteral } from "./literals.js";
import { NO_NAMESPACES } from "./names.js";
import type { Parser } from "./parser-state.js";

/** ComputedConstructor, or undefined where the word that comes next is only a name. */
export function parseComputedConstructor(parser: Parser): Expr | undefined {
  const { word, position: start } = parser;
  switch (word) {
    case "document":
    case "text":
    case "comment":
      if (!parser.atWordBefore(word, "{")) return undefined;
      parser.take(word);
      return { kind: word, content: parseBetween(parser, "{", "}"), start, end: parser.end };
    case "element":
    case "attribute":
    case "processing-instruction":
      if (parser.text[parser.afterWord(parser.afterWord())] !== "{") return undefined;
      parser.take(word);
      if (word === "processing-instruction") return parseProcessingInstruction(parser, start);
      return parser.at("{") ? parseWithComputedName(parser, word, start) : parseWithName(parser, word, start);
    default:
      return undefined;
  }
}

function parseContent(parser: Parser): Expr {
  return parseBetween(parser, "{", "}", true);
}

/** ("element" | "attribute") QName "{" Expr? "}" */
function parseWithName(parser: Parser, kind: "element" | "attribute", start: number): Expr {
  const name = parser.names.parse(kind === "element" ? "element" : "plain", "a name");
  const part = parseContent(parser);
  const content = part.kind === "sequence" && part.items.length === 0 ? [] : [part];
  const node = { name, optional: false, content, start, end: parser.end };
  if (kind === "attribute") return { kind, ...node };
  return parser.names.withDeclaredNamespaces({
    kind,
    ...node,
    attributes: [],
    declaredNamespaces: NO_NAMESPACES,
  });
}

/** ("element" | "attribute") "{" Expr "}" "{" Expr? "}" */
function parseWithComputedName(parser: Parser, kind: "element" | "attribute", start: number): Expr {
  const { names } = parser;
  const name = parseBetween(parser, "{", "}");
  const node = { name, content: parseContent(parser), namespaces: NO_NAMESPACES, start, end: parser.end };
  if (kind === "attribute") return names.withNamespaces({ kind: "computedAttribute" as const, ...node });
  return names.withDeclaredNamespaces(
    names.withNamespaces({ kind: "computedElement" as const, ...node, declaredNamespaces: NO_NAMESPACES }),
  );
}

/** "processing-instruction" (NCName | "{" Expr "}") "{" Expr? "}" */
function parseProcessingInstruction(parser: Parser, start: number): Expr {
  const targetStart = parser.position;
  const target = parser.at("{")
    ? parseBetween(parser, "{", "}")
    : stringLiteral(parser.expectNCName("a target"), targetStart, parser.end);
  return { kind: "processingInstruction", target, content: parseContent(parser), start, end: parser.end };
}
