import { sameNode } from "../../../plan/algebra/fingerprint.js";
import type { OrderKey, Term } from "../../../plan/algebra/nodes.js";
import { someNode } from "../../../plan/algebra/walk.js";
import { SpeculationFailed } from "../../../plan/statement.js";
import { asBound } from "./bound-term.js";
import { lengthCheck } from "./long-values.js";
import type { Scalar } from "./scalar.js";
import type { Scope } from "./scope.js";

function sortKeys(term: Term, scalar: Scalar, isLast: boolean, scope: Scope): string[] {
  const { stored } = scalar;
  const { dialect } = scope.printer;
  // Sorting days by their timestamp column also orders the rows of one day, which is harmless only in the last key.
  const key =
    stored?.ordered && (stored.equality !== "span" || isLast)
      ? stored.sql
      : scalar.form === "text" && !scalar.collation?.ordered
        ? dialect.sortable(scalar)
        : scalar.sql;
  return scalar.mayBeNaN
    ? [dialect.conditionAsValue(dialect.isNotNaN(scalar.sql)), key]
    : [key, ...lengthCheck(term, scalar, key, scope.printer)];
}

/** The whole clause, or nothing. */
export function orderBy(order: readonly OrderKey[], scope: Scope): string {
  const { printer } = scope;
  const isRead = (term: Term): boolean =>
    [printer.statement, ...(printer.statement.dependents ?? [])].some(({ outputs }) =>
      outputs.some((output) => someNode(output, (node) => sameNode(node, term))),
    );
  const lastNeeded = order.findLastIndex(({ isOptional }) => !isOptional);
  const varying = order.filter(({ term }, index) => !asBound(term) && (index <= lastNeeded || isRead(term)));
  const keys = varying.flatMap(({ term, descending }, index) => {
    const scalar = printer.term(term, scope);
    if (scalar.form === "text" && term.type.primitive.endsWith("Duration"))
      throw new SpeculationFailed("The values are kept as text.");
    const direction =
      (descending ? " DESC" : "") + (scalar.nullable ? printer.dialect.nullsLeast(descending) : "");
    return sortKeys(term, scalar, index === varying.length - 1, scope).map((sql) => ({ sql, direction }));
  });
  return keys.length > 0 ? printer.dialect.orderBy(keys) : "";
}
