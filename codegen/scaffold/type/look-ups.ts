import { sameName, type QName } from "../../../src/xml/qname.js";
import { FN_NAMESPACE } from "../../../src/xquery/namespaces.js";
import type { Expr } from "../../../src/xquery/syntax/ast.js";
import type { Shape } from "./shape.js";

/**
 * Whether the conditions equate each key field of the records with one value, which leaves one record at most.
 * A record is `variable`, or else the context item. `isFixed` accepts one value that is the same for all records.
 */
export function isLookUp(
  records: Shape,
  conditions: readonly Expr[],
  variable: QName | undefined,
  isFixed: (value: Expr) => boolean,
): boolean {
  const key = records.length === 1 ? records[0]?.key : undefined;
  if (!key) return false;
  const equalities = conditions.flatMap(equalitiesIn);
  return key.every((name) =>
    equalities.some(([field, value]) => isField(field, name, variable) && isFixed(value)),
  );
}

/** Each in both directions. */
function equalitiesIn(condition: Expr): (readonly [Expr, Expr])[] {
  if (condition.kind === "logical" && condition.operator === "and")
    return [condition.left, condition.right].flatMap(equalitiesIn);
  if (condition.kind !== "valueComparison" && condition.kind !== "generalComparison") return [];
  const { operator, left, right } = condition;
  return operator === "eq"
    ? [
        [left, right],
        [right, left],
      ]
    : [];
}

function isField(expr: Expr, name: QName, variable: QName | undefined): boolean {
  if (expr.kind === "call" && expr.name.uri === FN_NAMESPACE && expr.name.local === "data")
    return expr.args.some((arg) => isField(arg, name, variable));
  if (expr.kind === "path") {
    const { left, right } = expr;
    const isRecord = variable
      ? left.kind === "variable" && sameName(left.name, variable)
      : left.kind === "contextItem";
    return isRecord && isField(right, name, undefined);
  }
  return (
    !variable &&
    expr.kind === "step" &&
    expr.axis === "child" &&
    expr.test.kind === "name" &&
    sameName(expr.test.name, name)
  );
}
