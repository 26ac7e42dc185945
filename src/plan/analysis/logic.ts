import type { Expr, Quantified, ValueComparison } from "../../xquery/syntax/ast.js";
import { XS } from "../../xsd/builtin-types.js";
import { and, compare, FALSE, isIn, not, or, present, TRUE } from "../algebra/conditions.js";
import type { Condition, List, Term, Value } from "../algebra/nodes.js";
import { freeRanges, refersOnlyTo } from "../algebra/ranges.js";
import { booleanTerm, cast, guarded, integer, isExactNumber, isText, literal } from "../algebra/terms.js";
import { isNodeValue, everyLeaf, occurrenceOf, scalar, someItem } from "../algebra/values.js";
import { isUnstable } from "../algebra/walk.js";
import { mayGuess, type Guess } from "../guesses.js";
import { soleItem } from "../rules/sole-item.js";
import type { Analyser } from "./analyser.js";
import { atomize, hasText, termOf } from "./atomize.js";
import { compareTerms } from "./comparison.js";
import { once } from "./once.js";
import { pieceFor, pieceOver } from "./pieces.js";
import { withVariable, type Scope } from "./scope.js";

/**
 * Reads an expression for its effective boolean value. `some … satisfies` and `=` over many items become `exists`.
 */
export function analyseCondition(analyser: Analyser, expr: Expr, scope: Scope): Condition {
  switch (expr.kind) {
    case "logical": {
      const operands = [expr.left, expr.right].map((side) => analyser.condition(side, scope));
      return expr.operator === "and" ? and(...operands) : or(...operands);
    }
    case "quantified":
      return quantify(analyser, expr, scope);
    case "valueComparison":
    case "generalComparison": {
      const inRange = betweenBounds(analyser, expr, scope);
      if (inRange) return inRange;
      const values = sidesOf(analyser, expr, scope);
      return (
        compareValues(analyser, expr, values) ??
        and(narrowingOf(expr, values), truthOf(pieceOver(analyser, expr, scope, values)))
      );
    }
    default:
      return truthOf(analyser.expression(expr, scope));
  }
}

/** Reads `$i = $from to $to` as two comparisons, where all three are integers. */
function betweenBounds(analyser: Analyser, expr: ValueComparison, scope: Scope): Condition | undefined {
  const [single, range] = expr.left.kind === "range" ? [expr.right, expr.left] : [expr.left, expr.right];
  if (expr.kind !== "generalComparison" || expr.operator !== "eq" || range.kind !== "range") return undefined;
  const [term, from, to] = [single, range.left, range.right].map((part) => {
    const read = termOf(once(analyser.expression(part, scope)));
    return read?.type.primitive === "integer" ? read : undefined;
  });
  return term && from && to && and(compare("ge", term, from), compare("le", term, to));
}

/** The effective boolean value. */
export function truthOf(value: Value): Condition {
  if (everyLeaf(value, isNodeValue)) return someItem(value, () => TRUE);
  const term = everyLeaf(value, ({ kind }) => kind === "scalar") ? termOf(value) : undefined;
  if (term?.type.primitive === "boolean") return compare("eq", term, literal("true", XS.boolean));
  if (term && isText(term.type)) return hasText(term);
  return term && isExactNumber(term.type) ? compare("ne", term, integer(0)) : { kind: "truth", value };
}

function quantify(analyser: Analyser, expr: Quantified, scope: Scope): Condition {
  if (expr.type) return truthOf(pieceFor(analyser, expr, scope));
  const holds = (item: Value): Condition =>
    analyser.condition(expr.condition, withVariable(scope, expr.name, item));
  const items = analyser.expression(expr.value, scope);
  return expr.quantifier === "some"
    ? someItem(items, holds)
    : not(someItem(items, (item) => not(holds(item))));
}

function sidesOf(
  analyser: Analyser,
  { left, right }: ValueComparison,
  scope: Scope,
): readonly [Value, Value] {
  const lefts = analyser.expression(left, scope);
  // A comparison copies its operands, so both are sealed. Several items on the left are looped over just once, and
  // need no seal.
  return [occurrenceOf(lefts).max > 1 ? lefts : once(lefts), once(analyser.expression(right, scope))];
}

/** A value comparison as a value, which is empty rather than false when an operand is. */
export function analyseComparison(analyser: Analyser, expr: ValueComparison, scope: Scope): Value {
  const values = sidesOf(analyser, expr, scope);
  const [left, right] = values.map(termOf);
  const condition = left && right && compareTerms(expr.operator, left, right);
  if (!left || !right || !condition) return pieceOver(analyser, expr, scope, values);
  return scalar(guarded(and(present(left), present(right)), booleanTerm(condition)));
}

function compareValues(
  analyser: Analyser,
  expr: ValueComparison,
  [left, right]: readonly [Value, Value],
): Condition | undefined {
  const general = expr.kind === "generalComparison";
  const known = (value: Value): Value | undefined => (general || termOf(value) ? atomize(value) : undefined);
  const [lefts, rights] = [known(left), known(right)];
  if (!lefts && !rights) return undefined;

  const outcome = { comparable: true };
  const eachTerm = (values: Value, test: (term: Term) => Condition | undefined): Condition =>
    someItem(values, (item) => {
      const term = termOf(item);
      const condition = term && test(term);
      if (!condition) outcome.comparable = false;
      return condition ?? FALSE;
    });
  const against = (
    values: Value | undefined,
    unknown: Value,
    other: Term,
    test: (term: Term) => Condition | undefined,
  ): Condition | undefined => {
    if (values) return eachTerm(values, test);
    const guess = speculate(analyser, unknown, other, expr.kind, expr);
    if (guess) return test(guess);
    // The value is not one item, so the next guess is a list.
    const item =
      general && expr.operator === "eq" && speculate(analyser, unknown, other, expr.kind, expr.right);
    if (!item) return undefined;
    const list: List = { kind: "atomizedList", type: item.type, value: unknown, guess: expr.right };
    return isIn(isText(other.type) ? cast(other, XS.string) : other, list);
  };
  const condition = lefts
    ? eachTerm(lefts, (a) => against(rights, right, a, (b) => compareTerms(expr.operator, a, b, general)))
    : eachTerm(rights ?? right, (b) =>
        against(undefined, left, b, (a) => compareTerms(expr.operator, a, b, general)),
      );
  return outcome.comparable ? condition : undefined;
}

/** What follows from `eq` and its kin where one side is a look-up that could find several rows, which is an error. */
function narrowingOf({ kind, operator }: ValueComparison, values: readonly Value[]): Condition {
  const soles = values.map((value) =>
    kind === "valueComparison" && !isUnstable(value) ? soleItem(value) : undefined,
  );
  const [left, right] = values.map((value, index) => soles[index]?.term ?? termOf(value));
  const test = left && right && compareTerms(operator, left, right);
  return test ? or(...soles.flatMap((sole) => sole?.hasMore ?? []), test) : TRUE;
}

/**
 * Guesses that a value of unknown type is at most one value of `other`'s type. In `CUSTOMER()[ID eq $x]` that lets
 * `$x` be a bind, so the source can filter. It is only worth it when `other` reads rows that the value does not
 * depend on.
 */
export function speculate(
  analyser: Analyser,
  value: Value,
  other: Term,
  mode: ValueComparison["kind"],
  guess: Guess = "sources",
): Term | undefined {
  if (!mayGuess(analyser.options, guess) || refersOnlyTo(other, freeRanges(value))) return undefined;
  return {
    kind: "atomized",
    type: isText(other.type) ? XS.string : XS[other.type.primitive],
    value,
    mode,
    guess,
  };
}
