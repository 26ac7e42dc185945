import type { Call, Expr } from "./ast.js";
import { parseComputedConstructor } from "./computed-constructors.js";
import { parseDirectConstructor } from "./direct-constructors.js";
import { parseBetween, parseSingle } from "./expressions.js";
import { parseNumber, parseString, stringLiteral } from "./literals.js";
import { NO_NAMESPACES } from "./names.js";
import type { Parser } from "./parser-state.js";
import { isKindTest } from "./types.js";

const RESERVED_FUNCTION_NAMES = new Set(["if", "typeswitch", "item", "empty-sequence"]);
const BINDING_KEYWORDS = new Set(["for", "let", "some", "every"]);

/** PrimaryExpr, or undefined where none starts. */
export function parsePrimary(parser: Parser): Expr | undefined {
  if (parser.word !== "") return parseNamedPrimary(parser);
  const start = parser.position;
  switch (parser.text[start]) {
    case "$":
      return { kind: "variable", name: parser.variableName(), start, end: parser.end };
    case "(":
      return parseBetween(parser, "(", ")", true);
    case '"':
    case "'":
      return stringLiteral(parseString(parser), start, parser.end);
    case "<": {
      const constructor = parseDirectConstructor(parser);
      parser.advanceTo(parser.position);
      return constructor;
    }
    default: {
      const number = parseNumber(parser);
      if (number || parser.at("..") || !parser.take(".")) return number;
      return { kind: "contextItem", start, end: parser.end };
    }
  }
}

/** FunctionCall | OrderedExpr | UnorderedExpr | ComputedConstructor */
function parseNamedPrimary(parser: Parser): Expr | undefined {
  const { word } = parser;
  const next = parser.text[parser.afterWord()];
  if ((next === "(" && RESERVED_FUNCTION_NAMES.has(word)) || (next === "$" && BINDING_KEYWORDS.has(word))) {
    parser.fail(`"${word}" cannot stand here. As an operand, an expression like this needs parentheses.`);
  }
  if (next === "(") return isKindTest(word) ? undefined : parseCall(parser);
  if (next === "{" && (parser.takeWord("ordered") || parser.takeWord("unordered"))) {
    return parseBetween(parser, "{", "}");
  }
  return parseComputedConstructor(parser);
}

/** FunctionCall ::= QName "(" (ExprSingle ("," ExprSingle)*)? ")" */
function parseCall(parser: Parser): Call {
  const start = parser.position;
  const name = parser.names.parse("function", "a function name");
  parser.expect("(");
  const args = parser.at(")") ? [] : parser.commaSeparated(() => parseSingle(parser));
  if (!parser.take(")")) parser.unexpected('"," or ")"');
  const { end } = parser;
  return parser.names.withNamespaces({ kind: "call", name, args, namespaces: NO_NAMESPACES, start, end });
}
