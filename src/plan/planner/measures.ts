import { required } from "../../common/errors.js";
import { XS } from "../../xsd/builtin-types.js";
import type { SimpleType } from "../../xsd/schema.js";
import type { AggregateFunction, Relation, Term } from "../algebra/nodes.js";
import { ascending, groupAggregate, grouped, unordered, withMeasures } from "../algebra/relations.js";
import { cast, integer, isFloating, operation } from "../algebra/terms.js";
import type { Iteration } from "../algebra/values.js";
import type { Analyser } from "../analysis/analyser.js";
import { simpleTypeAt, type AggregateField, type Measure, type FieldStep } from "../selection.js";
import { termAt } from "./criteria.js";
import { extremeInDeclaredOrder, inDeclaredOrder } from "./declared-order.js";

/** The groups that an aggregate field asks for, and a term for each of its measures. */
export function measure(
  analyser: Analyser,
  list: Iteration,
  field: AggregateField,
): { relation: Relation; terms: Term[] } {
  const at = (path: readonly FieldStep[]): Term =>
    termAt(analyser, list.item, path, simpleTypeAt(field.step));
  const groups = grouped(unordered(list.relation), (field.by ?? []).map(at));
  const asked: Term[] = [];
  const ask = (aggregate: AggregateFunction, argument: Term | undefined, type: SimpleType): Term => {
    const term = groupAggregate(groups.id, aggregate, argument, type);
    asked.push(term);
    return term;
  };

  const termFor = (wanted: Measure): Term => {
    if (wanted.kind === "groupKey") return required(groups.keys[wanted.index], "group key");
    // Without `by` there is a record even for no rows, and its cells are missing.
    if (wanted.kind === "count")
      return {
        kind: "coalesce",
        type: XS.integer,
        operands: [ask("count", undefined, XS.integer), integer(0)],
      };
    const value = at(wanted.path);
    const { kind } = wanted;
    if (kind === "min" || kind === "max")
      return extremeInDeclaredOrder(value, (term) => ask(kind, term, term.type));
    const type = isFloating(value.type) ? XS.double : XS[value.type.primitive];
    const sum = ask("sum", cast(value, type), type);
    if (kind === "sum") return sum;
    const quotient = isFloating(type) ? XS.double : XS.decimal;
    return operation("divide", [sum, cast(ask("count", value, XS.integer), quotient)], quotient);
  };
  const terms = field.measures.map(termFor);
  return {
    relation: {
      ...withMeasures(groups.relation, groups.id, asked),
      order: groups.keys.map((key) => ascending(inDeclaredOrder(key))),
    },
    terms,
  };
}
