import { XS } from "../../xsd/builtin-types.js";
import type { SimpleType } from "../../xsd/schema.js";
import type { AggregateFunction, Term } from "../algebra/nodes.js";
import { cast, isFloating, operation } from "../algebra/terms.js";
import type { FieldStep, ListMeasure } from "../selection.js";
import { extremeInDeclaredOrder } from "./declared-order.js";

/** Makes one of SQL's aggregates, over a group or as a subquery. */
export type Aggregate = (name: AggregateFunction, argument: Term | undefined, type: SimpleType) => Term;

/** A measure in terms of such aggregates. `at` gives the value at a path from each of the list's items. */
export function measureTerm(
  wanted: ListMeasure,
  at: (path: readonly FieldStep[]) => Term,
  aggregate: Aggregate,
): Term {
  if (wanted.kind === "count") return aggregate("count", undefined, XS.integer);
  const { kind } = wanted;
  const value = at(wanted.path);
  if (kind === "min" || kind === "max")
    return extremeInDeclaredOrder(value, (term) => aggregate(kind, term, term.type));
  const type = isFloating(value.type) ? XS.double : XS[value.type.primitive];
  const sum = aggregate("sum", cast(value, type), type);
  if (kind === "sum") return sum;
  const quotient = isFloating(type) ? XS.double : XS.decimal;
  return operation("divide", [sum, cast(aggregate("count", value, XS.integer), quotient)], quotient);
}
