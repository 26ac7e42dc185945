import { nameKey } from "../../../xml/qname.js";
import { FN_NAMESPACE } from "../../namespaces.js";
import type { ComparisonOperator, Expr, ValueComparison } from "../../syntax/ast.js";
import type { ExpressionOutliner } from "./expression-outliner.js";
import { constant, EMPTY, ITEM, present, TEXT, type Constant, type Outline } from "./outline.js";
import { joined, learnedOf, learning, type Place, type Topic } from "./place.js";

/** The ways on from a condition. A side that it cannot take has none. */
export interface Branches {
  readonly whenTrue: readonly Place[];
  readonly whenFalse: readonly Place[];
}

/** Where one of these is true, or is compared with something, its first argument has an item. */
const NEED_AN_ITEM = new Set(["data", "string", "string-length", "normalize-space", "count", "number"]);

const COMPARE: Record<ComparisonOperator, (a: Constant, b: Constant) => boolean> = {
  eq: (a, b) => a === b,
  ne: (a, b) => a !== b,
  lt: (a, b) => a < b,
  le: (a, b) => a <= b,
  gt: (a, b) => a > b,
  ge: (a, b) => a >= b,
};

export function branches(outliner: ExpressionOutliner, condition: Expr, place: Place): Branches {
  if (outliner.isSpent) return { whenTrue: [], whenFalse: [] };
  if (condition.kind === "logical") {
    const left = branches(outliner, condition.left, place);
    const isAnd = condition.operator === "and";
    const right = (isAnd ? left.whenTrue : left.whenFalse).map((way) =>
      branches(outliner, condition.right, way),
    );
    return {
      whenTrue: joined([...(isAnd ? [] : left.whenTrue), ...right.flatMap(({ whenTrue }) => whenTrue)]),
      whenFalse: joined([...(isAnd ? left.whenFalse : []), ...right.flatMap(({ whenFalse }) => whenFalse)]),
    };
  }
  const [name, argument] = standardCall(condition);
  if (argument && name === "not") return swapped(branches(outliner, argument, place));
  if (argument && name === "boolean") return branches(outliner, argument, place);
  if (argument && name === "exists") return existence(outliner, argument, place);
  if (argument && name === "empty") return swapped(existence(outliner, argument, place));

  return truth(outliner, condition, place);
}

function decided(answer: Constant, place: Place): Branches {
  return answer ? { whenTrue: [place], whenFalse: [] } : { whenTrue: [], whenFalse: [place] };
}

/** Both ways, each of which remembers its answer. */
function undecided(topic: Topic, expr: Expr, whenTrue: Place, whenFalse: Place): Branches {
  return {
    whenTrue: [learning(whenTrue, topic, expr, constant(true))],
    whenFalse: [learning(whenFalse, topic, expr, constant(false))],
  };
}

function truth(outliner: ExpressionOutliner, condition: Expr, place: Place): Branches {
  const isComparison = condition.kind === "valueComparison" || condition.kind === "generalComparison";
  const known =
    learnedOf(place, "is true", condition)?.constant ??
    (isComparison ? compared(outliner, condition, place) : outliner.expression(condition, place).constant);
  if (known !== undefined) return decided(known, place);

  const tested = isComparison
    ? [condition.left, condition.right]
    : ["operand" in condition ? condition.operand : condition];
  const guarded = tested.reduce((way, each) => withItem(outliner, each, way), place);
  // `count($a) eq 0` and `$a eq ""` guard their other branch.
  return undecided("is true", condition, guarded, tested.some(isNothing) ? guarded : place);
}

function swapped({ whenTrue, whenFalse }: Branches): Branches {
  return { whenTrue: whenFalse, whenFalse: whenTrue };
}

function standardCall(expr: Expr): readonly [name?: string, argument?: Expr | undefined] {
  return expr.kind === "call" && expr.name.uri === FN_NAMESPACE ? [expr.name.local, expr.args[0]] : [];
}

function isNothing(expr: Expr): boolean {
  return expr.kind === "literal" && (expr.value === "" || expr.value === "0");
}

function existence(outliner: ExpressionOutliner, items: Expr, place: Place): Branches {
  const outline = outliner.expression(items, place);
  if (outline === EMPTY) return decided(false, place);
  const { sure, nodes } = outline;
  // A value that may lack text may be a nil element's, which is no item.
  const isThere = sure?.has(ITEM) && (nodes.length > 0 || sure.has(TEXT));
  const known = isThere ? true : learnedOf(place, "exists", items)?.constant;
  if (known !== undefined) return decided(known, place);
  return undecided("exists", items, withItem(outliner, items, place), place);
}

function compared(
  outliner: ExpressionOutliner,
  { left, right, operator }: ValueComparison,
  place: Place,
): boolean | undefined {
  const [a, b] = [left, right].map((side) => outliner.expression(side, place).constant);
  if (a === undefined || b === undefined || typeof a !== typeof b || typeof a === "object") return undefined;
  return COMPARE[operator](a, b);
}

/** The place, once `items` is known not to be empty. */
function withItem(outliner: ExpressionOutliner, items: Expr, place: Place): Place {
  const [name = "", argument] = standardCall(items);
  if (argument && NEED_AN_ITEM.has(name)) return withItem(outliner, argument, place);
  if (items.kind === "literal") return place;
  const outline = present(outliner.expression(items, place));
  if (items.kind === "variable") return withValue(place, nameKey(items.name), outline);
  return learning(
    items.kind === "path" ? withItem(outliner, items.left, place) : place,
    "outline",
    items,
    outline,
  );
}

/** The variable is the same, and only better known, so what was learned of it still holds. */
function withValue(place: Place, key: string, value: Outline): Place {
  return { ...place, variables: new Map(place.variables).set(key, value) };
}
