import type { QName } from "../../xml/qname.js";
import type { Clause, Flwor, GroupClause, GroupKey, GroupPartition, OrderKey } from "./ast.js";
import { parseSingle } from "./expressions.js";
import { parseCollation } from "./literals.js";
import type { Parser } from "./parser-state.js";
import { parseBinding } from "./types.js";

/** Each clause is a level of nesting to whatever runs it. */
const MAX_CLAUSES = 1000;
const KEYWORDS = ["for", "let", "where", "group", "order", "stable", "return"] as const;

/** FLWORExpr ::= (For | Let) (For | Let | Where | Group | OrderBy)* "return" ExprSingle */
export function parseFlwor(parser: Parser): Flwor {
  const start = parser.position;
  let clauses: Clause[] = [];
  while (!parser.takeWord("return")) {
    clauses = clauses.concat(parseClauses(parser));
    if (clauses.length > MAX_CLAUSES) {
      parser.fail(`A FLWOR expression can have at most ${MAX_CLAUSES} clauses.`, start, "LIMIT_EXCEEDED");
    }
  }
  return { kind: "flwor", clauses, result: parseSingle(parser), start, end: parser.end };
}

function parseClauses(parser: Parser): Clause[] {
  const start = parser.position;
  switch (KEYWORDS.find((keyword) => parser.takeWord(keyword))) {
    case "for":
      return parser.commaSeparated(() => parseFor(parser));
    case "let":
      return parser.commaSeparated(() => parseLet(parser));
    case "where":
      return [{ kind: "where", condition: parseSingle(parser), start, end: parser.end }];
    case "group":
      return [parseGroup(parser, start)];
    case "stable":
      parser.expectWord("order");
      return [parseOrderBy(parser, start)];
    case "order":
      return [parseOrderBy(parser, start)];
    default:
      return parser.unexpected('"return" or another clause', KEYWORDS);
  }
}

/** PositionalVar ::= "at" "$" VarName */
export function parsePosition(parser: Parser): QName | undefined {
  return parser.takeWord("at") ? parser.variableName() : undefined;
}

/** Binding PositionalVar? "in" ExprSingle */
function parseFor(parser: Parser): Clause {
  const binding = parseBinding(parser);
  const position = parsePosition(parser);
  parser.expectWord("in");
  return { kind: "for", ...binding, position, value: parseSingle(parser), end: parser.end };
}

/** Binding ":=" ExprSingle */
function parseLet(parser: Parser): Clause {
  const binding = parseBinding(parser);
  parser.expect(":=");
  return { kind: "let", ...binding, value: parseSingle(parser), end: parser.end };
}

/** Group ::= "group" (Partition ("," Partition)*)? "by" GroupKey ("," GroupKey)* */
function parseGroup(parser: Parser, start: number): GroupClause {
  const partitions = parser.at("$") ? parser.commaSeparated(() => parsePartition(parser)) : [];
  parser.expectWord("by");
  const keys = parser.commaSeparated(() => parseGroupKey(parser));
  return { kind: "group", partitions, keys, start, end: parser.end };
}

/** Partition ::= "$" VarName "as" "$" VarName */
function parsePartition(parser: Parser): GroupPartition {
  const start = parser.position;
  const value = { kind: "variable", name: parser.variableName(), start, end: parser.end } as const;
  parser.expectWord("as");
  return { kind: "partition", value, name: parser.variableName(), start, end: parser.end };
}

/** GroupKey ::= ExprSingle ("as" "$" VarName)? */
function parseGroupKey(parser: Parser): GroupKey {
  const start = parser.position;
  const value = parseSingle(parser);
  if (parser.at(":=")) parser.fail('A grouping key is written "group by EXPRESSION as $name".');
  const name = parser.takeWord("as") ? parser.variableName() : undefined;
  return { kind: "groupKey", value, name, start, end: parser.end };
}

/** OrderBy ::= "stable"? "order" "by" OrderSpec ("," OrderSpec)* */
function parseOrderBy(parser: Parser, start: number): Clause {
  parser.expectWord("by");
  return {
    kind: "orderBy",
    keys: parser.commaSeparated(() => parseOrderKey(parser)),
    start,
    end: parser.end,
  };
}

/** OrderSpec ::= ExprSingle ("ascending" | "descending")? ("empty" ("greatest" | "least"))? ("collation" URI)? */
function parseOrderKey(parser: Parser): OrderKey {
  const start = parser.position;
  const value = parseSingle(parser);
  const descending = !parser.takeWord("ascending") && parser.takeWord("descending");
  const empty = parser.takeWord("empty") ? parser.expectWord("greatest", "least") : undefined;
  if (parser.takeWord("collation")) parseCollation(parser, "XQST0076");
  const key = { kind: "orderKey" as const, value, descending, emptyGreatest: false, start, end: parser.end };
  parser.names.later(() => {
    key.emptyGreatest = empty ? empty === "greatest" : parser.defaults.emptyGreatest;
  });
  return key;
}
