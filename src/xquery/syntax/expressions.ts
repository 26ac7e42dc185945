import type { Expr, TypeswitchCase } from "./ast.js";
import { parseFlwor } from "./flwor.js";
import { NO_NAMESPACES } from "./names.js";
import { BINARY_OPERATORS, chains, PRECEDENCE, type BinaryOperator } from "./operators.js";
import type { Parser } from "./parser-state.js";
import { parsePath } from "./paths.js";
import { parseBinding, parseSequenceType } from "./types.js";

const OPERATORS_BY_TOKEN = new Map(BINARY_OPERATORS.map((operator) => [operator.token, operator]));

/** Expr ::= ExprSingle ("," ExprSingle)* */
export function parseExpr(parser: Parser): Expr {
  const start = parser.position;
  const first = parseSingle(parser);
  if (!parser.at(",")) return first;
  const items = [first];
  while (parser.take(",")) items.push(parseSingle(parser));
  return { kind: "sequence", items, start, end: parser.end };
}

/** ExprSingle ::= FLWORExpr | QuantifiedExpr | TypeswitchExpr | IfExpr | OrExpr */
export function parseSingle(parser: Parser): Expr {
  return parser.nested(singleParserFor(parser));
}

function singleParserFor(parser: Parser): (parser: Parser) => Expr {
  const { word } = parser;
  switch (word) {
    case "for":
    case "let":
      return parser.atWordBefore(word, "$") ? parseFlwor : parseBinary;
    case "some":
    case "every":
      return parser.atWordBefore(word, "$") ? parseQuantified : parseBinary;
    case "typeswitch":
      return parser.atWordBefore(word, "(") ? parseTypeswitch : parseBinary;
    case "if":
      return parser.atWordBefore(word, "(") ? parseIf : parseBinary;
    default:
      return parseBinary;
  }
}

/** `open` Expr `close`. An `optional` expression that is left out is the empty sequence. */
export function parseBetween(parser: Parser, open: string, close: string, optional = false): Expr {
  const start = parser.position;
  parser.expect(open);
  if (optional && parser.take(close)) return { kind: "sequence", items: [], start, end: parser.end };
  const expr = parseExpr(parser);
  parser.expect(close);
  return expr;
}

/** QuantifiedExpr ::= ("some" | "every") Binding "in" ExprSingle ("," ...)* "satisfies" ExprSingle */
function parseQuantified(parser: Parser): Expr {
  const start = parser.position;
  const quantifier = parser.expectWord("some", "every");
  const bindings = parser.commaSeparated(() => {
    const binding = parseBinding(parser);
    parser.expectWord("in");
    return { ...binding, value: parseSingle(parser) };
  });
  parser.expectWord("satisfies");
  return bindings.reduceRight<Expr>(
    (condition, binding, index) => ({
      kind: "quantified",
      quantifier,
      ...binding,
      condition,
      start: index === 0 ? start : binding.start,
      end: parser.end,
    }),
    parseSingle(parser),
  );
}

/** TypeswitchExpr ::= "typeswitch" "(" Expr ")" CaseClause+ "default" ("$" VarName)? "return" ExprSingle */
function parseTypeswitch(parser: Parser): Expr {
  const start = parser.position;
  parser.expectWord("typeswitch");
  const operand = parseBetween(parser, "(", ")");
  const cases = [parseCase(parser, "case")];
  while (parser.word === "case") cases.push(parseCase(parser, "case"));
  cases.push(parseCase(parser, "default"));
  return { kind: "typeswitch", operand, cases, start, end: parser.end };
}

/** CaseClause ::= "case" ("$" VarName "as")? SequenceType "return" ExprSingle */
function parseCase(parser: Parser, keyword: "case" | "default"): TypeswitchCase {
  const start = parser.position;
  parser.expectWord(keyword);
  const name = parser.at("$") ? parser.variableName() : undefined;
  if (name && keyword === "case") parser.expectWord("as");
  const type = keyword === "case" ? parseSequenceType(parser) : undefined;
  parser.expectWord("return");
  return { kind: "case", name, type, result: parseSingle(parser), start, end: parser.end };
}

/** IfExpr ::= "if" "(" Expr ")" "then" ExprSingle "else" ExprSingle */
function parseIf(parser: Parser): Expr {
  const start = parser.position;
  parser.expectWord("if");
  const condition = parseBetween(parser, "(", ")");
  parser.expectWord("then");
  const whenTrue = parseSingle(parser);
  if (!parser.takeWord("else")) parser.unexpected('"else" (write "else ()" for no result)', ["else"]);
  return { kind: "if", condition, whenTrue, whenFalse: parseSingle(parser), start, end: parser.end };
}

