import type { Condition } from "../../../plan/algebra/nodes.js";
import type { Comparison } from "../../../plan/selection.js";
import { SpeculationFailed } from "../../../plan/statement.js";
import { asBound, type Bound } from "./bound-term.js";
import { comparable } from "./collations.js";
import {
  decidingTarget,
  equalsBound,
  fitted,
  presenceOf,
  printEquals,
  requireAlike,
  sidesOf,
  spanOf,
  storedTarget,
  valueTarget,
  type Target,
} from "./equality.js";
import { formOf, isNotNull, join, maybe, negate, TRUE, type Scalar, type Test } from "./scalar.js";
import type { Scope } from "./scope.js";

type Inequality = Exclude<Comparison, "eq" | "ne">;

const SIGNS = { lt: "<", le: "<=", gt: ">", ge: ">=" } as const;
const MIRRORED = { lt: "gt", le: "ge", gt: "lt", ge: "le" } as const;

export function printCompare({ operator, left, right }: Condition & { kind: "compare" }, scope: Scope): Test {
  if (operator === "eq") return printEquals(left, right, scope);
  const { printer } = scope;
  const { scalar, other, swapped } = sidesOf(left, right, scope);
  const bound = asBound(other);
  if (operator === "ne") {
    if (bound) return differsFromBound(scalar, bound, scope);
    const present = [scalar, printer.term(other, scope)].map(isNotNull);
    return join("AND", [...present, negate(printEquals(left, right, scope), printer.dialect)]);
  }

  if (scalar.form === "text" && formOf(other.type) !== "text")
    throw new SpeculationFailed("The values are kept as text.");
  const inequality = swapped ? MIRRORED[operator] : operator;
  if (bound) return compareWithBound(inequality, scalar, bound, scope);
  const value = printer.term(other, scope);
  requireAlike(scalar, value, printer.dialect);
  const sql = comparable(scalar, value, printer.dialect).join(` ${SIGNS[inequality]} `);
  const greater = inequality === "gt" || inequality === "ge" ? scalar : value;
  return join("AND", [{ sql, nullable: scalar.nullable || value.nullable }, isNumber(greater, scope)]);
}

/** A database that has NaN takes it for the greatest number. */
function isNumber({ sql, mayBeNaN }: Scalar, { printer }: Scope): Test {
  return mayBeNaN ? maybe(printer.dialect.isNotNaN(sql)) : TRUE;
}

function differsFromBound(scalar: Scalar, bound: Bound, scope: Scope): Test {
  if (scope.printer.general) {
    const present = [scalar, presenceOf(bound, scope)].map(isNotNull);
    return join("AND", [...present, negate(equalsBound(scalar, bound, false, scope), scope.printer.dialect)]);
  }
  const { dialect } = scope.printer;
  // What `adapt` cannot convert becomes null, which would differ from nothing.
  const target = decidingTarget(
    scalar.stored?.adapt ? { ...scalar, stored: undefined } : scalar,
    bound.type,
    dialect,
  );
  return maybe(`${target.sql} <> ${fitted(bound, target, { rounding: "exact", strict: true }, scope)}`);
}

function orderedTarget(scalar: Scalar, scope: Scope): Target {
  const { dialect, general } = scope.printer;
  const { stored } = scalar;
  // Not every text has a place among the values of another type.
  const usable = stored?.ordered && stored.equality !== "span" && !(general && scalar.form === "text");
  const column = usable ? storedTarget(stored) : undefined;
  if (column) return column;
  if (scalar.form !== "text" || scalar.collation?.ordered) return valueTarget(scalar, scalar.sql, dialect);
  const adapt = (sql: string): string => dialect.sortable({ sql, form: "text", nullable: true });
  return { ...valueTarget(scalar, dialect.sortable(scalar), dialect), adapt };
}

/** Rounds the value to one that the SQL type has, without changing the answer: on integers, `> 2.5` is `> 2`. */
function compareWithBound(inequality: Inequality, scalar: Scalar, bound: Bound, scope: Scope): Test {
  const compare = (operator: Inequality, target: Target): Test => {
    const rounding = operator === "gt" || operator === "le" ? "floor" : "ceiling";
    const strict = operator === "gt" || operator === "lt";
    return maybe(`${target.sql} ${SIGNS[operator]} ${fitted(bound, target, { rounding, strict }, scope)}`);
  };
  const isAbove = inequality === "gt" || inequality === "ge";
  const target = orderedTarget(scalar, scope);
  const span = spanOf(scalar);
  const forIndex = span ? compare(isAbove ? "ge" : "le", span) : TRUE;
  if (!scope.printer.general || inequality === "ge" || inequality === "le") {
    return join("AND", [forIndex, compare(inequality, target), isAbove ? isNumber(scalar, scope) : TRUE]);
  }
  const present = [scalar, presenceOf(bound, scope, true)].map(isNotNull);
  return join("AND", [
    ...present,
    negate(compare(isAbove ? "le" : "ge", target), scope.printer.dialect),
    isNumber(scalar, scope),
  ]);
}
