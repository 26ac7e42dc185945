import type { Block, CatchClause, DeclareStatement, Statement } from "./ast.js";
import { parseBetween, parseSingle } from "./expressions.js";
import { parsePosition } from "./flwor.js";
import type { Parser } from "./parser-state.js";
import { parseNameTest } from "./paths.js";
import { parseBinding } from "./types.js";

/** Block ::= "{" ((Declarations | Statement) ";")* "}". The ";" is optional after or before a "}". */
export function parseBlock(parser: Parser): Block {
  const start = parser.position;
  const statements: Statement[] = [];
  parser.expect("{");
  while (!parser.take("}")) {
    if (parser.take(";")) continue;
    if (parser.atEnd) parser.fail("This block is never closed.", start);
    if (parser.atWordBefore("declare", "$")) {
      parser.expectWord("declare");
      do statements.push(parseDeclare(parser));
      while (parser.take(","));
    } else {
      statements.push(parser.nested(parseStatement));
    }
    if (parser.text[parser.end - 1] !== "}" && !parser.at("}")) parser.expect(";");
  }
  return { kind: "block", statements, start, end: parser.end };
}

/** Binding (":=" ExprSingle)? */
function parseDeclare(parser: Parser): DeclareStatement {
  const binding = parseBinding(parser);
  const value = parser.take(":=") ? parseSingle(parser) : undefined;
  return { kind: "declare", ...binding, value, end: parser.end };
}

function parseStatement(parser: Parser): Statement {
  const { word, position: start } = parser;
  if (parser.at("{")) return parseBlock(parser);
  if (parser.atWordBefore("if", "(")) return parseIf(parser);
  if (parser.atWordBefore("try", "{")) return parseTry(parser);
  if (parser.atWordBefore("iterate", "$")) return parseIterate(parser);
  if (parser.atWordBefore("while", "(")) {
    parser.take(word);
    const condition = parseBetween(parser, "(", ")");
    return { kind: "while", condition, body: parseBlock(parser), start, end: parser.end };
  }
  if (parser.atWordBefore("set", "$")) {
    parser.take(word);
    const name = parser.variableName();
    parser.expect(":=");
    return { kind: "set", name, value: parseSingle(parser), start, end: parser.end };
  }
  if (parser.takeWord("return")) {
    parser.expectWord("value");
    return { kind: "return", value: parseSingle(parser), start, end: parser.end };
  }
  if (word === "break" || word === "continue") {
    parser.take(word);
    if (parser.take("(")) parser.expect(")");
    return { kind: word, start, end: parser.end };
  }
  return { kind: "expressionStatement", value: parseSingle(parser), start, end: parser.end };
}

/** "if" "(" Expr ")" "then" Statement (";"? "else" Statement)? */
function parseIf(parser: Parser): Statement {
  const start = parser.position;
  parser.expectWord("if");
  const condition = parseBetween(parser, "(", ")");
  parser.expectWord("then");
  const whenTrue = parser.nested(parseStatement);
  if (parser.at(";") && parser.wordAt(parser.tokenFrom(parser.position + 1)) === "else") parser.take(";");
  const whenFalse = parser.takeWord("else") ? parser.nested(parseStatement) : undefined;
  return { kind: "ifStatement", condition, whenTrue, whenFalse, start, end: parser.end };
}

/** "iterate" Binding PositionalVar? "over" ExprSingle Block */
function parseIterate(parser: Parser): Statement {
  const start = parser.position;
  parser.expectWord("iterate");
  const { name, type } = parseBinding(parser);
  const position = parsePosition(parser);
  parser.expectWord("over");
  const value = parseSingle(parser);
  return { kind: "iterate", name, type, position, value, body: parseBlock(parser), start, end: parser.end };
}

/** "try" Block CatchClause+ */
function parseTry(parser: Parser): Statement {
  const start = parser.position;
  parser.expectWord("try");
  const body = parseBlock(parser);
  const catches = [parseCatch(parser)];
  while (parser.word === "catch") catches.push(parseCatch(parser));
  return { kind: "try", body, catches, start, end: parser.end };
}

/** CatchClause ::= "catch" "(" (NameTest | "*:*") ("into" "$" VarName ("," "$" VarName){0,2})? ")" Block */
function parseCatch(parser: Parser): CatchClause {
  const start = parser.position;
  parser.expectWord("catch");
  parser.expect("(");
  if (parser.at("*:*")) parser.take("*:");
  const test = parseNameTest(parser, "plain");
  const variables = parser.takeWord("into") ? parser.commaSeparated(() => parser.variableName()) : [];
  if (variables.length > 3) {
    parser.fail("A catch clause binds at most three variables: the code, the message and the error.", start);
  }
  parser.expect(")");
  return { kind: "catch", test, variables, body: parseBlock(parser), start, end: parser.end };
}