function peekOperator(parser: Parser): BinaryOperator | undefined {
  const { word, text, position } = parser;
  if (word !== "") return OPERATORS_BY_TOKEN.get(word);
  if (")]},".includes(text.charAt(position))) return undefined;
  return (
    OPERATORS_BY_TOKEN.get(text.slice(position, position + 2)) ??
    OPERATORS_BY_TOKEN.get(text.charAt(position))
  );
}

/** OrExpr down to IntersectExceptExpr, by precedence climbing. */
function parseBinary(parser: Parser, loosest: number = PRECEDENCE.or): Expr {
  const start = parser.position;
  let left = parseTypeOperators(parser);
  for (let next = peekOperator(parser); next && next.precedence >= loosest; next = peekOperator(parser)) {
    const { token, precedence, head } = next;
    parser.take(token);
    const right = parser.nested(() => parseBinary(parser, precedence + 1));
    left = { ...head, left, right, start, end: parser.end };
    if (!chains(next) && peekOperator(parser)?.precedence === precedence) {
      parser.fail(`This operator cannot follow "${token}" without parentheses.`);
    }
  }
  return left;
}

/** UnaryExpr ("cast as" SingleType)? ("castable as" SingleType)? ("treat as" Type)? ("instance of" Type)? */
function parseTypeOperators(parser: Parser): Expr {
  const start = parser.position;
  let operand = parseUnary(parser);
  if (parser.word === "") return operand;
  for (const kind of ["cast", "castable"] as const) {
    if (!parser.takeWord(kind)) continue;
    parser.expectWord("as");
    const typeName = parser.names.parse("type", "an atomic type");
    const optional = parser.take("?");
    const span = { start, end: parser.end };
    operand = parser.names.withNamespaces({
      kind,
      operand,
      typeName,
      optional,
      namespaces: NO_NAMESPACES,
      ...span,
    });
  }
  if (parser.takeWord("treat")) {
    parser.expectWord("as");
    operand = { kind: "treat", operand, type: parseSequenceType(parser), start, end: parser.end };
  }
  if (parser.takeWord("instance")) {
    parser.expectWord("of");
    operand = { kind: "instanceOf", operand, type: parseSequenceType(parser), start, end: parser.end };
  }
  return operand;
}

/** UnaryExpr ::= ("-" | "+")* (ValidateExpr | ExtensionExpr | PathExpr) */
function parseUnary(parser: Parser): Expr {
  const start = parser.position;
  const operator = parser.text[start];
  if (operator === "-" || operator === "+") {
    parser.take(operator);
    return { kind: "unary", operator, operand: parser.nested(parseUnary), start, end: parser.end };
  }
  if (parser.at("(#")) return parseExtension(parser);
  return atValidate(parser) ? parseValidate(parser) : parsePath(parser);
}

function atValidate(parser: Parser): boolean {
  if (parser.word !== "validate") return false;
  const next = parser.afterWord();
  return parser.text[next] === "{" || ["lax", "strict"].includes(parser.wordAt(next));
}

/** ValidateExpr ::= "validate" ("lax" | "strict")? "{" Expr "}" */
function parseValidate(parser: Parser): Expr {
  const start = parser.position;
  parser.expectWord("validate");
  const mode = parser.at("{") ? "strict" : parser.expectWord("lax", "strict");
  return { kind: "validate", mode, operand: parseBetween(parser, "{", "}"), start, end: parser.end };
}

/** ExtensionExpr ::= ("(#" S? QName (S Contents)? "#)")+ "{" Expr? "}". No extension is recognised. */
function parseExtension(parser: Parser): Expr {
  const start = parser.position;
  while (parser.at("(#")) {
    const nameStart = parser.endOfSpace(parser.position + 2);
    const name = parser.wordAt(nameStart);
    const nameEnd = nameStart + name.length;
    const close = parser.text.indexOf("#)", nameEnd);
    if (name === "" || close < 0 || (close > nameEnd && parser.endOfSpace(nameEnd) === nameEnd)) {
      parser.fail('An extension is written "(# prefix:name contents #)".');
    }
    requirePrefix(parser, name, nameStart);
    parser.advanceTo(close + 2);
  }
  if (parser.at("{") && parser.text[parser.tokenFrom(parser.position + 1)] === "}") {
    parser.complain("XQST0079", "This extension is not known, and has no expression to fall back on.", start);
  }
  return parseBetween(parser, "{", "}", true);
}

/** The names of options and extensions have no default namespace. */
export function requirePrefix(parser: Parser, name: string, offset: number): void {
  if (name.includes(":")) parser.names.name(name, "plain", offset);
  else parser.complain("XPST0081", `The name "${name}" needs a prefix.`, offset);
}
