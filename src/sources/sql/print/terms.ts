import { required } from "../../../common/errors.js";
import type { Term } from "../../../plan/algebra/nodes.js";
import { isMissingTerm } from "../../../plan/algebra/terms.js";
import { SpeculationFailed } from "../../../plan/statement.js";
import { printAggregate } from "./aggregates.js";
import { checkedDigits, widest } from "./arithmetic.js";
import { asBound } from "./bound-term.js";
import { boundValue } from "./bound.js";
import { reconcile } from "./collations.js";
import { requireOneClock } from "./local-time.js";
import { printOperation } from "./operations.js";
import { isExact, type Scalar } from "./scalar.js";
import type { Scope } from "./scope.js";

export function printTerm(term: Term, scope: Scope): Scalar {
  switch (term.kind) {
    case "literal":
    case "bind":
      return boundValue(term, scope);
    case "column":
    case "groupKey":
    case "groupAggregate":
      return required(scope.ranges.get(term.range), "range")(term, (sql) => sql);
    case "operation":
      return printOperation(term, scope);
    case "aggregate":
      return printAggregate(term, scope);
    case "coalesce": {
      const { values, common } = alternatives(term.operands, scope);
      const nullable = values.every((value) => value.nullable);
      return { ...common, sql: `COALESCE(${values.map(({ sql }) => sql).join(", ")})`, nullable };
    }
    case "case": {
      const condition = scope.printer.condition(term.condition, scope);
      const { values, common } = alternatives(
        isMissingTerm(term.otherwise) ? [term.then] : [term.then, term.otherwise],
        scope,
      );
      const nullable = values.length === 1 || values.some((value) => value.nullable);
      return {
        ...common,
        sql: `CASE WHEN ${condition.sql} THEN ${values.map(({ sql }) => sql).join(" ELSE ")} END`,
        nullable,
      };
    }
    default:
      throw new Error(`Internal error: a ${term.kind} reached a source.`);
  }
}

/** Prints terms of which one is the result, and says what is true of them all. */
function alternatives(
  terms: readonly Term[],
  scope: Scope,
): { values: readonly Scalar[]; common: Omit<Scalar, "sql" | "nullable"> } {
  const { dialect } = scope.printer;
  const varying = terms.map((term) => (asBound(term) ? undefined : printTerm(term, scope)));
  requireOneClock(varying, dialect);
  const zone = varying.find((value) => value !== undefined)?.zone;
  const values = terms.map(
    (term, index) => varying[index] ?? boundValue(required(asBound(term), "bound term"), scope, zone),
  );
  const { form } = required(values[0], "alternative");
  if (values.some((value) => (value.form === "text") !== (form === "text")))
    throw new SpeculationFailed("Only one alternative is kept as text.");
  if (form === "text") {
    const { texts, collation } = reconcile(values, dialect);
    return { values: texts, common: { form, collation } };
  }
  if (isExact(form)) {
    const digits = checkedDigits(values.map((value) => value.digits).reduce(widest), dialect);
    return {
      values,
      common: { form: values.every((value) => value.form === "integer") ? "integer" : "decimal", digits },
    };
  }
  const mayBeNaN = values.some((value) => value.mayBeNaN);
  return {
    values,
    common: { form, mayBeNaN, zone: values.every((value) => value.zone === zone) ? zone : "lost" },
  };
}
