import type { Axis, Expr, NodeTest, Step } from "./ast.js";
import { parseBetween } from "./expressions.js";
import type { NameRole } from "./names.js";
import type { Parser } from "./parser-state.js";
import { parsePrimary } from "./primaries.js";
import { isKindTest, parseKindTest } from "./types.js";

const AXES: readonly Axis[] = [
  "child",
  "descendant",
  "attribute",
  "self",
  "descendant-or-self",
  "following-sibling",
  "following",
  "parent",
  "ancestor",
  "preceding-sibling",
  "preceding",
  "ancestor-or-self",
];

/** A leading slash takes whatever can start a step, so `/ * 2` is not a product. */
const STEP_START = /[*@.($"'\d]|<(?![<=])/y;

/** PathExpr ::= "/" RelativePathExpr? | "//" RelativePathExpr | RelativePathExpr */
export function parsePath(parser: Parser): Expr {
  const start = parser.position;
  let left: Expr = parser.at("/") ? { kind: "root", start, end: start + 1 } : parseStep(parser);
  while (parser.at("/")) {
    const slash = parser.position;
    if (parser.take("//")) {
      const { end } = parser;
      const test = { kind: "node" } as const;
      const right: Step = {
        kind: "step",
        axis: "descendant-or-self",
        test,
        predicates: [],
        start: slash,
        end,
      };
      left = { kind: "path", left, right, start, end };
    } else {
      parser.take("/");
      STEP_START.lastIndex = parser.position;
      if (slash === start && parser.word === "" && !STEP_START.test(parser.text)) break;
    }
    left = { kind: "path", left, right: parseStep(parser), start, end: parser.end };
  }
  return left;
}

/** StepExpr ::= (PrimaryExpr | AxisStep) Predicate* */
function parseStep(parser: Parser): Expr {
  const start = parser.position;
  const base = parsePrimary(parser);
  if (!base) {
    const { axis, test } = parseAxisAndTest(parser);
    return { kind: "step", axis, test, predicates: parsePredicates(parser), start, end: parser.end };
  }
  if (!parser.at("[")) return base;
  return { kind: "filter", base, predicates: parsePredicates(parser), start, end: parser.end };
}

/** ("[" Expr "]")* */
function parsePredicates(parser: Parser): Expr[] {
  const predicates: Expr[] = [];
  while (parser.at("[")) predicates.push(parseBetween(parser, "[", "]"));
  return predicates;
}

/** AxisStep ::= Axis "::" NodeTest | "@"? NodeTest | ".." */
function parseAxisAndTest(parser: Parser): Pick<Step, "axis" | "test"> {
  if (parser.take("..")) return { axis: "parent", test: { kind: "node" } };
  const axis = parser.take("@") ? "attribute" : parseAxis(parser);
  if (!axis && parser.word === "" && !parser.at("*")) parser.unexpected("an expression");
  const test =
    isKindTest(parser.word) && parser.text[parser.afterWord()] === "("
      ? parseKindTest(parser)
      : parseNameTest(parser, axis === "attribute" ? "plain" : "element");
  const onAttributes = test.kind === "attribute" || test.kind === "schema-attribute";
  return { axis: axis ?? (onAttributes ? "attribute" : "child"), test };
}

function parseAxis(parser: Parser): Axis | undefined {
  if (parser.word === "" || !parser.atWordBefore(parser.word, "::")) return undefined;
  const axis = AXES.find((name) => parser.takeWord(name)) ?? parser.unexpected("an axis", AXES);
  parser.expect("::");
  return axis;
}

/** NameTest ::= QName | "*" | NCName ":*" | "*:" NCName */
export function parseNameTest(
  parser: Parser,
  role: NameRole,
): Extract<NodeTest, { kind: "name" | "wildcard" }> {
  const { word, position: start } = parser;
  const test: { kind: "wildcard"; uri: string | undefined; local: string | undefined; prefix?: string } = {
    kind: "wildcard",
    uri: undefined,
    local: undefined,
  };
  if (parser.at("*:") && parser.endOfNCName(start + 2) > start + 2) {
    parser.advanceTo(parser.endOfNCName(start + 2));
    test.local = parser.text.slice(start + 2, parser.end);
  } else if (word !== "" && !word.includes(":") && parser.take(`${word}:*`)) {
    test.prefix = word;
    parser.names.later((scope) => {
      test.uri = parser.names.uriOf(word, scope, start);
    });
  } else if (!parser.take("*")) {
    return { kind: "name", name: parser.names.parse(role, 'a name or "*"') };
  }
  return test;
}
