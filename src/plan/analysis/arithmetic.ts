import type { QName } from "../../xml/qname.js";
import type { Arithmetic, Expr, Unary } from "../../xquery/syntax/ast.js";
import { XS } from "../../xsd/builtin-types.js";
import { XS_NAMESPACE } from "../../xsd/schema.js";
import type { Operator, Term, Value } from "../algebra/nodes.js";
import { cast, isMissingTerm, isNumber, isText, literal, mayBeMissing, operation } from "../algebra/terms.js";
import { scalar } from "../algebra/values.js";
import type { Analyser } from "./analyser.js";
import { collapsesSpace, isTermType, termOf } from "./atomize.js";
import { promoted } from "./comparison.js";
import { calculateDates } from "./dates.js";
import { pieceOver } from "./pieces.js";
import type { Scope } from "./scope.js";

const OPERATORS: Record<Arithmetic["operator"], Operator> = {
  "+": "add",
  "-": "subtract",
  "*": "multiply",
  div: "divide",
  idiv: "idiv",
  mod: "mod",
};

/** The term as an operand of arithmetic, where untyped text is a double. Undefined if it is no number. */
export function asNumber(term: Term | undefined): Term | undefined {
  if (!term || isNumber(term.type)) return term;
  if (isMissingTerm(term)) return cast(term, XS.integer);
  return term.type.primitive === "untypedAtomic" ? cast(term, XS.double) : undefined;
}

/** Promotes both numbers to one type and applies the operator. Dividing integers gives a decimal. */
export function calculate(operator: Operator, left: Term, right: Term): Term {
  const common = promoted(left.type, right.type);
  const type = operator === "divide" && common === XS.integer ? XS.decimal : common;
  const operands = [left, right].map((term) =>
    term.type.primitive === type.primitive ? term : cast(term, type),
  );
  return operation(operator, operands, operator === "idiv" ? XS.integer : type);
}

export function analyseArithmetic(analyser: Analyser, expr: Arithmetic, scope: Scope): Value {
  const values = [expr.left, expr.right].map((side) => analyser.expression(side, scope));
  const operator = OPERATORS[expr.operator];
  const [left, right] = values.map(termOf);
  const [a, b] = [left, right].map(asNumber);
  const result = a && b ? calculate(operator, a, b) : left && right && calculateDates(operator, left, right);
  return result ? scalar(result) : pieceOver(analyser, expr, scope, values);
}

export function analyseUnary(analyser: Analyser, expr: Unary, scope: Scope): Value {
  const value = analyser.expression(expr.operand, scope);
  const term = asNumber(termOf(value));
  if (!term) return pieceOver(analyser, expr, scope, [value]);
  if (expr.operator === "+") return scalar(term);
  const type = XS[term.type.primitive];
  const isPositiveLiteral = term.kind === "literal" && /^[\d.]*[1-9]/.test(term.value ?? "");
  return scalar(
    isPositiveLiteral ? literal(`-${term.value ?? ""}`, type) : operation("negate", [term], type),
  );
}

interface CastParts {
  readonly operand: Expr;
  readonly name: QName;
  readonly optional: boolean;
}

/** `cast as` and constructor functions. A type with facets of its own is left to the evaluator. */
export function analyseCast(
  analyser: Analyser,
  expr: Expr,
  scope: Scope,
  { operand, name, optional }: CastParts,
): Value {
  const value = analyser.expression(operand, scope);
  const term = termOf(value);
  const type = name.uri === XS_NAMESPACE ? scope.module.schemas.type(name) : undefined;
  const isPlain = type?.kind === "simple" && isTermType(type) && !(isText(type) && collapsesSpace(type));
  return term && isPlain && (optional || !mayBeMissing(term))
    ? scalar(cast(term, type))
    : pieceOver(analyser, expr, scope, [value]);
}
