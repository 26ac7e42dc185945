import { isNumeric, xsInteger, type Numeric } from "../../../xsd/atomic.js";
import { valueCompare } from "../../../xsd/compare.js";
import { toNumber } from "../../../xsd/values/numeric.js";
import type { Item, MaybePromise, Sequence } from "../../item.js";
import type { Expr, Filter } from "../../syntax/ast.js";
import type { Compiler } from "../compiler.js";
import { andThen, forEach, nth } from "../control.js";
import { dependsOnFocus } from "../effects.js";
import { EMPTY, isTrue, withFocus, type Evaluate, type Frame, type Scope } from "../frame.js";
import { compileFilterIndex } from "./join-index.js";

type Predicate = (items: Sequence, frame: Frame) => MaybePromise<Sequence>;

function asNumber(value: Sequence): Numeric | undefined {
  const [item] = value;
  return value.length === 1 && item?.kind === "atomic" && isNumeric(item) ? item : undefined;
}

function isPosition(number: Numeric, position: number): boolean {
  return toNumber(number) === position && valueCompare("eq", number, xsInteger(position));
}

/** A predicate such as `[1]` or `[$i]` is the same for every item, and is evaluated once. */
function compileFixedPredicate(expr: Expr, scope: Scope, compiler: Compiler): Predicate {
  const evaluate = compiler.compile(expr, scope);
  const holds = compiler.located(expr, isTrue);
  return (items, frame) =>
    andThen(evaluate(frame), (value) => {
      const number = asNumber(value);
      if (!number) return holds(value, frame) ? items : EMPTY;
      const position = toNumber(number);
      const item = items[position - 1];
      return item && isPosition(number, position) ? [item] : EMPTY;
    });
}

function compilePredicate(expr: Expr, scope: Scope, compiler: Compiler): Predicate {
  if (!dependsOnFocus(expr) && compiler.effect(expr) !== "writes") {
    return compileFixedPredicate(expr, scope, compiler);
  }
  const selects = compiler.unary(expr, compiler.compile(expr, scope), (value, { focus }) => {
    const number = asNumber(value);
    return number ? isPosition(number, focus?.position ?? 0) : isTrue(value);
  });
  const concurrent = compiler.isConcurrent(expr);
  const lookUp = compileFilterIndex(expr, scope, compiler);
  return (items, frame) => {
    const candidates = lookUp?.(items, frame);
    const indexAt = (turn: number): number => (candidates ? nth(candidates, turn) : turn);
    const kept: Item[] = [];
    const done = forEach(
      (candidates ?? items).length,
      frame.run,
      concurrent,
      (turn) => {
        const index = indexAt(turn);
        return selects(
          withFocus(frame, { item: nth(items, index), position: index + 1, size: items.length }),
        );
      },
      (selected, turn) => selected && kept.push(nth(items, indexAt(turn))),
    );
    return andThen(done, () => kept);
  };
}

/** Applies the predicates one after another. */
export function compilePredicates(exprs: readonly Expr[], scope: Scope, compiler: Compiler): Predicate {
  return exprs
    .map((expr) => compilePredicate(expr, scope, compiler))
    .reduceRight<Predicate>(
      (rest, predicate) => (items, frame) =>
        items.length === 0 ? EMPTY : andThen(predicate(items, frame), (kept) => rest(kept, frame)),
      (items) => items,
    );
}

export function compileFilter(expr: Filter, scope: Scope, compiler: Compiler): Evaluate {
  const base = compiler.compile(expr.base, scope);
  return compiler.unary(expr, base, compilePredicates(expr.predicates, scope, compiler));
}
